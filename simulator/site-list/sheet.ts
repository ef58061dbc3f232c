import { nearest } from '../../text/suggest.js';
import { meaningsOf, type Column } from './columns.js';
import type { Findings } from './findings.js';
import { SURVEY_LIMITS } from './limits.js';
import { suits } from './suits.js';
import type { Row, Table } from './table.js';

/** A title and some notes may stand above the header, but not a whole other table. */
export const MAX_TITLE_ROWS = 100;
export const HEADER_CURE = 'Begin with a row of headings, such as: site, latitude, longitude';

/** So that a header with "lattitude" is found, and the slip named. */
function misspeltAxis(heading: string): Column | null {
  return /^l/i.test(heading) ? (nearest(heading, ['latitude', 'longitude']) as Column | null) : null;
}

export function columnsIn(cells: string[]): Set<Column> {
  const filled = cells.filter(Boolean).slice(0, SURVEY_LIMITS.columns);
  return new Set(filled.flatMap((cell) => meaningsOf(cell)[0]?.column ?? misspeltAxis(cell) ?? []));
}

/** The first row that heads a latitude and a longitude; failing that, the one with the most headings that we know. */
export function findHeader<Candidate extends Row>(candidates: Candidate[]): Candidate | undefined {
  let best: { candidate?: Candidate; score: number } = { score: 0 };
  for (const candidate of candidates) {
    const columns = columnsIn(candidate.cells);
    if (columns.size < 2) continue;
    const isComment = /^\W?#\s+\S/.test(candidate.cells[0]);
    const isPair = columns.has('latitude') && columns.has('longitude');
    if (isPair && !isComment) return candidate;
    const score = (columns.size + (isPair || columns.has('place') ? 20 : 0)) / (isComment ? 2 : 1);
    if (score > best.score) best = { candidate, score };
  }
  return best.candidate;
}

/** Leaves out the rows that are empty or repeat the header, and says if one `above` it looks like a site. */
export function sheetOf(format: Table['format'], above: Row[], [header, ...rest]: Row[], findings: Findings): Table {
  for (const { cells, at } of above) {
    if (cells.filter((cell) => /^-?\d{1,3}[.,]\d{2,}$/.test(cell)).length >= 2)
      findings.note('rows above the header are not read', at);
  }
  const spelt = ({ cells }: Row): string => cells.filter(Boolean).join().toLowerCase();
  const repeats = ['', spelt(header)];
  return { format, header, rows: rest.filter((row) => !repeats.includes(spelt(row))) };
}

export function givesPlaces({ header, rows }: Table): boolean {
  const holds = (column: Column): boolean =>
    header.cells.some(
      (heading, position) =>
        meaningsOf(heading)[0]?.column === column && rows.some(({ cells }) => suits(column, cells[position] ?? '')),
    );
  return holds('place') || (holds('latitude') && holds('longitude'));
}
