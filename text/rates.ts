import { quoted, ValueError } from './place.js';
import { parseNumber, type Range } from './values.js';

const UNITS = { mbit: 1, kbit: 0.001, gbit: 1000 };

/** The halves of `50/10`, down and up. One figure stands for both, and a unit at the end holds for both. */
export function splitRates(text: string, noun: string, example: string): [string, string] {
  if (/B(\/s|ps)/.test(text)) throw new ValueError(`${quoted(text)} is in bytes. Write Mbit/s, which is 8 times MB/s.`);
  const parts = text.replace(/(?<=[kmg])b(it)?(\/s|ps)?/gi, 'bit').split('/');
  if (parts.length > 2)
    throw new ValueError(`${quoted(text)} is not a ${noun}. Write Mbit/s down and up, as ${example}.`);
  const unit = /\d\s*([a-z]+)\s*$/i.exec(parts.at(-1)!)?.[1] ?? '';
  const [down, up = down] = parts.map((part) => part.trim().replace(/^[^a-z]*\d$/i, `$&${unit}`));
  return [down, up];
}

/** One of those halves, in Mbit/s. */
export function parseRate(text: string, range: Pick<Range, 'min' | 'max'>): number {
  return parseNumber(text, { ...range, units: UNITS });
}
