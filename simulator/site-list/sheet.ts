import { CsvError, parse } from 'csv-parse/sync';
import { failAt, lineOf } from '../../text/place.js';
import { columnOf } from './columns.js';

export interface Row {
  cells: string[];
  line: number;
  where: string;
}

const DELIMITERS = [',', ';', '\t', '|'];
/** A title and some notes may stand above the header, but not a whole other table. */
const MAX_TITLE_LINES = 100;
const MAX_ROW_LENGTH = 64 * 1024;

/** The header and then every row that holds something, with its cells trimmed. */
export function readRows(text: string, file: string): Row[] {
  const lines = text.split('\n');
  const { index, delimiter } = findHeader(lines, file);
  const rows: Row[] = [];
  let line = index + 1;
  try {
    parse(lines.slice(index).join('\n'), {
      delimiter,
      record_delimiter: '\n',
      relax_column_count: true,
      // Seconds of arc are written with a bare quote.
      relax_quotes: true,
      ltrim: delimiter !== '\t',
      max_record_size: MAX_ROW_LENGTH,
      on_record: (record: string[], context) => {
        const cells = record.map(tidy);
        if (cells.some((cell) => cell !== '') && !/^#(\s|$)/.test(cells[0]))
          rows.push({ cells, line, where: lineOf(file, line) });
        line = index + context.lines + 1;
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    failAt(lineOf(file, line), 'this row never ends, or is too long. Look for a quote (") that is not closed.');
  }
  return rows;
}

function tidy(cell: string): string {
  const trimmed = cell
    .replace(/[\u200b\ufeff]/g, '')
    .replace(/\s+/g, ' ')
    .trim();
  // A quoted cell with a space after it keeps its quotes.
  return (/^"([^"]*)"$/.exec(trimmed)?.[1].trim() ?? trimmed).normalize('NFC');
}

/** The first line with the most headings that we know, under the delimiter that gives the most. */
function findHeader(lines: string[], file: string): { index: number; delimiter: string } {
  let best = { index: 0, delimiter: ',', known: 0 };
  lines.slice(0, MAX_TITLE_LINES).forEach((line, index) => {
    if (line.length > MAX_ROW_LENGTH || /^\s*"?#\s/.test(line)) return;
    for (const delimiter of DELIMITERS) {
      const known = new Set(line.split(delimiter).map(columnOf).filter(Boolean)).size;
      if (known > best.known) best = { index, delimiter, known };
    }
  });
  if (best.known >= 2) return best;
  const cure = 'Begin with: site, latitude, longitude, gateway, band, gain, bearing, beam width';
  return failAt(lineOf(file, 1), `this is neither a JSON scenario nor a survey with a header row. ${cure}`);
}
