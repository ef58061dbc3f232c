import { SURVEY_LIMITS } from './limits.js';

/** 1 for A, and 27 for AA. */
function columnNumber(letters: string): number {
  return [...letters].reduce((number, letter) => number * 26 + letter.charCodeAt(0) - 64, 0);
}

/** How many cells a sheet's XML makes once its gaps are filled: one value far down and to the right makes very many. */
export function cellsIn(xml: string): number {
  let [lastRow, rows, columns] = [0, 0, 0];
  for (const [, tag, letters, digits, rest] of xml.matchAll(
    /<(?:\w+:)?(row|c)\s(?:[^<>]*?\s)?r\s*=\s*["']([^\d"']*)([^"']*)([^<>]*)>/g,
  )) {
    const row = Number(digits);
    lastRow = Math.max(lastRow, row);
    if (tag === 'c' && !rest.endsWith('/'))
      [rows, columns] = [Math.max(rows, row), Math.max(columns, columnNumber(letters))];
  }
  const cells = lastRow + rows * columns;
  return Number.isNaN(cells) ? Infinity : cells;
}

/** A cell that is merged over several rows holds for each of them, but only the first has its value. */
export function fillMerged(data: unknown[][], xml: string): void {
  let room = SURVEY_LIMITS.cells;
  for (const [, letters, first, last] of xml.matchAll(/<(?:\w+:)?mergeCell\s+ref=["']([A-Z]{1,3})(\d+):[A-Z]+(\d+)/g)) {
    const column = columnNumber(letters) - 1;
    const value = data[Number(first) - 1]?.[column] ?? null;
    for (let row = Number(first); value !== null && row < Math.min(Number(last), data.length) && room-- > 0; row++) {
      // A title that is merged downwards, or a site over rows left empty, makes no row of its own.
      if (data[row].some((other) => other !== null)) data[row][column] = value;
    }
  }
}
