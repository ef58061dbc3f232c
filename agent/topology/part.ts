import { isRadarOn } from '../../modules/limits.js';
import { countCapabilities } from './capabilities.js';
import type { Content, Database } from './database.js';
import type { Assignment } from './plan.js';
import { KIND, type InfoRecord, type LinksRecord } from './records.js';

/** The nodes that can exchange link state with this one. */
export interface Part {
  nodes: Set<number>;
  planner: number;
  hasGateway: boolean;
}

export type LinkEnd = Pick<LinksRecord['links'][number], 'slot' | 'node' | 'peerSlot'>;

/** How `link` of `node` is doing, by the word of both ends. */
export function linkState(database: Database, node: number, link: LinkEnd): 'up' | 'poor' | 'down' {
  const find = (from: number, slot: number, to: number, peerSlot: number): { poor: boolean } | undefined =>
    database.get(from, 'links')?.links.find((end) => end.node === to && end.slot === slot && end.peerSlot === peerSlot);
  const there = find(link.node, link.peerSlot, node, link.slot);
  const here = there && find(node, link.slot, link.node, link.peerSlot);
  if (!here) return 'down';
  return here.poor || there.poor ? 'poor' : 'up';
}

export function findPart(database: Database, self: number): Part {
  const nodes = new Set([self]);
  spread(database, nodes, [self]);
  return elect(database, nodes);
}

/**
 * What `findPart` would give now, if only the records of `changed` differ since it gave `part`, and `mayShrink` was
 * true of none from inside. It is `part` itself if nobody has joined.
 */
export function growPart(database: Database, part: Part, changed: Iterable<number>): Part {
  const edge: number[] = [];
  for (const node of changed) {
    const inside = part.nodes.has(node);
    for (const { node: far } of database.get(node, 'links')?.links ?? []) {
      if (part.nodes.has(far) !== inside) edge.push(inside ? node : far);
    }
  }
  if (edge.length === 0) return part;
  const nodes = new Set(part.nodes);
  spread(database, nodes, edge);
  return nodes.size > part.nodes.size ? elect(database, nodes) : part;
}

/** Whether a member's new `info` or `links` record can take a node, the gateway or the planner from its part. */
export function mayShrink(old: Content | undefined, fresh: Content): boolean {
  if (fresh.kind === KIND.info) {
    const [before, after] = [old?.value, fresh.value] as (InfoRecord | undefined)[];
    return !before || !after || rankOf(before, true) !== rankOf(after, true);
  }
  const [before, after] = [old?.value, fresh.value] as (LinksRecord | undefined)[];
  return before?.links.some(({ node }) => !after?.links.some((link) => link.node === node)) ?? false;
}

/** Each term outweighs those after it. */
function rankOf(info: InfoRecord | undefined, byCapability: boolean): number {
  if (info?.barred) return -1;
  const capabilities = byCapability ? countCapabilities(info?.capabilities ?? 0) : 0;
  return (info?.planner ? 128 : 0) + 2 * capabilities + (info?.gateway ? 1 : 0);
}

/**
 * The planner is a willing node, the most capable, a gateway if possible, with the lowest id. A node that announces no
 * capabilities does not weigh them either, and a part can follow only one planner, so then nobody does. It is 0 if the
 * operator allows none of them to plan.
 */
function elect(database: Database, nodes: Set<number>): Part {
  const infos = Array.from(nodes, (node) => database.get(node, 'info'));
  const byCapability = infos.every((info) => info?.capabilities !== 0);
  let planner = 0;
  let bestRank = -1;
  let at = 0;
  for (const node of nodes) {
    const rank = rankOf(infos[at++], byCapability);
    if (rank > bestRank || (rank === bestRank && node < planner)) [bestRank, planner] = [rank, node];
  }
  return { nodes, planner, hasGateway: infos.some((info) => info?.gateway) };
}

/** Adds all that the members in `waiting` lead to. */
function spread(database: Database, nodes: Set<number>, waiting: number[]): void {
  for (const node of waiting) {
    for (const { node: far } of database.get(node, 'links')?.links ?? []) {
      if (nodes.has(far) || !database.get(far, 'links')?.links.some((link) => link.node === node)) continue;
      if (!database.get(far, 'info')) continue;
      nodes.add(far);
      waiting.push(far);
    }
  }
}

export function assignmentOf(database: Database, node: number): Assignment | null {
  return database.get(node, 'state')?.assignment ?? null;
}

/** The node and those that its planned uplinks lead through, ending before any repeat. */
export function uplinkChain(database: Database, node: number): number[] {
  const chain = new Set([node]);
  for (const hop of chain) {
    const next = assignmentOf(database, hop)?.uplink?.node;
    if (next !== undefined) chain.add(next);
  }
  return [...chain];
}

export function hasPoorUplink(database: Database, node: number): boolean {
  const uplink = assignmentOf(database, node)?.uplink;
  return uplink != null && linkState(database, node, uplink) === 'poor';
}

/** Whether the node's way to a gateway leads over a poor link, so that any better one would be welcome. */
export function hasPoorRoute(database: Database, node: number): boolean {
  return uplinkChain(database, node).some((hop) => hasPoorUplink(database, hop));
}

/** Where traffic should end: the gateways that work, or else those that should, or else one stand-in. */
export function sinksOf(database: Database, part: Part): Set<number> {
  const nodes = [...part.nodes].sort((a, b) => a - b);
  const gateways = nodes.filter((node) => database.get(node, 'info')?.gateway);
  const working = gateways.filter((node) => database.get(node, 'state')?.upstream);
  if (gateways.length > 0) return new Set(working.length > 0 ? working : gateways);
  // The stand-in of the last plan keeps its job, so that a newcomer does not turn the tree upside down.
  const roots = nodes.filter((node) => assignmentOf(database, node)?.uplink === null);
  const linked = roots.find((node) => assignmentOf(database, node)?.radios.length);
  return new Set([linked ?? nodes[0]]);
}

/** Whether a radar check keeps a planned link of the part from coming up. A node that keeps restarting is not waited for. */
export function awaitsCheck(database: Database, part: Part): boolean {
  for (const node of part.nodes) {
    if (database.get(node, 'state')?.awaitsCheck && !database.get(node, 'info')?.unsteady) return true;
  }
  return false;
}

export function usesRadarChannels(database: Database, part: Part): boolean {
  return [...part.nodes].some((node) =>
    assignmentOf(database, node)?.radios.some(({ slot, channel }) => {
      const card = database.cardOf(node, slot);
      return card && channel !== null && isRadarOn(card, channel);
    }),
  );
}
