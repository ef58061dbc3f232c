// Writes the commands that player.cc reads, one a line. Nodes and senders go by number, so no name reaches it.
//
//   seed N
//   radio NODE WIDTH RTS TRIES          the next sender: a radio of the mesh
//   foreign BUSY                        the next sender: a network that takes that share of the air
//   reach FROM TO DBM GRASP LOSS        how one sender's frames arrive at another
//   air CHILD PARENT MCS_UP MCS_DOWN    an uplink between two radios
//   cable CHILD PARENT MBIT             an uplink between two nodes
//   download NODE, upload NODE          the next flow, between that node and its gateway
//   start                               opens the flows
//   play CAP SECONDS                    prints the bytes that arrive on each flow meanwhile
import { USABLE_DBM } from '../../modules/radio-model.js';
import { nodeOf } from '../scenario/scenario.js';
import type { Network, Sender } from './network.js';
import { findsPreamble, spillInto } from './spectrum.js';

export const CABLE_RATE = 1000;
/** Mbit/s at 20 MHz, by MCS. */
const RATES = [6.5, 13, 19.5, 26, 39, 52, 58.5, 65];
/** A receiver adds a frame's energy to the noise, also waits for its end, or also reads it and so obeys an RTS. */
const GRASP = { energy: 0, preamble: 1, content: 2 };
/** A tenth of the noise in 20 MHz. */
const NEGLIGIBLE_DBM = -104;

export interface Traffic {
  up: boolean;
  tries: number;
  seed: number;
  steps: { cap: number; seconds: number }[];
}

/** The flows are in the order of the network's routes. */
export function scriptOf(network: Network, { up, tries, seed, steps }: Traffic): string {
  const { radios, foreign, signals, routes } = network;
  const senders = new Map<Sender, number>([...radios, ...foreign].map((sender, index) => [sender, index]));
  const hops = [...routes.values()].map(([hop]) => hop);
  const nodes = [...new Set(hops.flatMap(({ node, parent }) => [parent, node]))];
  const reaches = [...signals].flatMap(([from, receivers]) =>
    [...receivers].flatMap(([to, { dBm, loss }]) => {
      const level = Number((dBm + spillInto(from, to)).toFixed(2));
      if (level <= NEGLIGIBLE_DBM) return [];
      return [['reach', senders.get(from), senders.get(to), level, graspOf(from, to, level), loss]];
    }),
  );
  const commands = [
    ['seed', seed],
    ...radios.map(({ name, width, rts }) => ['radio', nodes.indexOf(nodeOf(name)), width, Number(rts), tries]),
    ...foreign.map(({ busy }) => ['foreign', busy]),
    ...reaches,
    ...hops.map(({ node, parent, air }) =>
      air
        ? ['air', senders.get(air.own), senders.get(air.parent), RATES.indexOf(air.rateUp), RATES.indexOf(air.rateDown)]
        : ['cable', nodes.indexOf(node), nodes.indexOf(parent), CABLE_RATE],
    ),
    ...hops.map(({ node }) => [up ? 'upload' : 'download', nodes.indexOf(node)]),
    ['start'],
    ...steps.map(({ cap, seconds }) => ['play', cap, seconds]),
  ];
  return commands.map((words) => `${words.join(' ')}\n`).join('');
}

function graspOf(from: Sender, to: Sender, dBm: number): number {
  if (dBm < USABLE_DBM || !findsPreamble(from, to)) return GRASP.energy;
  return from.channel === to.channel && from.width === to.width ? GRASP.content : GRASP.preamble;
}
