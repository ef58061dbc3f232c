// The devices at one node, each counted once.
import type { LocalView } from '../../agent/topology/snapshot.js';

const LAST_2_GHZ_CHANNEL = 14;

export interface Clients {
  /** `house` and `guests` add up to it, and so do `wifi` and `other`. */
  total: number;
  house: number;
  guests: number;
  wifi: number;
  wifi24: number;
  wifi5: number;
  /** On a cable, or on an access point of the house's own. */
  other: number;
}

/** Null if the node counts none, as it gives no leases and has no access radio. */
export function clientsOf({ lan, wifi }: Pick<LocalView, 'lan' | 'wifi'>): Clients | null {
  const leases = lan?.clients ?? null;
  if (leases === null && !wifi) return null;
  const on = { house: 0, guests: 0, wifi24: 0, wifi5: 0 };
  for (const { channel, house, guests } of wifi?.radios ?? []) {
    on.house += house;
    on.guests += guests;
    if (channel !== null) on[channel <= LAST_2_GHZ_CHANNEL ? 'wifi24' : 'wifi5'] += house + guests;
  }
  // The house's devices on Wi-Fi hold leases too.
  const house = Math.max(leases ?? 0, on.house);
  return { ...on, total: house + on.guests, house, wifi: on.house + on.guests, other: house - on.house };
}
