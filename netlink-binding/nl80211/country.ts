import { put } from '../core/attributes.js';
import { LinuxError, tolerating } from '../core/errors.js';
import { eventually } from '../core/waiting.js';
import type { Nl80211 } from './client.js';
import { ATTRIBUTE, COMMAND } from './numbers.js';

/** The kernel may first have to load its regulatory database and check the signature. */
const COUNTRY_TIMEOUT_MS = 4000;
/** What the kernel calls the overlap of two countries' rules, which a card with a country of its own brings about. */
const INTERSECTION = '98';

/** Two letters, or digits such as 00 for no country; null without a wireless stack. */
async function readCode(nl80211: Nl80211): Promise<string | null> {
  const replies = await tolerating(['ENOENT'], nl80211.request(COMMAND.getCountry, []));
  return replies?.[0].text(ATTRIBUTE.country) ?? null;
}

export async function readCountry(nl80211: Nl80211): Promise<string | null> {
  const code = await readCode(nl80211);
  return code !== null && (/^[A-Z]{2}$/.test(code) || code === INTERSECTION) ? code : null;
}

/** The two letters that another program can ask for without changing anything. */
export async function countryToRepeat(nl80211: Nl80211): Promise<string | null> {
  const country = await readCountry(nl80211);
  return country === INTERSECTION ? nl80211.requestedCountry : country;
}

export function watchRules(nl80211: Nl80211, listener: () => void): Promise<() => void> {
  const changes = [COMMAND.countryChanged, COMMAND.cardCountryChanged, COMMAND.beaconOpenedChannel, COMMAND.eventsLost];
  return nl80211.listen((event) => changes.includes(event) && listener());
}

export async function requestCountry(nl80211: Nl80211, country: string): Promise<void> {
  if (!/^[a-z]{2}$/i.test(country)) throw new LinuxError('invalid', 'a country is two letters, such as NZ');
  const wanted = country.toUpperCase();
  const before = await readCode(nl80211);
  if (before === null) throw new LinuxError('unsupported', 'the kernel has no wireless stack (cfg80211)');
  nl80211.requestedCountry = wanted;
  if (before === wanted) return;
  await nl80211.request(COMMAND.requestCountry, [put.text(ATTRIBUTE.country, wanted)]);
  const inForce = async (): Promise<boolean> => [wanted, INTERSECTION].includes((await readCode(nl80211)) ?? '');
  if (!(await eventually(COUNTRY_TIMEOUT_MS, inForce))) {
    throw new LinuxError('not-applied', 'the kernel has no rules for it; check the code, and install wireless-regdb');
  }
}
