import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

/** The bytes of a 3 arc second tile. `height` is given a sample's row from the north, and its column. */
export function tile(height: (row: number, column: number) => number, side = 1201) {
  const heights = new Int16Array(side * side);
  for (let row = 0; row < side; row++) {
    for (let column = 0; column < side; column++) heights[row * side + column] = height(row, column);
  }
  return Buffer.from(heights.buffer).swap16();
}

export function put(path: string, content: Uint8Array | string) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}
