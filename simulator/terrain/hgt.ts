// SRTM tiles: a square degree of big-endian 16-bit metres, from the north-west, with samples on all four edges.
import { endianness } from 'node:os';
import { basename } from 'node:path';
import { failAt } from '../../text/place.js';
import type { TerrainFile } from './files.js';
import { interpolate, type Grid, type Layer } from './grid.js';
import { KM_PER_DEGREE, turn } from './sphere.js';

/** Samples along a side, at 1 and at 3 arc seconds. */
const SIDES = [3601, 1201];

/** The name of the tile that holds a place, which is that of its south-west corner. */
export function tileName(lat: number, lon: number): string {
  const part = (value: number, signs: string, digits: number): string =>
    signs[Number(value < 0)] + String(Math.abs(Math.floor(value))).padStart(digits, '0');
  return `${part(lat, 'NS', 2)}${part(turn(0, lon), 'EW', 3)}.hgt`;
}

/** The tile is read when a height in it is first asked for. */
export function hgtLayer(file: TerrainFile): Layer {
  const [, ns, lats, ew, lons] =
    /([ns])(\d\d)_?([ew])(\d{3})/i.exec(basename(file.name)) ??
    failAt(file.name, 'only its name says where a .hgt tile lies. Give it back its name, such as S38E175.hgt.');
  const south = /s/i.test(ns) ? -lats : +lats;
  const west = /w/i.test(ew) ? -lons : +lons;
  const sideOf = (bytes: number): number =>
    SIDES.find((side) => 2 * side ** 2 === bytes) ??
    failAt(
      file.name,
      `it holds ${bytes} bytes, but an SRTM tile holds ${SIDES.map((side) => 2 * side ** 2).join(' or ')}. Download it again.`,
    );
  const side = sideOf(file.bytes);
  const load = (): Grid => {
    const read = file.read();
    sideOf(read.length);
    const bytes = read.byteOffset % 2 === 0 ? read : new Uint8Array(read);
    if (endianness() === 'LE') Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).swap16();
    return { columns: side, rows: side, heights: new Int16Array(bytes.buffer, bytes.byteOffset, side ** 2) };
  };
  let grid: Grid | undefined;
  return {
    tile: { south, west },
    metres: (1000 * KM_PER_DEGREE) / (side - 1),
    heightAt(lat, lon) {
      const across = turn(west, lon);
      const down = south + 1 - lat;
      if (across < 0 || across > 1 || down < 0 || down > 1) return undefined;
      return interpolate((grid ??= load()), across * (side - 1), down * (side - 1));
    },
  };
}
