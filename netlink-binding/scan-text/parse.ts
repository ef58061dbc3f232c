import { stripVTControlCharacters } from 'node:util';
import { LinuxError } from '../core/errors.js';
import type { ScannedCell } from '../radio/types.js';
import { readBlocks } from './blocks.js';
import { isFailureLine, scanFailureIn } from './failures.js';
import { completeChannel, type ScanEntry } from './fields.js';
import { readIwctl } from './iwctl.js';
import { readNmcli } from './nmcli.js';
import { isPrompt, otherReport } from './other-text.js';
import { checkUnderstood } from './unread.js';
import { readWpaCli } from './wpa-cli.js';

/** A 32-byte name takes at most 128 characters; only dumps of raw elements are longer than this. */
const MAX_LINE_LENGTH = 1000;
const FOUND_NOTHING = /^(\S+\s+)?(No scan results|Scan completed\s*:?)$/i;
const TABLE_HEADER = /^(bssid \/ frequency|IN-USE\b|Network name\s+Security)/;

function linesOf(text: string): string[] {
  return text.split(/\r\n?|\n/).map((line) => stripVTControlCharacters(line.trim().slice(0, MAX_LINE_LENGTH)).trim());
}

/** For iwlist as it runs. What an odd driver leaves out or garbles is null, since the other cells are still of use. */
export function readScan(text: string): ScanEntry[] {
  const lines = linesOf(text);
  const blocks = readBlocks(lines);
  if (blocks.length === 0) explainEmptiness(lines);
  for (const { cell } of blocks) completeChannel(cell);
  return blocks;
}

/** Throws unless the text is a scan that really heard nothing, for which iw prints nothing at all. */
function explainEmptiness(lines: string[]): void {
  const failure = scanFailureIn(lines);
  const last = lines.findLastIndex((line) => FOUND_NOTHING.test(line));
  const rest = lines.slice(last + 1).filter((line) => line !== '' && !isFailureLine(line) && !isPrompt(line));
  const heardNothing = last >= 0 && (rest.length === 0 || /results/i.test(lines[last]));
  if (heardNothing && (!failure || failure.code === 'unsupported')) return;
  const other = lines.map(otherReport).find(Boolean);
  if (failure && !other && !(last >= 0 && failure.code === 'unsupported')) throw failure;
  if (lines.every((line) => line === '')) return;
  const cause = `this is not the output of a scan by iw, iwlist, iwinfo, wpa_cli, nmcli or iwctl${other ? `: it shows ${other}` : ''}`;
  throw new LinuxError('invalid', `${cause}. Save the output of "iw dev IFACE scan".`);
}

/**
 * The cells in the saved output of a scan by iw, iwlist, iwinfo, wpa_cli, nmcli or iwctl, in order.
 * Throws a `LinuxError` if the text reports a failure, is no scan at all, or is not understood.
 */
export function parseScan(text: string): ScannedCell[] {
  const lines = linesOf(text);
  const blocks = readBlocks(lines);
  const tables =
    blocks.length > 0 ? [] : [readWpaCli(lines), readIwctl(lines), readNmcli(lines)].filter((cells) => cells !== null);
  if (tables.length > 1 || (blocks.length > 0 && lines.some((line) => TABLE_HEADER.test(line))))
    throw new LinuxError('invalid', 'this holds the scans of more than one tool. Save each in a file of its own.');
  if (blocks.length > 0) checkUnderstood(blocks, lines);
  else if (tables.length === 0) explainEmptiness(lines);
  const cells = tables[0] ?? blocks.map(({ cell }) => cell);
  cells.forEach(completeChannel);
  return cells;
}
