import type { Database } from '../database.js';

/** For each node in reach, the neighbour of `self` that leads there in the fewest hops, over poor links only if it must. */
export function firstHops(database: Database, self: number): Map<number, number> {
  const hops = new Map<number, number>();
  for (let round = [{ node: self, via: self }]; round.length > 0;) {
    const overPoorLinks: typeof round = [];
    for (const { node, via } of round) {
      if (hops.has(node)) continue;
      hops.set(node, via);
      for (const { node: far, poor } of database.get(node, 'links')?.links ?? []) {
        if (hops.has(far) || !database.get(far, 'links')?.links.some((link) => link.node === node)) continue;
        (poor ? overPoorLinks : round).push({ node: far, via: node === self ? far : via });
      }
    }
    round = overPoorLinks;
  }
  return hops;
}
