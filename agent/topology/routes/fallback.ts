// Ways over any link that carries link state, for whatever the planned links do not reach.
import { Heap } from '../../../modules/graph/heap.js';
import { can, CAPABILITY } from '../capabilities.js';
import type { Database } from '../database.js';
import { isTunnel } from '../islands.js';
import type { LinksRecord } from '../records.js';

export type Link = LinksRecord['links'][number];

/** In hops. A link outside the plan may share its air with others; the last three are for want of anything else. */
const COST = { planned: 1, unplanned: 2, poor: 16, unsteady: 64, tunnel: 4096 };

/** The links of a node that their far ends list too, with the worse word of the two on each. */
export function* linksOf(database: Database, node: number): Generator<Link> {
  for (const link of database.get(node, 'links')?.links ?? []) {
    const back = database
      .get(link.node, 'links')
      ?.links.find((end) => end.node === node && end.slot === link.peerSlot && end.peerSlot === link.slot);
    if (back) yield { ...link, poor: link.poor || back.poor, planned: link.planned && back.planned };
  }
}

/** The nodes that the routing module can reach from `self`. */
export function plannedReach(database: Database, self: number): Set<number> {
  const reached = new Set([self]);
  for (const node of reached) for (const link of linksOf(database, node)) if (link.planned) reached.add(link.node);
  return reached;
}

/** For each node, nearest first, the link of `self` that leads there. Every node on the way must lay such routes too. */
export function fallbackWays(database: Database, self: number): Map<number, Link> {
  const ways = new Map<number, Link>();
  const offers = new Heap<{ node: number; first: Link | null }>();
  offers.push(0, { node: self, first: null });
  for (const { key: cost, item } of offers.drain()) {
    const { node, first } = item;
    if (ways.has(node) || !can(database, node, CAPABILITY.fallbackRoutes)) continue;
    if (first) ways.set(node, first);
    const toll = database.get(node, 'info')?.unsteady ? COST.unsteady : 0;
    for (const link of linksOf(database, node)) {
      const step = link.poor ? COST.poor : link.planned ? COST.planned : COST.unplanned;
      const detour = isTunnel(database, node, link.slot) ? COST.tunnel : 0;
      if (link.node !== self && !ways.has(link.node))
        offers.push(cost + toll + step + detour, { node: link.node, first: first ?? link });
    }
  }
  return ways;
}
