import { existsSync } from 'node:fs';
import type { Attributes } from '../core/attributes.js';
import { attempt, LinuxError, tolerating } from '../core/errors.js';
import { PROTOCOL, RequestSocket } from '../core/socket.js';
import { Nl80211, type Card } from '../nl80211/client.js';
import { Companion, isCompanion } from '../nl80211/companion.js';
import { readCountry, requestCountry, watchRules } from '../nl80211/country.js';
import { readDomain } from '../nl80211/domain.js';
import { Nl80211Driver } from '../nl80211/driver.js';
import { hasFallenBack } from '../nl80211/mesh-label.js';
import { ATTRIBUTE, COMMAND, INTERFACE_TYPE } from '../nl80211/numbers.js';
import { StaleSessions } from '../nl80211/stale-sessions.js';
import { Interfaces } from '../rtnetlink/interfaces.js';
import { WextDriver, wirelessTools } from '../wext/driver.js';
import type { Law } from './driver.js';
import { ManagedRadio } from './managed-radio.js';
import type { Radio, RadioMode, RadioOptions, Radios, WirelessInterface } from './types.js';
import { findRadioPrograms, userOf } from './users.js';

export class KernelRadios implements Radios {
  private readonly closing = new AbortController();
  private readonly rtnetlink = new RequestSocket(PROTOCOL.route);
  private readonly links = new Interfaces(this.rtnetlink);
  private readonly nl80211 = new Nl80211(this.closing.signal);
  private readonly sessions = new StaleSessions(this.nl80211);

  list(): Promise<string[]> {
    return attempt('nl80211', 'list radios', async () => this.names(await this.modernRadios()));
  }

  inspect(): Promise<WirelessInterface[]> {
    return attempt('nl80211', 'list radios', async () => {
      const modern = await this.modernRadios();
      const names = await this.names(modern);
      const programs = names.length > 0 ? findRadioPrograms() : [];
      return names.map((name) => {
        const state = modern.get(name);
        const monitor = state?.unsigned(ATTRIBUTE.type) === INTERFACE_TYPE.monitor;
        return { name, phy: state?.unsigned(ATTRIBUTE.wiphy) ?? null, monitor, user: userOf(name, state, programs) };
      });
    });
  }

  open(name: string, options: RadioOptions = {}): Promise<Radio> {
    return attempt(name, 'use it as a radio', async () => {
      const card = await this.card(name);
      const isModern = (await this.modernRadios()).has(name);
      if (!isModern && !hasWirelessExtensions(name)) throw new LinuxError('unsupported', 'it is not wireless');
      return openCard(card, isModern ? new Nl80211Driver(card, this.sessions, options.sae) : null, options);
    });
  }

  setSecondInterface(name: string, place: { channel: number; ht: boolean } | null): Promise<void> {
    return attempt(name, `${place ? 'add' : 'remove'} a second interface`, async () => {
      const companion = new Companion(await this.card(name));
      await (place ? companion.makeAccessPoint(place.channel, place.ht) : companion.remove());
    });
  }

  country(): Promise<string | null> {
    return attempt('nl80211', 'read the country', () => readCountry(this.nl80211));
  }

  setCountry(country: string): Promise<void> {
    return attempt('nl80211', `set the country ${country}`, () => requestCountry(this.nl80211, country));
  }

  watchRules(listener: () => void): Promise<() => void> {
    return attempt('nl80211', 'follow the country', () => watchRules(this.nl80211, listener));
  }

  close(): void {
    this.closing.abort();
    this.rtnetlink.close();
  }

  private async card(name: string): Promise<Card> {
    return { name, index: await this.links.index(name), nl80211: this.nl80211, links: this.links };
  }

  private async modernRadios(): Promise<Map<string, Attributes>> {
    const found = (await tolerating(['ENOENT'], this.nl80211.dump(COMMAND.getInterface, []))) ?? [];
    return new Map(found.map((state) => [state.text(ATTRIBUTE.name) ?? '', state]));
  }

  private async names(modern: Map<string, Attributes>): Promise<string[]> {
    const names = (await this.links.list()).map(({ name }) => name);
    return names.filter((name) => !isCompanion(name) && (modern.has(name) || hasWirelessExtensions(name)));
  }
}

/** Chooses the driver and the mode. `modern` is null for a card without nl80211. */
export async function openCard(card: Card, modern: Nl80211Driver | null, options: RadioOptions): Promise<Radio> {
  const { name, nl80211, links } = card;
  const { driver = 'auto', mode = 'auto', sae } = options;
  if (!modern && driver === 'nl80211') throw new LinuxError('unsupported', 'its driver lacks nl80211; use wext');
  const readLaw = async (): Promise<Law> => (await readDomain(nl80211, null)).law;
  const chosen =
    modern && driver !== 'wext' ? modern : new WextDriver(name, wirelessTools(nl80211.closing), modern, readLaw);
  const { modes } = await chosen.capabilities();
  const wanted: RadioMode[] = mode === 'auto' ? ['mesh', 'adhoc'] : [mode];
  // Ad-hoc has no SAE, and must never stand in for it unencrypted.
  const possible = wanted.filter((one) => modes.includes(one) && (one === 'mesh' || !sae));
  if (possible.length > 1 && (await hasFallenBack(card))) possible.shift();
  const [first = null, spare = null] = possible;
  return new ManagedRadio(name, chosen === modern ? 'nl80211' : 'wext', first, chosen, links, spare);
}

function hasWirelessExtensions(name: string): boolean {
  return existsSync(`/sys/class/net/${name}/wireless`);
}
