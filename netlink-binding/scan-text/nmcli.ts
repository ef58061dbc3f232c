import type { ScannedCell } from '../radio/types.js';
import { emptyCell, readChannel, readFrequency, readMode } from './fields.js';
import { terseRecords } from './nmcli-terse.js';
import { isPrompt } from './other-text.js';
import { notUnderstood } from './unread.js';

type Fields = Record<string, string | undefined>;

const FIELDS = new Set(
  `IN-USE * NAME SSID SSID-HEX BSSID MODE BAND CHAN FREQ RATE BANDWIDTH SIGNAL BARS SECURITY WPA-FLAGS RSN-FLAGS
  DEVICE ACTIVE DBUS-PATH`.split(/\s+/),
);
const SAVE_AGAIN = 'Save the output of "LC_ALL=C nmcli -m multiline device wifi list" as it is.';
const IN_USE = ['IN-USE', '*'];

/** The cells in `nmcli device wifi list`, as a table, multiline or terse; null if the text is none of those. */
export function readNmcli(lines: string[]): ScannedCell[] | null {
  const records = tableRecords(lines) ?? multilineRecords(lines) ?? terseRecords(lines, SAVE_AGAIN);
  // Its signal is a percentage, from which the dBm cannot be had back.
  return (
    records?.map(({ BSSID = '', SSID, MODE = '', FREQ = '', CHAN = '' }) => ({
      ...emptyCell(BSSID),
      essid: SSID === '--' ? '' : (SSID ?? null),
      mode: readMode(MODE),
      frequency: readFrequency(FREQ),
      channel: readChannel(CHAN),
    })) ?? null
  );
}

function headingsIn(line: string, index: number): string[] | null {
  const words = line.split(/\s+/);
  if (words.length < 2 || !words.some((word) => /^B?SSID$/.test(word)) || !/^[\p{Lu}\p{Lo}\s*-]+$/u.test(line))
    return null;
  const strange = words.find((word) => !FIELDS.has(word));
  if (strange)
    throw notUnderstood(
      index,
      `this table has a column "${strange.slice(0, 20)}", which nmcli in English has not. ${SAVE_AGAIN}`,
    );
  return words;
}

/** Columns are two spaces apart. They are counted, not measured, since a name may hold wide characters. */
function tableRecords(lines: string[]): Fields[] | null {
  const records: Fields[] = [];
  let headings: string[] | null = null;
  for (const [index, line] of lines.entries()) {
    const header = headingsIn(line, index);
    if (header) headings = header.filter((heading) => !IN_USE.includes(heading));
    if (header || !headings) continue;
    // The gaps are kept, at the odd places, as they may be part of a name.
    const pieces = line.replace(/^\*\s+|\s+\*(?=\s{2}|$)/, '').split(/(\s{2,}|\t)/);
    if (pieces.length === 1 && (line === '' || isPrompt(line))) continue;
    const spare = Math.max(0, pieces.length - (2 * headings.length - 1));
    const name = 2 * headings.indexOf('SSID');
    if (name >= 0) pieces.splice(name, spare + 1, pieces.slice(name, name + spare + 1).join(''));
    const record: Fields = Object.fromEntries(headings.map((heading, at) => [heading, pieces[2 * at]]));
    const isWhole = headings.every((heading) => record[heading] !== undefined || /^(SECURITY|BARS)$/.test(heading));
    if (!isWhole || ![record.CHAN, record.FREQ, record.SIGNAL].every((text) => /^\d+( \S+)?$/.test(text ?? '0')))
      throw notUnderstood(index, `this row does not fit the columns of nmcli above it. ${SAVE_AGAIN}`);
    records.push(record);
  }
  return headings && records;
}

function multilineRecords(lines: string[]): Fields[] | null {
  const records: Fields[] = [];
  for (const line of lines) {
    const [, field, value] = /^(?:AP\[\d+\]\.)?([A-Z*-]+):\s*(.*)$/s.exec(line) ?? [];
    if (!FIELDS.has(field)) continue;
    if (records.length === 0 || field in records.at(-1)!) records.push({});
    records.at(-1)![field] = value;
  }
  const [first = {}] = records;
  return ('SSID' in first || 'BSSID' in first) && Object.keys(first).length > 1 ? records : null;
}
