import { overlapsAny, parseCidr } from '../../modules/ipv4.js';
import { addressesIn, outsideSubnets } from './claims.js';
import type { Database } from './database.js';
import { assignmentOf, linkState, sinksOf, type Part } from './part.js';
import type { Assignment } from './plan.js';

function hasLinkOn(database: Database, node: number, slot: number): boolean {
  return database.get(node, 'links')?.links.some((link) => link.slot === slot) ?? false;
}

/** Whether a radio of the node is somewhere other than its plan says. */
export function isDisplaced(database: Database, node: number, rendezvous: string): boolean {
  const state = database.get(node, 'state');
  return (state?.tunings ?? []).some(({ slot, cell, channel }) => {
    const assigned = state?.assignment?.radios.find((radio) => radio.slot === slot);
    if (assigned) return assigned.cell !== cell || assigned.channel !== channel;
    // A spare radio may look in on any cell, as long as nothing depends on that.
    return cell !== rendezvous && hasLinkOn(database, node, slot);
  });
}

/** Whether a planned radio of the node is away in another cell, and has no link there yet. */
export function isSearching(database: Database, node: number): boolean {
  const state = database.get(node, 'state');
  return (state?.tunings ?? []).some(({ slot, cell }) => {
    const assigned = state?.assignment?.radios.find((radio) => radio.slot === slot);
    return assigned && assigned.cell !== cell && !hasLinkOn(database, node, slot);
  });
}

/** The planned links of a node that are up, and that the far end has planned in the same way. */
export function workingLinks(
  database: Database,
  node: number,
): { slot: number; node: number; peerSlot: number; via: string; cost: number; poor: boolean }[] {
  return (assignmentOf(database, node)?.radios ?? []).flatMap(({ slot, peers, cell }) =>
    peers.flatMap((peer) => {
      const link = { slot, node: peer.node, peerSlot: peer.slot };
      const far = assignmentOf(database, peer.node)?.radios.find((radio) => radio.slot === peer.slot);
      const agreed = far?.cell === cell && far.address.startsWith(`${peer.address}/`);
      const state = agreed && far.peers.some((back) => back.node === node) ? linkState(database, node, link) : 'down';
      return state === 'down' ? [] : [{ ...link, via: peer.address, cost: peer.cost, poor: state === 'poor' }];
    }),
  );
}

/** Why a part needs a new plan soon, or null if the one that it runs is whole but for the `excused` nodes. */
export function findFault(
  database: Database,
  part: Part,
  { rendezvous, pool, excused }: { rendezvous: string; pool: string; excused: Set<number> },
): string | null {
  const outside = outsideSubnets(database, part, pool);
  const sinks = sinksOf(database, part);
  const assignments = new Map<number, Assignment>();
  const neighbours = new Map<number, number[]>();
  for (const node of part.nodes) {
    if (excused.has(node)) continue;
    const info = database.get(node, 'info');
    const assignment = assignmentOf(database, node);
    if (!assignment) return `${info?.name} has no plan`;
    if (isDisplaced(database, node, rendezvous)) return `${info?.name} has a radio outside its plan`;
    const clash = addressesIn(assignment).find((cidr) => overlapsAny(cidr, outside));
    if (clash) return `${clash} of ${info?.name} overlaps a gateway's upstream`;
    const { uplink } = assignment;
    const links = workingLinks(database, node);
    if (!uplink && !sinks.has(node) && !info?.gateway) return `${info?.name} has no uplink`;
    if (uplink && !links.some(({ slot, node: far }) => slot === uplink.slot && far === uplink.node)) {
      return `the uplink of ${info?.name} is down`;
    }
    assignments.set(node, assignment);
    neighbours.set(
      node,
      links.map((link) => link.node),
    );
  }
  const reached = new Set([part.planner]);
  for (const node of reached) for (const far of neighbours.get(node) ?? []) if (!excused.has(far)) reached.add(far);
  if (reached.size < assignments.size) return 'the planned links do not join all nodes';
  if (![...sinks].some((node) => assignments.get(node)?.uplink === null)) return 'the uplinks lead to no gateway';
  return findClash(assignments);
}

function findClash(assignments: Map<number, Assignment>): string | null {
  const claims = [...assignments].flatMap(([node, { routerId, lan, radios }]) => [
    { cidr: routerId, owner: `${node}` },
    { cidr: lan, owner: `${node}` },
    ...radios.map(({ address, cell }) => ({ cidr: address, owner: cell })),
  ]);
  const blocks = claims.map((claim) => ({ ...claim, ...parseCidr(claim.cidr) }));
  blocks.sort((a, b) => a.first - b.first || b.size - a.size);
  const hosts = new Set<number>();
  let widest = blocks[0];
  for (const block of blocks) {
    const overlap = block.first < widest.first + widest.size && block.owner !== widest.owner;
    if (overlap || hosts.has(block.host)) return `${block.cidr} is held twice`;
    hosts.add(block.host);
    if (block.first + block.size > widest.first + widest.size) widest = block;
  }
  return null;
}
