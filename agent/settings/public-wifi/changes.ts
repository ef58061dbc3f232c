// What --public-wifi, --guest-limit and the --splash options do to the public Wi-Fi.
import { InputError } from '../../../text/input-error.js';
import { readAt } from '../../../text/place.js';
import { readText } from '../../../text/read-text.js';
import { parseBoolean, splitList } from '../../../text/values.js';
import { parseLimit } from '../parse-limit.js';
import { GUEST_LIMIT, SPLASH_DEFAULTS } from './defaults.js';
import { parseMac, parseMinutes, parseNextPage, parseSplashText, parseWifiName } from './validate.js';
import type { Logo, PublicWifi, Splash } from '../types.js';

const MAX_FILE_BYTES = 65_536;

export interface PublicWifiChanges {
  /** A name, or "off". */
  publicWifi?: string;
  guestLimit?: string;
  /** "on" or "off". Any of the rest switches it on too. */
  splash?: string;
  splashText?: string;
  splashTextFile?: string;
  logo?: Logo | null;
  splashNext?: string;
  splashIdle?: string;
  splashSession?: string;
  splashSkip?: string[];
  splashUnskip?: string[];
}

export function isNone(text: string): boolean {
  return /^(off|none)$/i.test(text.trim());
}

export function changePublicWifi(inForce: PublicWifi | undefined, changes: PublicWifiChanges): PublicWifi | undefined {
  const { publicWifi: name = inForce?.name, guestLimit } = changes;
  const splash = changeSplash(inForce?.splash ?? null, changes);
  if (name === undefined || isNone(changes.publicWifi ?? '')) {
    if (guestLimit === undefined && (splash === null || splash === inForce?.splash)) return undefined;
    throw new InputError('Guests and a splash page need a public Wi-Fi. Switch it on with --public-wifi NAME.');
  }
  return {
    name: readAt('--public-wifi', () => parseWifiName(name)),
    limit: read('--guest-limit', guestLimit, parseLimit) ?? inForce?.limit ?? GUEST_LIMIT,
    splash,
  };
}

function read<Value>(option: string, text: string | undefined, parse: (text: string) => Value): Value | undefined {
  return text === undefined ? undefined : readAt(option, () => parse(text));
}

/** Gives `inForce` itself if nothing is said of it. */
function changeSplash(inForce: Splash | null, changes: PublicWifiChanges): Splash | null {
  const { splashTextFile: file } = changes;
  const given = Object.entries({
    text:
      file === undefined
        ? read('--splash-text', changes.splashText, parseSplashText)
        : read(file, readText(file, { maxBytes: MAX_FILE_BYTES, what: "splash page's text" }), parseSplashText),
    logo: changes.logo,
    next: read('--splash-next', changes.splashNext, (text) => (isNone(text) ? null : parseNextPage(text))),
    idleMinutes: read('--splash-idle', changes.splashIdle, parseMinutes),
    sessionMinutes: read('--splash-session', changes.splashSession, parseMinutes),
    skip: changeSkipped(inForce?.skip ?? [], changes),
  } satisfies Partial<Splash>).filter(([, value]) => value !== undefined);
  const on = read('--splash', changes.splash, parseBoolean);
  if (given.length === 0) return on === false ? null : (inForce ?? (on ? SPLASH_DEFAULTS : null));
  if (on === false) throw new InputError('--splash off removes the whole page. Leave out the other --splash options.');
  return { ...(inForce ?? SPLASH_DEFAULTS), ...Object.fromEntries(given) };
}

function changeSkipped(inForce: string[], { splashSkip, splashUnskip }: PublicWifiChanges): string[] | undefined {
  if (!splashSkip && !splashUnskip) return undefined;
  const addresses = (option: string, lists: string[] = []): string[] =>
    readAt(option, () => lists.flatMap(splitList).map(parseMac));
  const removed = splashUnskip?.includes('all') ? inForce : addresses('--splash-unskip', splashUnskip);
  const unknown = removed.find((address) => !inForce.includes(address));
  if (unknown) throw new InputError(`--splash-unskip: ${unknown} does not skip the page. See "rooftop settings show".`);
  return [...inForce.filter((address) => !removed.includes(address)), ...addresses('--splash-skip', splashSkip)];
}
