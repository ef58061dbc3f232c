import { emptyCell, type ScanEntry } from './fields.js';
import { IW_HEADING, readIwLine } from './iw.js';
import { IWLIST_HEADING, readIwlistLine } from './iwlist.js';
import { otherReport } from './other-text.js';

/** A cell as iw, iwlist and iwinfo print it: a heading, and then a line for each field. */
export interface Block extends ScanEntry {
  /** The indexes of its first line and of the line after its last. */
  from: number;
  to: number;
}

export function readBlocks(lines: string[]): Block[] {
  const blocks: Block[] = [];
  let readLine: ((entry: ScanEntry, line: string) => void) | null = null;
  lines.forEach((line, index) => {
    if (otherReport(line)) readLine = null;
    const format = IW_HEADING.test(line) ? readIwLine : IWLIST_HEADING.test(line) ? readIwlistLine : null;
    // iw gives each cell one frequency, so another means that a heading was cut out along with its address.
    const headless = readLine === readIwLine && /^freq:/i.test(line) && blocks.at(-1)!.cell.frequency !== null;
    if (format || headless) {
      readLine = format ?? readLine;
      blocks.push({ cell: emptyCell(format ? line : ''), ageMs: null, elements: '', from: index, to: index + 1 });
    }
    if (format || !readLine) return;
    readLine(blocks.at(-1)!, line);
    blocks.at(-1)!.to = index + 1;
  });
  return blocks;
}
