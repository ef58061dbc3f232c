// How a finished plan is fitted to the nodes that must run it, and to the plan that they run now.
import { allCan, CAPABILITY } from '../capabilities.js';
import type { Database } from '../database.js';
import { isTunedAs, type Assignment, type Peer, type RadioAssignment } from '../plan.js';

/** Assignments by node id. */
export type Plan = Map<number, Assignment>;

const keyOf = (node: number, slot: number): string => `${node} ${slot}`;

function membersByCell(plan: Plan): Map<string, { node: number; share: RadioAssignment }[]> {
  const cells = new Map<string, { node: number; share: RadioAssignment }[]>();
  for (const [node, { radios }] of plan) {
    for (const share of radios) cells.set(share.cell, [...(cells.get(share.cell) ?? []), { node, share }]);
  }
  return cells;
}

/** Asks of each cell only what all its members can do. */
export function withinCapabilities(plan: Plan, database: Database): Plan {
  const cells = membersByCell(plan);
  const fit = (share: RadioAssignment): RadioAssignment => {
    const members = [...cells.get(share.cell)!, ...share.peers].map(({ node }) => node);
    return { ...share, watched: allCan(database, members, CAPABILITY.watchedCells) };
  };
  return new Map([...plan].map(([node, assignment]) => [node, { ...assignment, radios: assignment.radios.map(fit) }]));
}

/** The radios at either end of an uplink. */
function loadedIn(plan: Plan): Set<string> {
  return new Set(
    [...plan].flatMap(([node, { uplink }]) =>
      uplink ? [keyOf(node, uplink.slot), keyOf(uplink.node, uplink.peerSlot)] : [],
    ),
  );
}

const shareOf = (plan: Plan, node: number, slot: number): RadioAssignment | undefined =>
  plan.get(node)?.radios.find((share) => share.slot === slot);

/** The share of all radios that carry an uplink now and would have to retune. */
export function disruptionOf(running: Plan, next: Plan): number {
  const loaded = loadedIn(running);
  let [radios, moved] = [0, 0];
  for (const [node, assignment] of running) {
    for (const share of assignment.radios) {
      const { slot, channel } = share;
      radios++;
      if (channel !== null && loaded.has(keyOf(node, slot)) && !isTunedAs(shareOf(next, node, slot), share)) moved++;
    }
  }
  return moved / Math.max(radios, 1);
}

/**
 * The running plan, with those new uplinks added as backups that need only radios which carry nothing. Once they are
 * up, the rest of the switch interrupts nobody who is behind them. Null if there are none.
 */
export function firstStep(running: Plan, next: Plan): Plan | null {
  if (running.size < next.size) return null;
  const loaded = loadedIn(running);
  const isLinked = (node: number, slot: number, peer: number): boolean =>
    shareOf(running, node, slot)?.peers.some((known) => known.node === peer) ?? false;
  const stays = (node: number, share: RadioAssignment): boolean => {
    const held = shareOf(running, node, share.slot);
    return isTunedAs(held, share) && held?.address === share.address && held.multipoint === share.multipoint;
  };
  const early = new Map<string, RadioAssignment>();
  for (const members of membersByCell(next).values()) {
    const ready = members.every(({ node, share }) => !loaded.has(keyOf(node, share.slot)) || stays(node, share));
    const needed = members.some(({ node, share }) => {
      const { uplink } = next.get(node)!;
      return uplink?.slot === share.slot && !(stays(node, share) && isLinked(node, share.slot, uplink.node));
    });
    if (ready && needed) for (const { node, share } of members) early.set(keyOf(node, share.slot), share);
  }
  if (early.size === 0) return null;

  const hasLeft = ({ node, slot }: Peer): boolean => {
    const share = early.get(keyOf(node, slot));
    return share !== undefined && !stays(node, share);
  };
  const step = (node: number, slot: number): RadioAssignment[] => {
    const held = shareOf(running, node, slot);
    const share = early.get(keyOf(node, slot));
    if (share && !stays(node, share)) return [share];
    const kept = held!.peers.filter((peer) => !hasLeft(peer));
    const added = share?.peers.filter((peer) => !kept.some((known) => known.node === peer.node)) ?? [];
    const peers = [...kept, ...added].sort((a, b) => a.node - b.node || a.slot - b.slot);
    return peers.length > 0 ? [{ ...held!, peers }] : [];
  };
  return new Map(
    [...running].map(([node, assignment]) => {
      const added = next.get(node)?.radios.filter(({ slot }) => early.has(keyOf(node, slot))) ?? [];
      const slots = [...new Set([...assignment.radios, ...added].map(({ slot }) => slot))].sort((a, b) => a - b);
      return [node, { ...assignment, radios: slots.flatMap((slot) => step(node, slot)) }];
    }),
  );
}
