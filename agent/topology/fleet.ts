import { formatId } from '../protocol/names.js';
import type { NetworkSettings } from '../settings/types.js';
import type { Database } from './database.js';
import { assignmentOf, type Part } from './part.js';
import { KIND } from './records.js';

/** What the host's own services need to know of the mesh. Unlike a snapshot, it is cheap to make. */
export interface Fleet {
  self: string;
  /** The public key that orders must be signed with now. */
  operatorKey: Uint8Array | null;
  settings: NetworkSettings | null;
  /** The last that the operator signed, even if they have undone themselves. */
  newestSettings: NetworkSettings | null;
  /** This node, the others in reach, and the lost ones. */
  nodes: FleetNode[];
  /** The links that carry link state. `address` is the far end's link-local one, without a zone. */
  neighbours: { node: string; interface: string; address: string; poor: boolean }[];
}

export interface FleetNode {
  id: string;
  name: string;
  online: boolean;
  gateway: boolean;
  software: string;
  /** Its router ID, bare, and its own address on its LAN, in CIDR form. */
  routerId: string | null;
  lan: string | null;
  /** The id of its planned next hop towards a gateway. */
  uplink: string | null;
  /** What its host last gave as the `update` input, and how many milliseconds ago. */
  update: { status: Buffer; age: number } | null;
}

export function fleetNodes(database: Database, part: Part, now: number): FleetNode[] {
  return [...database.origins()].flatMap((node) => {
    const info = database.get(node, 'info');
    const assignment = assignmentOf(database, node);
    const status = database.get(node, 'update')?.status;
    if (!info) return [];
    return {
      id: formatId(node),
      name: info.name,
      online: part.nodes.has(node),
      gateway: info.gateway,
      software: info.software,
      routerId: assignment?.routerId ?? null,
      lan: assignment?.lan ?? null,
      uplink: assignment?.uplink ? formatId(assignment.uplink.node) : null,
      update: status ? { status, age: now - database.entry(node, KIND.update)!.madeAt } : null,
    };
  });
}
