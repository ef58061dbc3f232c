import { parseBand } from '../../agent/config/radio-values.js';
import type { Band } from '../../modules/radio-model.js';
import { ValueError, quoted } from '../../text/place.js';
import { parseBoolean, parseNumber } from '../../text/values.js';

const DEGREES = { degrees: 1, deg: 1, '°': 1, º: 1 };
const COMPASS = 'N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW'.split(' ');
const FOOT = 0.3048;
const LENGTHS = {
  ...{ m: 1, metres: 1, meters: 1, metre: 1, meter: 1 },
  ...{ ft: FOOT, feet: FOOT, foot: FOOT, "'": FOOT, '’': FOOT, '′': FOOT },
};
const METRES = { mast: { min: 0, max: 650 }, ground: { min: -450, max: 9000 } };

/** A spreadsheet writes TRUE and FALSE in its own language. */
export function parseTick(text: string): boolean {
  if (/^([x✓✔☑✅]\ufe0f?|s[ií]|ja|oui|sim|verdadero|wahr|vrai|1[.,]0+|gateway)$/iu.test(text)) return true;
  return /^([✗✘☐]|nein|non|não|falso|falsch|faux|0[.,]0+)$/iu.test(text) ? false : parseBoolean(text);
}

/** In metres. A bare number is in feet if its heading says so. */
export function parseLength(text: string, kind: keyof typeof METRES, feet: boolean): number {
  const inches = /^(\d{1,4}) ?['’′] ?(\d{1,2}) ?(?:["”″]|'')$/.exec(text);
  const plain = inches ? `${(Number(inches[1]) + Number(inches[2]) / 12).toFixed(4)} ft` : text;
  const metres = parseNumber(feet && /\d$/.test(plain) ? `${plain} ft` : plain, { ...METRES[kind], units: LENGTHS });
  return Math.round(metres * 100) / 100;
}

/** `5`, `5.745 GHz`, `5745`, or a channel that cannot be mistaken for gigahertz. */
export function parseFrequency(text: string): Band {
  const [, digits, unit = ''] =
    /^(\d+(?:[.,]\d+)?) ?([gm](?:hz)?)?(?: ?\(.*\))?$/i.exec(text.replace(/^(\d) (?=\d{3})/, '$1')) ?? [];
  const number = Number(digits?.replace(',', '.'));
  const mhz = number < 10 ? number * 1000 : number;
  if (mhz >= 2390 && mhz <= 2500) return '2.4';
  if (mhz >= 4900 && mhz <= 5925) return '5';
  if (number > 200)
    throw new ValueError(`${quoted(text)} is in neither the 2.4 nor the 5 GHz band. Write MHz, such as 5745.`);
  // A bare 60 is more likely the band of that name.
  return unit === '' && isFiveGhzChannel(number) && number !== 60 ? '5' : parseBand(text);
}

/** A channel's number, or its frequency. Amateur networks have channels below 1 and above 177. */
export function parseChannelBand(text: string): Band {
  const number = Number(/^(?:ch(?:annel)?\.? ?)?(-?\d{1,3})(?:[.,]0+)?(?: ?\(.*\)|\/[248]0)?$/i.exec(text)?.[1]);
  if (number >= -4 && number <= 14) return '2.4';
  if (isFiveGhzChannel(number)) return '5';
  if (/^[245]([.,]?\d{3}|[.,]\d|.*hz)/i.test(text)) return parseFrequency(text);
  throw new ValueError(`${quoted(text)} is not a channel at 2.4 or 5 GHz. Write one such as 6 or 149.`);
}

function isFiveGhzChannel(number: number): boolean {
  if (!Number.isInteger(number)) return false;
  return (
    (number >= 131 && number <= 184) ||
    (number % 2 === 0 && number >= 32 && number <= 130 && !(number > 68 && number < 96))
  );
}

export function parseBearing(text: string): number {
  const letters = text.replace(/(north|south|east|west)[ -]?/gi, (word) => word[0]);
  const point = COMPASS.indexOf(letters.toUpperCase());
  return point >= 0 ? point * 22.5 : parseNumber(text, { min: 0, max: 360, units: DEGREES }) % 360;
}

export function parseBeamWidth(text: string): number {
  return /^omni/i.test(text) ? 360 : parseNumber(text, { min: 1, max: 360, units: DEGREES });
}

export function parsePower(text: string): number {
  return parseNumber(text, { min: -10, max: 30, units: { dbm: 1 } });
}
