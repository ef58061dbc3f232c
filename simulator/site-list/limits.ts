import { failAt } from '../../text/place.js';

export const SURVEY_LIMITS = {
  /** Of a CSV file. */
  bytes: 2 ** 20,
  /** Of a map or a workbook, and of what is unpacked from one. */
  mapBytes: 16 * 2 ** 20,
  sites: 1000,
  radios: 8,
  /** Of a sheet, or points of a map. */
  rows: 20_000,
  /** Of a sheet, or properties of a map. */
  columns: 500,
  /** Of a workbook, counting the empty ones above and to the left of those in use. */
  cells: 4_000_000,
  sheets: 100,
  /** Files in a zip. */
  entries: 5000,
  /** Levels of XML or JSON. */
  depth: 64,
  /** Elements, attributes and comments. */
  xmlNodes: 300_000,
  jsonValues: 1_000_000,
};

export function checkRowCount(count: number, file: string): void {
  const { rows, sites } = SURVEY_LIMITS;
  if (count > rows) failAt(file, `the limit is ${rows} rows or points, and ${sites} sites. Split the survey.`);
}
