import { MAX_RADIOS } from '../../topology/records.js';
import type { InterfaceInfo } from '../io.js';
import type { SavedState } from '../saved-state.js';

const MAX_CARDS = 4 * MAX_RADIOS;

type Card = SavedState['cards'][number];

/**
 * Gives each card a slot that outlasts its name, and notes it in `cards`. Cards can share an address (VLANs), change
 * their name, or be replaced under the same one.
 */
export function slotsFor(interfaces: InterfaceInfo[], cards: Card[]): Map<InterfaceInfo, number> {
  const slots = new Map<InterfaceInfo, number>();
  const ordered = [...interfaces].sort((a, b) => (a.permanentMac + a.name < b.permanentMac + b.name ? -1 : 1));
  const matches: ((card: Card, info: InterfaceInfo) => boolean)[] = [
    (card, info) => card.mac === info.permanentMac && card.name === info.name,
    (card, info) => card.mac === info.permanentMac,
    (card, info) => card.name === info.name,
    () => cards.length >= MAX_CARDS,
  ];
  for (const match of matches) {
    for (const info of ordered.filter((candidate) => !slots.has(candidate))) {
      const card = cards.find((known) => ![...slots.values()].includes(known.slot) && match(known, info));
      if (card) slots.set(info, card.slot);
    }
  }
  for (const info of ordered) {
    const slot = slots.get(info) ?? cards.length;
    cards[slot] = { slot, mac: info.permanentMac, name: info.name };
    slots.set(info, slot);
  }
  return slots;
}
