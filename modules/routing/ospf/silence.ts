// What to make of a neighbour that ospfd has not heard, where its dead interval is long.
import { networkOf } from '../../ipv4.js';
import type { RoutingInterface } from '../types.js';
import { DEAD_SECONDS, ROUTER, WATCHED_DEAD_SECONDS, type Dialect } from './sections.js';
import type { OspfNeighbour } from './vty.js';

/** Three hellos in a row are missing, which is all that the short dead interval allows too. */
export const SILENT_SECONDS = 3.5;

export interface Adjacency extends OspfNeighbour {
  subnet: string;
  /** Seconds since ospfd took a hello from it. */
  silence: number;
  /** Whether the agent watches it, and hears it. */
  vouchedFor: boolean;
}

/** The neighbours on mesh interfaces that ospfd would keep for longer than the short dead interval. */
export function patientAdjacencies(neighbours: OspfNeighbour[], interfaces: readonly RoutingInterface[]): Adjacency[] {
  return neighbours.flatMap((neighbour) => {
    const { address, deadIn } = neighbour;
    const mesh = interfaces.find(({ name }) => name === neighbour.interface);
    // A timer keeps the length that it began with, so it tells which interval was in force even just after a change.
    if (!mesh || deadIn === null || deadIn <= DEAD_SECONDS) return [];
    const vouchedFor = mesh.watched === true && mesh.peers.includes(address) && !mesh.lost?.includes(address);
    return { ...neighbour, subnet: networkOf(mesh.address), silence: WATCHED_DEAD_SECONDS - deadIn, vouchedFor };
  });
}

/** The commands that end the adjacencies in `dead`, and as few others of `all` as can be. */
export function clearCommands(dead: Adjacency[], all: OspfNeighbour[], dialect: Dialect): string[] {
  if (dialect === 'quagga') {
    // It cannot clear one neighbour, so the whole cell leaves the area and joins again.
    const lines = [...new Set(dead.map(({ subnet }) => `network ${subnet} area 0`))];
    return ['configure terminal', ROUTER, ...lines.flatMap((line) => [`no ${line}`, line]), 'end'];
  }
  const alive = all.filter((each) => !dead.some((gone) => isSame(gone, each)));
  const targets = dead.map(({ neighbour, interface: name }) => {
    // FRR clears a router on every interface at once, and two nodes may have two links.
    const byRouter = alive.filter((each) => each.neighbour === neighbour).length;
    const byInterface = alive.filter((each) => each.interface === name).length;
    return byRouter <= byInterface ? `neighbor ${neighbour}` : `interface ${name}`;
  });
  return [...new Set(targets)].map((target) => `clear ip ospf ${target}`);
}

function isSame(a: OspfNeighbour, b: OspfNeighbour): boolean {
  return a.neighbour === b.neighbour && a.interface === b.interface && a.address === b.address;
}
