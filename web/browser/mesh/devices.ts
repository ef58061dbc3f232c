import type { LocalView } from '../../../agent/topology/snapshot.js';
import type { Clients } from '../../model/clients.js';
import { channelText, count, phrase } from '../../model/words.js';
import type { Child } from '../dom.js';
import { facts } from './parts.js';
import { bytesText } from './units.js';

/** Who is on one node, and on which of its access radios. */
export function deviceFacts(clients: Clients, { wifi, guests }: Pick<LocalView, 'wifi' | 'guests'>): Child {
  const radios = (wifi?.radios ?? []).map(({ name, channel, onAir, ...on }) => [
    `Wi-Fi on ${name}`,
    onAir ? phrase(channel !== null && channelText({ channel }), count(on.house + on.guests, 'device')) : 'off the air',
  ]);
  const admitted = guests && guests.admitted > 0 && `${guests.admitted} past the splash page`;
  return facts({
    House: phrase(String(clients.house), wifi && `${clients.house - clients.other} on Wi-Fi`),
    Guests: (guests || clients.guests > 0) && phrase(String(clients.guests), admitted),
    'Guest traffic': guests && `${bytesText(guests.downloaded)} down, ${bytesText(guests.uploaded)} up`,
    ...Object.fromEntries(radios),
  });
}
