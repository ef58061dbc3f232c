import { pathKey } from '../../modules/graph/paths.js';
import { sameUplink } from '../../modules/graph/tree.js';
import { MAX_COST } from '../topology/routes/routing-view.js';
import type { Ground } from './layout/ground.js';
import type { Layout } from './layout/layout.js';
import { tunnelDelay } from './layout/tunnels.js';

/** Both by radio. `peers` has the cost of the link to each peer. */
export interface Costs {
  interfaces: number[];
  peers: Map<number, number>[];
}

/** The fastest radio link costs 10, the slowest good one 100, and a gigabit wire 1. */
const REFERENCE_RATE = 650;
const WORST_LINK_COST = 1000;
/** A running cost is kept until the link's quality calls for one that is this many times higher or lower. */
const LOYALTY = 2;
/** A tunnel costs as much as this many of the worst links, so that even a bad detour on the island beats it. */
const TUNNEL_IN_LINKS = 16;
/** Its delay adds to that, and at most doubles it. */
const COST_PER_MS = 10;

/**
 * Costs under which every node's strictly shortest way to a gateway is its uplink, whether routing reads one cost for
 * an interface or one for each peer.
 */
export function chooseCosts(ground: Ground, layout: Layout): Costs {
  // Only a chain of hundreds of slow links overflows; it then gives up detail to keep its routes.
  for (let ceiling = WORST_LINK_COST; ; ceiling = Math.ceil(ceiling / 4)) {
    const costs = costsUpTo(ground, layout, ceiling);
    const fits = costs.peers.every((peers) => [...peers.values()].every((cost) => cost <= MAX_COST));
    if (ceiling === 1 || (fits && costs.interfaces.every((cost) => cost <= MAX_COST))) return costs;
  }
}

function costsUpTo(ground: Ground, layout: Layout, ceiling: number): Costs {
  const { site, running, paths } = ground;
  const nodeOf = (radio: number): number => site.radios[radio].node;
  const quality = (a: number, b: number): number => {
    const path = paths.get(pathKey(site, a, b))!;
    const delay = tunnelDelay(site, path);
    const toll = TUNNEL_IN_LINKS * ceiling;
    if (delay !== null) return toll + Math.min(toll, Math.round(COST_PER_MS * delay));
    return Math.min(ceiling, Math.max(1, Math.round(REFERENCE_RATE / path.rate)));
  };
  // Beside its toll, no change of a tunnel's delay would overcome loyalty.
  const heldCost = (a: number, b: number): number | undefined =>
    site.radios[a].tunnel ? undefined : running.peers[a].get(b);
  const settle = (wanted: number, held: number | undefined, least = 1): number =>
    held !== undefined && held >= least && held <= wanted * LOYALTY && held * LOYALTY >= wanted ? held : wanted;

  const distance = distances(ground, layout, (node, least) => {
    const { from, to } = layout.uplinks[node]!;
    const same = sameUplink(layout.uplinks[node], running.uplinks[node]);
    return settle(Math.max(least, quality(from, to)), same ? heldCost(from, to) : undefined, least);
  });
  const drop = (from: number, to: number): number => distance[nodeOf(from)] - distance[nodeOf(to)];

  const peers = site.radios.map(() => new Map<number, number>());
  const carried = site.radios.map(() => 0);
  for (const { from, to } of layout.uplinks.filter((uplink) => uplink !== null)) {
    peers[from].set(to, drop(from, to));
    peers[to].set(from, drop(from, to));
    carried[to] = Math.max(carried[to], drop(from, to));
  }
  for (const { a, b } of layout.backups) {
    // Dearer than the gap between its ends, so that traffic keeps off it on the way from a gateway too.
    const gap = Math.abs(drop(a, b));
    const cost = settle(gap + quality(a, b), heldCost(a, b), gap + 1);
    peers[a].set(b, cost);
    peers[b].set(a, cost);
  }

  const interfaces = peers.map((costs, radio) => {
    const uplink = layout.uplinks[nodeOf(radio)];
    if (uplink?.from === radio) return drop(radio, uplink.to);
    const least = Math.max(1, ...[...costs.keys()].map((peer) => drop(radio, peer) + 1));
    return carried[radio] > 0 ? Math.max(least, carried[radio]) : Math.max(least, ...costs.values());
  });
  return { interfaces, peers };
}

/** By node: the cost of its route. `costOf` picks that of an uplink, which must be `least` or more. */
function distances({ site }: Ground, layout: Layout, costOf: (node: number, least: number) => number): number[] {
  const parent = layout.uplinks.map((uplink) => (uplink ? site.radios[uplink.to].node : -1));
  const nearer = parent.map((above) => (above < 0 ? [] : [above]));
  const order = (radio: number, peerRadio: number): void => {
    const [{ node }, { node: peer }] = [site.radios[radio], site.radios[peerRadio]];
    if (layout.uplinks[node]?.from === radio && parent[peer] >= 0) nearer[peer].push(parent[node]);
  };
  for (const { a, b } of layout.backups) {
    order(a, b);
    order(b, a);
  }
  const further = site.nodes.map((): number[] => []);
  nearer.forEach((list, node) => list.forEach((other) => further[other].push(node)));
  const waiting = nearer.map((list) => list.length);
  const distance = site.nodes.map(() => 0);
  const ready = waiting.flatMap((count, node) => (count === 0 ? [node] : []));
  for (const node of ready) {
    if (parent[node] >= 0) {
      const above = distance[parent[node]];
      distance[node] = above + costOf(node, Math.max(...nearer[node].map((other) => distance[other])) + 1 - above);
    }
    for (const next of further[node]) if (--waiting[next] === 0) ready.push(next);
  }
  return distance;
}
