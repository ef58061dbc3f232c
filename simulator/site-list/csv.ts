import { CsvError, parse } from 'csv-parse/sync';
import { failAt, lineOf } from '../../text/place.js';
import type { Findings } from './findings.js';
import { checkRowCount } from './limits.js';
import { HEADER_CURE, MAX_TITLE_ROWS, columnsIn, findHeader, sheetOf } from './sheet.js';
import { tidy, unguarded, type Row, type Table } from './table.js';

const DELIMITERS = [',', ';', '\t', '|'];
const MAX_HEADER = { length: 64 * 1024, lines: 20 };

export function readCsv(text: string, findings: Findings): Table {
  const { file } = findings;
  if (text.trim() === '') failAt(file, 'the file is empty.');
  // The parser is slow on rows with too few cells, and a sheet can end in very many empty ones.
  const lines = text.split('\n').map((line) => (/[^\s,;|]/.test(line.replaceAll('""', '')) ? line : ''));
  const top = lines.slice(0, MAX_TITLE_ROWS).map((_, index) => roughRow(lines, index));
  const header =
    findHeader(top) ??
    failAt(
      lineOf(file, 1),
      `this is not a scenario or a map, and no header row names a latitude and a longitude. ${HEADER_CURE}`,
    );
  const { index, delimiter } = header;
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
      skip_empty_lines: true,
      on_record: (record: string[], context) => {
        while (lines[line - 1] === '' && line < index + context.lines) line++;
        const cells = record.map(cellOf);
        if (cells.some(Boolean)) rows.push({ cells, at: `line ${line}` });
        if (record.some(holdsRows))
          findings.problem(
            lineOf(file, line),
            'a cell here runs on over the rows below. Look for a quote (") that is not closed.',
          );
        checkRowCount(rows.length - 1, file);
        line = index + context.lines + 1;
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    while (lines[line - 1] === '') line++;
    const cause = 'this row never ends. Look for a quote (") that is not closed.';
    if (rows.length === 0) failAt(lineOf(file, line), cause);
    findings.problem(lineOf(file, line), cause);
  }
  return sheetOf('csv', top.slice(0, index), rows, findings);

  /** Two stray quotes make one cell of all the rows between them. A note has no line with that many cells. */
  function holdsRows(cell: string): boolean {
    const isRow = (text: string): boolean => {
      const parts = text.split(delimiter);
      return parts.length >= header.cells.length && parts.filter((part) => /\d[.,°]\d/.test(part)).length >= 2;
    };
    return cell.includes('\n') && cell.split('\n').some(isRow);
  }
}

function cellOf(raw: string): string {
  const cell = tidy(raw);
  // A quoted cell with a space after it keeps its quotes, and ="007" keeps a spreadsheet from making a number of it.
  return unguarded(/^=?"([^"]*)"$/.exec(cell)?.[1].trim() ?? cell);
}

/** A line cut at whichever delimiter gives the most headings. A heading in quotes may run over several lines. */
function roughRow(lines: string[], index: number): Row & { index: number; delimiter: string } {
  const isOpen = (text: string): boolean => text.split('"').length % 2 === 0;
  let text = lines[index].slice(0, MAX_HEADER.length);
  const opensHeading = /(^|[,;\t|])"[^"]{1,40}$/.test(text);
  for (let next = 1; opensHeading && isOpen(text) && next < MAX_HEADER.lines; next++)
    text += ` ${lines[index + next]?.slice(0, 1000) ?? ''}`;
  const cuts = DELIMITERS.map((delimiter) => {
    const cells = text.split(delimiter).map((cell) => cell.replaceAll('"', '').trim());
    return { cells, delimiter, known: cells.length > 1 ? columnsIn(cells).size : 0 };
  });
  const [best] = cuts.sort((a, b) => b.known - a.known || b.cells.length - a.cells.length);
  return { ...best, index, at: `line ${index + 1}` };
}
