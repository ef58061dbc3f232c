import { ValueError, quoted } from './place.js';
import { fold, suggest } from './suggest.js';

export interface Range {
  min: number;
  max: number;
  whole?: boolean;
  /** Units that may follow the number, in lower case, each with its factor. The first is the range's own. */
  units?: Record<string, number>;
}

export function parseBoolean(text: string): boolean {
  if (/^(yes|y|on|true|1|enabled?)$/i.test(text)) return true;
  if (/^(no|n|off|false|0|disabled?)$/i.test(text)) return false;
  throw new ValueError(`${quoted(text)} is neither yes nor no. Write yes or no.`);
}

export function parseChoice<T extends string>(text: string, choices: readonly T[]): T {
  const choice = choices.find((known) => fold(known) === fold(text));
  if (choice === undefined) throw new ValueError(`${quoted(text)} is not known. ${suggest(text, choices)}`);
  return choice;
}

/** Takes a decimal point or comma, but refuses `1,500` where both 1.5 and 1500 would be in range. */
export function parseNumber(text: string, range: Range): number {
  const tidy = text.slice(0, 64).replace(/[\u2212\u2013]/g, '-');
  const parts = /^([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?)\s*(\D*)$/i.exec(
    tidy.replace(/(?<=\d)[\s'’](?=\d{3}\b)/g, ''),
  );
  const units = new Map(Object.entries(range.units ?? {}));
  const factor = parts?.[2] ? units.get(parts[2].toLowerCase()) : 1;
  if (!parts || factor === undefined || text.length > 64) {
    throw new ValueError(`${quoted(text)} is not a number. Write ${describeRange(range)}.`);
  }
  const value = Number(parts[1].replace(',', '.')) * factor;
  const grouped = Number(parts[1].replace(/[.,]/, '')) * factor;
  if (/^[+-]?[1-9]\d{0,2}[.,]\d{3}$/.test(parts[1]) && grouped >= range.min && grouped <= range.max) {
    throw new ValueError(`${quoted(text)} could mean ${value} or ${grouped}. Write it without a thousands separator.`);
  }
  return checkRange(value, range);
}

export function checkRange(value: number, range: Range): number {
  if (value >= range.min && value <= range.max && (!range.whole || Number.isInteger(value))) return value;
  throw new ValueError(`${quoted(String(value))} is out of range. Write ${describeRange(range)}.`);
}

function describeRange({ min, max, whole, units }: Range): string {
  const unit = Object.keys(units ?? {})[0];
  return `a ${whole ? 'whole ' : ''}number from ${min} to ${max}${unit ? ` (${unit})` : ''}`;
}

export function splitList(text: string): string[] {
  return text.split(/[\s,;]+/).filter((item) => item !== '');
}

/** One line of text, in the composed form that keyboards produce. */
export function parseLabel(text: string, maxBytes: number): string {
  const label = text.normalize('NFC').replaceAll('\u00a0', ' ');
  const bytes = Buffer.byteLength(label);
  if (bytes === 0) throw new ValueError('it is empty. Give it a value.');
  if (bytes > maxBytes) throw new ValueError(`it is ${bytes} bytes long. Shorten it to ${maxBytes}.`);
  if (/[\p{Cc}\p{Cs}\u2028\u2029]/u.test(label)) throw new ValueError('it holds a control character. Type it again.');
  return label;
}

/** A node's name is half of `node/radio`, and may name a folder. */
export function parseName(text: string): string {
  const name = parseLabel(text, 63);
  if (name.includes('/') || /^\.\.?$/.test(name)) {
    throw new ValueError(`${quoted(name)} cannot be a name. Use letters, digits and dashes, and no "/".`);
  }
  return name;
}
