import { quoted } from '../../text/place.js';
import { nearest } from '../../text/suggest.js';
import { lettersOf, meaningsOf, type Column } from './columns.js';
import { filledCells, foreignCell } from './suits.js';
import type { Table } from './table.js';

/** Any text would suit these, so a heading near one of theirs proves nothing. */
const FREE_TEXT: Column[] = ['site', 'radio', 'notes'];

/** Which of the `absent` columns the one at `position` was meant to be, by its heading and by what it holds. */
export function misspeltColumn(table: Table, position: number, absent: Column[], siteNames: string[]): Column | null {
  const heading = table.header.cells[position];
  if (meaningsOf(heading).length > 0) return null;
  const letters = lettersOf(heading);
  // Real words such as "weight" and "tower" are a letter from ours, but a slip is seldom in the first.
  const likely = absent.filter((column) => column[0] === letters[0] && !FREE_TEXT.includes(column));
  const meant = nearest(letters, likely) as Column | null;
  const cells = meant ? filledCells(table.rows, position) : [];
  return meant && cells.length > 0 && foreignCell(meant, cells, siteNames) === undefined ? meant : null;
}

/** What to call the columns with these headings, and those that hold something but have none. */
export function describeUnused({ header, rows }: Table, headings: string[]): string[] {
  const headless = new Set<number>();
  if (header.cells.includes('')) {
    for (const { cells } of rows) cells.forEach((cell, at) => cell && header.cells[at] === '' && headless.add(at));
  }
  return [...headings.map(quoted), ...[...headless].map((at) => `column ${at + 1}, which has no heading`)];
}
