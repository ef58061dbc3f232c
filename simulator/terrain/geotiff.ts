import { fromArrayBuffer, fromFile, type GeoTIFF, type GeoTIFFImage } from 'geotiff';
import { InputError, messageOf } from '../../text/input-error.js';
import { ValueError, failAt } from '../../text/place.js';
import type { TerrainFile } from './files.js';
import { interpolate, type Layer } from './grid.js';
import { pixelsOf, type Pixels } from './pixels.js';
import type { Area } from './sphere.js';
import { readWindow, type Window } from './window.js';

/** Finer ground than this is averaged: it would cost time and memory, and places are known no better. */
const FINEST_METRES = 5;
/** What is kept of one area, at four bytes each. */
const MOST_SAMPLES = 2 ** 25;
const OVERVIEW = 1;

/** A layer for each of the areas that the file reaches. No other part of it is read. */
export async function tiffLayers(file: TerrainFile, areas: Area[]): Promise<Layer[]> {
  let tiff: GeoTIFF | undefined;
  try {
    tiff = await (file.onDisk ? fromFile(file.name) : fromArrayBuffer(new Uint8Array(file.read()).buffer));
    const image = await tiff.getImage();
    if (image.getSamplesPerPixel() > 2 || image.getBitsPerSample() <= 8)
      throw new ValueError('it is a picture, and holds no heights. Use the elevation model (DEM) that it shows.');
    if ((await endOf(image)) > file.bytes) throw new ValueError('the file is cut short. Download or copy it again.');
    const layers: Layer[] = [];
    for (const area of areas) {
      const pixels = pixelsOf(image, area);
      if (pixels) layers.push(await layerOf(tiff, image, pixels));
    }
    return layers;
  } catch (error) {
    if (error instanceof InputError) throw error;
    if (error instanceof ValueError) failAt(file.name, error.message);
    return failAt(file.name, `it cannot be read as a GeoTIFF (${messageOf(error)}). Download or export it again.`);
  } finally {
    await tiff?.close();
  }
}

/** Where the image's data should end. What is missing would be read as zeros. */
async function endOf({ fileDirectory, isTiled }: GeoTIFFImage): Promise<number> {
  const starts = await fileDirectory.loadValue(isTiled ? 'TileOffsets' : 'StripOffsets');
  const lengths = await fileDirectory.loadValue(isTiled ? 'TileByteCounts' : 'StripByteCounts');
  return Array.from(starts!, Number).reduce((end, start, at) => Math.max(end, start + Number(lengths![at])), 0);
}

async function layerOf(tiff: GeoTIFF, full: GeoTIFFImage, pixels: Pixels): Promise<Layer> {
  const [width, height] = [full.getWidth(), full.getHeight()];
  const [left, top, right, bottom] = pixels.window;
  const coarser = Math.max(
    1,
    FINEST_METRES / pixels.metres,
    Math.sqrt(((right - left) * (bottom - top)) / MOST_SAMPLES),
  );
  const image = await overviewOf(tiff, full, coarser);
  const [across, down] = [image.getWidth() / width, image.getHeight() / height];
  const window: Window = [
    Math.floor(left * across),
    Math.floor(top * down),
    Math.min(image.getWidth(), Math.ceil(right * across)),
    Math.min(image.getHeight(), Math.ceil(bottom * down)),
  ];
  const step = Math.max(1, Math.round(coarser * across));
  const grid = await readWindow(image, full, window, step);
  return {
    metres: (pixels.metres * step) / across,
    heightAt(lat, lon) {
      const column = pixels.column(lat, lon);
      if (!(column >= 0 && column <= width)) return undefined;
      const row = pixels.row(lat, lon);
      if (!(row >= 0 && row <= height)) return undefined;
      return interpolate(grid, (column * across - window[0]) / step - 0.5, (row * down - window[1]) / step - 0.5);
    },
  };
}

/** The smallest of the file's own reduced copies that is at most `coarser` times as coarse. */
async function overviewOf(tiff: GeoTIFF, full: GeoTIFFImage, coarser: number): Promise<GeoTIFFImage> {
  let best = full;
  const count = coarser >= 2 ? await tiff.getImageCount() : 1;
  for (let index = 1; index < count; index++) {
    const image = await tiff.getImage(index);
    const isOverview = (await image.fileDirectory.loadValue('NewSubfileType')) === OVERVIEW;
    if (isOverview && image.getWidth() < best.getWidth() && image.getWidth() * coarser >= full.getWidth()) best = image;
  }
  return best;
}
