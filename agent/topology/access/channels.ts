// The rule by which access radios get their channels. The mesh is planned first and without them, so they always yield.
import { overlaps } from '../../../modules/radio-model.js';
import type { AccessPlace, Rival } from './place.js';
import type { AccessMove } from '../records.js';

/**
 * What sharing a channel costs. A link on the same roof would take turns with every frame of the house, and a
 * neighbour's link carries other houses' traffic, so neither is given up for the house's own comfort. `foreign` is for a
 * channel that is always busy. A radio at arm's length also deafens a link on the 5 GHz channel `beside` its own.
 */
const COST = { own: 1000, sibling: 100, neighbour: 20, beside: 10, foreign: 10, idle: 4, peer: 3 };
/** A move interrupts the house. This is a fifth of the airtime, and more than measurements wander by. */
const WORTH_A_MOVE = 2;

export interface Clashes {
  rivals: Rival[];
  beside: Rival[];
  peers: AccessPlace[];
  /** The share of airtime that foreign networks take. */
  busy: number;
}

export function clashesOn(site: AccessPlace[], place: AccessPlace, channel: number): Clashes {
  const rivals = place.rivals.filter(({ covers }) => covers.some((one) => overlaps(one, channel)));
  const adjoins = (rival: Rival): boolean =>
    rival.kind === 'own' && channel > 14 && rival.covers.some((one) => Math.abs(one - channel) === 4);
  return {
    rivals,
    beside: place.rivals.filter((rival) => adjoins(rival) && !rivals.includes(rival)),
    peers: place.peers.map((at) => site[at]).filter((peer) => peer.channel !== null && overlaps(peer.channel, channel)),
    busy: place.busy.find((each) => each.channel === channel)?.share ?? 0,
  };
}

function costOn(site: AccessPlace[], place: AccessPlace, channel: number): number {
  const { rivals, beside, peers, busy } = clashesOn(site, place, channel);
  return [
    ...rivals.map(({ kind }) => COST[kind]),
    ...peers.map(({ node }) => (node === place.node ? COST.sibling : COST.peer)),
  ].reduce((sum, cost) => sum + cost, beside.length * COST.beside + busy * COST.foreign);
}

/**
 * The moves that are worth making, of the radios that are `movable`. Each radio chooses after those before it have
 * moved. Two radios cost each other the same, so every move lowers the sum of all costs, and moves come to an end.
 */
export function chooseAccessMoves(given: AccessPlace[], movable: (place: AccessPlace) => boolean): AccessMove[] {
  const site = given.map((place) => ({ ...place }));
  return site.filter(movable).flatMap((place) => {
    const { node, radio, channels, channel: present } = place;
    // Houses that start together and know nothing of each other should not all take the first channel.
    const order = channels.map((_, at) => channels[(at + node) % channels.length]);
    const costs = order.map((channel) => costOn(site, place, channel));
    const least = Math.min(...costs);
    const gain = (costs[order.indexOf(present ?? 0)] ?? Infinity) - least;
    if (order.length === 0 || gain < WORTH_A_MOVE) return [];
    place.channel = order[costs.indexOf(least)];
    return { node, radio, channel: place.channel };
  });
}
