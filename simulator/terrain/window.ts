import type { GeoTIFFImage } from 'geotiff';
import { ValueError } from '../../text/place.js';
import { isHeight, type Grid } from './grid.js';

/** Left, top, right and bottom, in pixels. */
export type Window = [number, number, number, number];

/** Pixels in memory at once, and in all. */
const BATCH = 2 ** 22;
const MOST_PIXELS = 2 ** 29;
/** EPSG's codes for feet, and for the vertical systems that count in them. */
const FEET = { codes: [9002, 9003, 5702, 5754, 6360, 8228], metres: 0.3048 };

/** The window's heights in metres, each the mean of `step` by `step` pixels. `full` says what the numbers mean. */
export async function readWindow(image: GeoTIFFImage, full: GeoTIFFImage, window: Window, step: number): Promise<Grid> {
  const [left, top, right, bottom] = window;
  const width = right - left;
  if (width * (bottom - top) > MOST_PIXELS) {
    throw new ValueError(
      `the sites cover over ${MOST_PIXELS} of its pixels, which is the limit. Add reduced copies to it with: gdaladdo FILE.tif`,
    );
  }
  const [columns, rows] = [Math.ceil(width / step), Math.ceil((bottom - top) / step)];
  const heights = new Float32Array(columns * rows);
  const counts = new Uint32Array(step > 1 ? heights.length : 0);
  const { scale, offset } = await unitsOf(full);
  const marked = full.getGDALNoData() ?? NaN;
  const markedAsFloat = Math.fround(marked);
  // Whole tiles or strips, so that none is unpacked twice.
  const batch = image.getTileHeight() * Math.ceil(BATCH / width / image.getTileHeight());
  for (let first = top; first < bottom;) {
    const end = Math.min(bottom, (Math.floor(first / batch) + 1) * batch);
    const [values] = await image.readRasters({ window: [left, first, right, end], samples: [0], interleave: false });
    for (let row = first, at = 0; row < end; row++) {
      const start = Math.floor((row - top) / step) * columns;
      for (let column = 0; column < width; column++, at++) {
        const metres = values[at] === marked || values[at] === markedAsFloat ? NaN : values[at] * scale + offset;
        if (step === 1) heights[start + column] = metres;
        else if (isHeight(metres)) {
          heights[start + Math.floor(column / step)] += metres;
          counts[start + Math.floor(column / step)]++;
        }
      }
    }
    first = end;
  }
  counts.forEach((count, at) => (heights[at] /= count));
  return { columns, rows, heights };
}

async function unitsOf(image: GeoTIFFImage): Promise<{ scale: number; offset: number }> {
  const { SCALE = 1, OFFSET = 0, UNITTYPE = '' } = (await image.getGDALMetadata(0)) ?? {};
  const keys = image.getGeoKeys();
  const inFeet =
    FEET.codes.includes(keys?.VerticalUnitsGeoKey ?? keys?.VerticalCSTypeGeoKey) ||
    /ft|f[eo]+t/i.test(String(UNITTYPE));
  const unit = inFeet ? FEET.metres : 1;
  return { scale: Number(SCALE) * unit, offset: Number(OFFSET) * unit };
}
