import type { Database } from './database.js';

/** What a node can do beyond what every release can, as bits of its `info` record. Only append. */
export const CAPABILITY = {
  /** Reports dead peers to its routing, which can therefore outlast lost hellos. */
  watchedCells: 1,
  /** Routes over links that are in no plan. */
  fallbackRoutes: 2,
  /** Counts its own restarts, and keeps transit traffic off nodes that have too many. */
  probation: 4,
  /** Says whether it has a house and whether that is online, and plans clear of upstream subnets. */
  internet: 8,
  /** Has a key of its own, and follows charters. */
  identity: 16,
  /** Plans tunnels as a last resort. */
  tunnels: 32,
  /** As the planner, chooses the channels of access radios. */
  access: 64,
} as const;

export const OWN_CAPABILITIES = Object.values(CAPABILITY).reduce<number>((all, bit) => all | bit, 0);

export function can(database: Database, node: number, capability: number): boolean {
  return ((database.get(node, 'info')?.capabilities ?? 0) & capability) !== 0;
}

export function allCan(database: Database, nodes: Iterable<number>, capability: number): boolean {
  for (const node of nodes) if (!can(database, node, capability)) return false;
  return true;
}

export function countCapabilities(bits: number): number {
  return bits === 0 ? 0 : (bits & 1) + countCapabilities(bits >>> 1);
}
