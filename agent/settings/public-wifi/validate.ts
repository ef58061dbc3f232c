// What the settings may say of the public Wi-Fi.
import { InputError } from '../../../text/input-error.js';
import { quoted, readAt, ValueError } from '../../../text/place.js';
import { parseLabel, parseNumber } from '../../../text/values.js';
import { checkMbits } from '../limits.js';
import { LOGO_TYPES, SPLASH_DEFAULTS } from './defaults.js';
import type { Logo, NetworkSettings, Splash } from '../types.js';

/** With the two below, this leaves a quarter of a document to the other settings. */
const MAX_TEXT_BYTES = 1500;
const MAX_ADDRESS_BYTES = 256;
const MAX_SKIPPED = 50;
const MAX_NAME_BYTES = 32;
/** From three seconds to 30 days. */
const MINUTES = { min: 0.05, max: 43_200 };
const MINUTE_UNITS = {
  minutes: 1,
  minute: 1,
  min: 1,
  m: 1,
  s: 1 / 60,
  h: 60,
  hour: 60,
  hours: 60,
  d: 1440,
  day: 1440,
  days: 1440,
};

type Fields = Record<string, unknown>;

/** Keeps the fields that this version knows, and throws an InputError that names the first wrong one. */
export function publicWifi(value: unknown): Pick<NetworkSettings, 'publicWifi'> {
  if (value === undefined || value === null) return {};
  const fields = fieldsOf(value, 'publicWifi');
  const { down = null, up = null } = fieldsOf(fields.limit ?? {}, 'limit');
  return {
    publicWifi: {
      name: readAt("The public Wi-Fi's name", () => parseWifiName(textOf(fields.name))),
      limit: { down: checkMbits(down, "guests' limit"), up: checkMbits(up, "guests' limit") },
      splash: (fields.splash ?? null) === null ? null : splash(fieldsOf(fields.splash, 'splash')),
    },
  };
}

function splash(given: Fields): Splash {
  const read = <Key extends keyof Splash>(
    key: Key,
    what: string,
    parse: (value: unknown) => Splash[Key],
  ): Splash[Key] =>
    given[key] === undefined ? SPLASH_DEFAULTS[key] : readAt(`The splash page's ${what}`, () => parse(given[key]));
  return {
    text: read('text', 'text', (value) => parseSplashText(textOf(value))),
    logo: read('logo', 'logo', (value) => (value === null ? null : logo(fieldsOf(value, 'logo')))),
    next: read('next', 'next page', (value) => (value === null ? null : parseNextPage(textOf(value)))),
    idleMinutes: read('idleMinutes', 'idle time-out', minutes),
    sessionMinutes: read('sessionMinutes', 'forced time-out', minutes),
    skip: read('skip', 'devices to skip', skipped),
  };
}

function fieldsOf(value: unknown, name: string): Fields {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw new InputError(`"${name}" must be an object, or null.`);
  }
  return value as Fields;
}

function textOf(value: unknown): string {
  if (typeof value !== 'string') throw new ValueError('it is missing, or is not text. Give it as a string.');
  return value;
}

function logo({ sha256, type }: Fields): Logo {
  const known = LOGO_TYPES.find((each) => each === type);
  if (known && typeof sha256 === 'string' && /^[0-9a-f]{64}$/.test(sha256)) return { sha256, type: known };
  throw new ValueError(`give its sha256 in lower-case hex, and one of the types ${LOGO_TYPES.join(', ')}.`);
}

function minutes(value: unknown): number | null {
  if (value === null || (typeof value === 'number' && value >= MINUTES.min && value <= MINUTES.max)) return value;
  throw new ValueError(`give ${MINUTES.min} to ${MINUTES.max} minutes, or null for never.`);
}

function skipped(value: unknown): string[] {
  if (!Array.isArray(value)) throw new ValueError('they must be a list.');
  const addresses = [...new Set(value.map((each) => parseMac(textOf(each))))];
  if (addresses.length <= MAX_SKIPPED) return addresses;
  throw new ValueError(`there are ${addresses.length}, and the limit is ${MAX_SKIPPED}. Remove some.`);
}

export function parseWifiName(text: string): string {
  return parseLabel(text.trim(), MAX_NAME_BYTES);
}

export function parseSplashText(typed: string): string {
  const text = typed
    .normalize('NFC')
    .replace(/\r\n?|[\u2028\u2029]/g, '\n')
    .replaceAll('\t', ' ')
    .trim();
  const bytes = Buffer.byteLength(text);
  if (bytes > MAX_TEXT_BYTES) {
    throw new ValueError(
      `it is ${bytes} bytes long. Shorten it to ${MAX_TEXT_BYTES}, and put the rest on the next page.`,
    );
  }
  if (/(?!\n)[\p{Cc}\p{Cs}]/u.test(text)) throw new ValueError('it holds a control character. Type it again.');
  return text;
}

/** Gives the address as a browser would send it, in ASCII, so that it is safe in a header. */
export function parseNextPage(typed: string): string {
  const text = typed.trim();
  if (!/^https?:\/\/[^\s\p{Cc}]+$/iu.test(text) || !URL.canParse(text)) {
    throw new ValueError(`${quoted(text)} is not a web address. Write it with http:// or https://, and no spaces.`);
  }
  const { href, username, password } = new URL(text);
  if (username || password) throw new ValueError('every guest would see the login in it. Take out what is before "@".');
  if (href.length <= MAX_ADDRESS_BYTES) return href;
  throw new ValueError(`it is ${href.length} bytes long. Give an address of at most ${MAX_ADDRESS_BYTES}.`);
}

/** A bare figure is minutes. Null is never. */
export function parseMinutes(text: string): number | null {
  if (/^(never|none|off)$/i.test(text.trim())) return null;
  return parseNumber(text.trim(), { ...MINUTES, units: MINUTE_UNITS });
}

/** Takes the spellings of Linux, Windows, Cisco and a printed label. */
export function parseMac(typed: string): string {
  const text = typed.trim().toLowerCase();
  const groups = text.split(/[:-]/);
  // macOS leaves out leading zeros.
  const padded = groups.map((group) => (group.length === 1 ? `0${group}` : group));
  const digits = groups.length === 6 ? padded.join(':') : text.replace(/[.-]/g, '').replace(/..(?!$)/g, '$&:');
  if (!/^([0-9a-f]{2}:){5}[0-9a-f]{2}$/.test(digits)) {
    throw new ValueError(`${quoted(typed)} is not a MAC address. Write its 12 hex digits, as in 3c:22:fb:01:02:03.`);
  }
  if (parseInt(digits.slice(0, 2), 16) % 2 === 1 || /^[0:]+$/.test(digits)) {
    throw new ValueError(`no device has the address ${digits}. Copy it again from the device's Wi-Fi settings.`);
  }
  return digits;
}
