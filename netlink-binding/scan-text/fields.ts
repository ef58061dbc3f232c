import { channelAt, frequencyOf } from '../radio/channels.js';
import type { ScannedCell } from '../radio/types.js';

/** A cell, and how long before the listing it was last heard. */
export interface ScanEntry {
  cell: ScannedCell;
  ageMs: number | null;
  /** The beacon's elements that iwlist prints raw, in hex. */
  elements: string;
}

/** `address` may be masked, in whole or in part, as people do before they share a scan. The BSSID is then null. */
export function emptyCell(address: string): ScannedCell {
  const bssid = /\b(?:[\da-f]{2}[:-]){5}[\da-f]{2}\b/i.exec(address)?.[0].toLowerCase().replaceAll('-', ':') ?? null;
  return { bssid, essid: null, mode: null, frequency: null, channel: null, signal: null };
}

const MODES: [RegExp, ScannedCell['mode']][] = [
  [/^ad-?hoc/i, 'adhoc'],
  [/^(master|managed|infra)/i, 'ap'],
  [/^mesh/i, 'mesh'],
];

export function readMode(text: string): ScannedCell['mode'] {
  return MODES.find(([pattern]) => pattern.test(text))?.[1] ?? null;
}

/** iw and iwlist write awkward bytes as `\xNN`. A name of nothing but zero bytes is a hidden one. */
export function unescapeName(text: string): string {
  const pieces = text.split(/\\x([\da-f]{2})/i);
  const bytes = Buffer.concat(pieces.map((piece, place) => Buffer.from(piece, place % 2 ? 'hex' : 'utf8')));
  return bytes.some(Boolean) ? bytes.toString() : '';
}

/** The number that `text` starts with, with a decimal point or comma. */
export function readNumber(text: string): number | null {
  const number = /^[-+]?\d{1,10}(?:[.,]\d{1,10})?/.exec(text.trim());
  return number && Number(number[0].replace(',', '.'));
}

/** MHz, from `2.437 GHz`, `2437` or `2437.0`. */
export function readFrequency(text: string): number | null {
  const number = readNumber(text);
  if (number === null || number <= 0) return null;
  return Math.round(/ghz/i.test(text) || number < 100 ? number * 1000 : number);
}

/** Null unless it is in dBm, as a bare negative number must be: other scales differ from driver to driver. */
export function readSignal(text: string): number | null {
  const number = /^([-+]?[\d.,]{1,12}\s?dBm|-[\d.,]{1,12}$)/i.test(text) ? readNumber(text) : null;
  // Drivers that do not know say 0 or -256, and some print the byte without its sign.
  if (!number || number <= -256 || number > 255) return null;
  return Math.round(number > 127 ? number - 256 : number) || null;
}

/** The frequency settles the channel, since a beacon may be overheard next door; failing that, the reverse. */
export function completeChannel(cell: ScannedCell): void {
  if (cell.frequency !== null) cell.channel = channelAt(cell.frequency) ?? cell.channel;
  else if (cell.channel !== null && isPlainChannel(cell.channel)) cell.frequency = frequencyOf(cell.channel);
}

/** Whether the 2.4 or 5 GHz band has a channel of that number. The rest are at 6 GHz, or are no channel. */
export function isPlainChannel(number: number): boolean {
  return (number >= 1 && number <= 14) || (number >= 32 && number <= 177 && number % 2 === (number < 149 ? 0 : 1));
}

export function readChannel(text: string): number | null {
  return Number(/^\s*(\d{1,3})\b/.exec(text)?.[1]) || null;
}
