// An island is the nodes that reach each other without a tunnel.
import type { Database } from './database.js';

export function isTunnel(database: Database, node: number, slot: number): boolean {
  return Boolean(database.cardOf(node, slot)?.tunnel);
}

/** `ends` gives the far nodes of a node's links, tunnels left out. */
export function islandOf<Node>(self: Node, ends: (node: Node) => Node[]): Set<Node> {
  const island = new Set([self]);
  for (const node of island) for (const far of ends(node)) island.add(far);
  return island;
}
