import { ValueError, quoted } from './place.js';
import { checkRange, parseNumber } from './values.js';

const AXES = {
  latitude: { limit: 90, letters: 'NS', example: '-37.8951' },
  longitude: { limit: 180, letters: 'EW', example: '175.2073' },
};

const PART = String.raw`(\d+(?:[.,]\d+)?)`;
const DEGREES = new RegExp(
  String.raw`^([NSEW+-]?) ?${PART}(?: ?[°º]|(?:[°º] ?| )${PART} ?['′’]?(?: ?${PART} ?(?:["″”]|'')?)?)? ?([NSEW]?)$`,
);

/** Decimal degrees, or degrees, minutes and seconds as a phone shows them: `37°53'42"S`. */
export function parseCoordinate(text: string, axis: keyof typeof AXES): number {
  const { limit, letters, example } = AXES[axis];
  const range = { min: -limit, max: limit };
  if (!/[NSEW°º˚'′’:\s]/i.test(text) || /\de[+-]?\d/i.test(text)) return parseNumber(text, range);
  // Planning tools write 37:53:42S.
  const tidy = text
    .replace(/[\u2212\u2013]/, '-')
    .replace('˚', '°')
    .replace(/[\s:]+/g, ' ');
  const parts = tidy.length < 40 ? DEGREES.exec(tidy.toUpperCase()) : null;
  const [degrees, minutes, seconds] = [2, 3, 4].map((at) => Number(parts?.[at]?.replace(',', '.') ?? 0));
  const side = parts ? parts[1] + parts[5] : '';
  // Only the last part has a fraction: "44.1 12.3" is two coordinates, not degrees and minutes.
  const early = [2, 3].some((at) => parts?.[at + 1] !== undefined && /[.,]\d*[1-9]/.test(parts[at]));
  if (!parts || early || side.length > 1 || !`+-${letters}`.includes(side) || minutes >= 60 || seconds >= 60) {
    throw new ValueError(`${quoted(text)} is not a ${axis}. Write decimal degrees, such as ${example}.`);
  }
  return checkRange((degrees + minutes / 60 + seconds / 3600) * (/[-SW]/.test(side) ? -1 : 1), range);
}

/** Two coordinates, divided by the first of these that makes two parts of them. */
export function splitLocation(text: string): [string, string] {
  const pair = [/;/, /,\s/, /(?<=[\d°º'′’"″”] ?[NS])\s/i, /\s(?=[EW] ?\d)/i, /\s+/, /,/]
    .map((mark) => text.split(mark))
    .find((cut) => cut.length === 2);
  // "37,9" is more likely half a location than a point at two whole degrees.
  if (!pair || /^-?\d+,\d+$/.test(text)) {
    throw new ValueError(`${quoted(text)} is not a latitude and a longitude. Write them as: -37.8951, 175.2073`);
  }
  return [pair[0].trim(), pair[1].trim()];
}

export function parseLocation(text: string): { lat: number; lon: number } {
  const [lat, lon] = splitLocation(text);
  return { lat: parseCoordinate(lat, 'latitude'), lon: parseCoordinate(lon, 'longitude') };
}
