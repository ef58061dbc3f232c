/** One source of heights. */
export interface Layer {
  /** The distance between its samples. */
  metres: number;
  /** The corner of the square degree that it is confined to, if it is. */
  tile?: { south: number; west: number };
  /** Metres above the sea; NaN in a void, and undefined outside the layer. */
  heightAt(lat: number, lon: number): number | undefined;
}

/** Heights in rows. */
export interface Grid {
  columns: number;
  rows: number;
  heights: Int16Array | Float32Array;
}

/** Files mark a void with a height that no place has, or with a row of nines, and do not always say which. */
export function isHeight(metres: number): boolean {
  return metres > -11_000 && metres < 9000 && metres !== -9999 && metres !== -999;
}

/** Between the four samples round a place; sample centres are at whole numbers. NaN if it is mostly void there. */
export function interpolate({ columns, rows, heights }: Grid, column: number, row: number): number {
  const x = Math.max(0, Math.min(column, columns - 1));
  const y = Math.max(0, Math.min(row, rows - 1));
  const left = Math.floor(x);
  const top = Math.floor(y);
  let sum = 0;
  let known = 0;
  for (let corner = 0; corner < 4; corner++) {
    const weight = (corner & 1 ? x - left : 1 - x + left) * (corner & 2 ? y - top : 1 - y + top);
    if (weight === 0) continue;
    const height = heights[(top + (corner >> 1)) * columns + left + (corner & 1)];
    if (!isHeight(height)) continue;
    sum += weight * height;
    known += weight;
  }
  return known >= 0.5 ? sum / known : NaN;
}
