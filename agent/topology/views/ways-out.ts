// The way that each node's traffic takes to the Internet now, which after a fault is not the planned one.
import { Heap } from '../../../modules/graph/heap.js';
import type { Database } from '../database.js';
import { workingLinks } from '../diagnosis.js';
import { linksOf } from '../routes/fallback.js';
import type { LinkEnd, Part } from '../part.js';
import { costNow } from '../routes/routing-view.js';

/** Fallback routes serve only where planned links do not, so this is above any planned route's cost. */
const UNPLANNED_COST = 2 ** 32;

export interface WayOut {
  gateway: number;
  /** Null on that gateway. */
  next: LinkEnd | null;
}

/** For each node that has a way to a gateway which offers the default route, the nearest first. */
export function waysOut(database: Database, part: Part): Map<number, WayOut> {
  const arriving = new Map(
    [...part.nodes].map((node) => [node, [] as { from: number; link: LinkEnd; cost: number }[]]),
  );
  const offers = new Heap<WayOut & { node: number }>();
  for (const from of [...part.nodes].sort((a, b) => a - b)) {
    if (database.get(from, 'state')?.upstream) offers.push(0, { node: from, gateway: from, next: null });
    const unsteady = database.get(from, 'info')?.unsteady ?? false;
    for (const link of workingLinks(database, from)) {
      arriving.get(link.node)?.push({ from, link, cost: costNow(link.cost, link.poor, unsteady) });
    }
    for (const link of linksOf(database, from)) {
      arriving.get(link.node)?.push({ from, link, cost: UNPLANNED_COST + costNow(1, link.poor, unsteady) });
    }
  }
  const ways = new Map<number, WayOut>();
  for (const { key, item } of offers.drain()) {
    const { node, gateway, next } = item;
    if (ways.has(node)) continue;
    ways.set(node, { gateway, next });
    for (const { from, link, cost } of arriving.get(node)!) {
      if (!ways.has(from)) offers.push(key + cost, { node: from, gateway, next: link });
    }
  }
  return ways;
}
