import type { Width } from '../../modules/radio-model.js';
import type { Site } from '../../modules/site.js';
import type { AccessPlace } from './access/place.js';

export const MAX_SPARES = 8;
/** A planner's id and its signature. */
export const DEED_BYTES = 68;

/** One node's share of a plan. Nodes are named by id and radios by slot, so it outlives the site's indexes. */
export interface Assignment {
  /** A bare address, held as a /32 on the loopback interface. */
  routerId: string;
  /** The node's own address on its LAN, in CIDR form. */
  lan: string;
  /** Null for a gateway, real or stand-in. */
  uplink: { slot: number; node: number; peerSlot: number } | null;
  /** In slot order. A radio that is not listed is idle, and waits in the rendezvous cell. */
  radios: RadioAssignment[];
  /** Where nodes have identities: a planner's word, in hex, that these addresses are this node's. */
  deed?: string | null;
}

export interface RadioAssignment {
  slot: number;
  /** The ESSID or mesh ID, at most 32 bytes. Wired cells have a name too. */
  cell: string;
  /** Null on a wire. */
  channel: number | null;
  /** In CIDR form. */
  address: string;
  /** The OSPF cost of the interface, 1 to 65535. */
  cost: number;
  /** Whether the cell has more than two radios. */
  multipoint: boolean;
  /** The radios to route with, by node and then slot. Both ends list a link; others in the cell are blocked. */
  peers: Peer[];
  /** Every member can report dead peers to its routing. */
  watched?: boolean;
  /** 20 if absent. */
  width?: Width;
  /** In dBm; absent or null for the most that the radio may use. */
  power?: number | null;
  rts?: boolean;
  /** Where the cell goes if it meets radar, the best first. Every member has the same list. */
  spares?: number[];
}

export interface Peer {
  node: number;
  slot: number;
  /** A bare address. */
  address: string;
  /** The cost of this one link, 1 to 65535, for routing that can tell neighbours apart. */
  cost: number;
}

/** What operators asked for. An end of a link is `node` or `node/radio`, by name. */
export interface Overrides {
  /** The channels that plans may use; empty means any. */
  channels: number[];
  pins: { radio: string; channel: number }[];
  widths?: { radio: string; width: Width }[];
  prefer: [string, string][];
  block: [string, string][];
}

export type Place = Pick<RadioAssignment, 'cell' | 'channel'> | null;

/** Plain data, so that it can cross to a worker thread or the control socket. */
export interface PlanRequest {
  site: Site;
  /** What each node of the site runs now, by node index. It may name nodes, radios and paths that have gone. */
  current: (Assignment | null)[];
  overrides: Overrides;
  /** The router IDs, LANs and cell subnets of nodes that are out of reach; nothing new may overlap them. */
  reserved: string[];
  /** The subnets of gateways' upstreams. Nothing may overlap them, old or new. */
  outside?: string[];
  /** The cell names that nodes out of reach may still use. */
  reservedCells: string[];
  /** In CIDR form. */
  pool: string;
  /** Every cell name is this, at most 26 bytes, and up to 6 more characters. */
  cellPrefix: string;
  seed: number;
  /** How many times the usual price a retune costs now; 1 if absent. */
  thrift?: number;
  /** Whether links that work may be moved off their radar channels for capacity's sake. */
  mayRecheck?: boolean;
  /** By radio: the planned cell that it is in now, if any. Absent if all are where `current` has them. */
  places?: Place[];
  /** For `explain` alone: no plan depends on it. Absent if there are no access radios. */
  access?: AccessPlace[];
}

export interface PlanResult {
  /** By node index; equal to `current` wherever nothing needs to change. Null keeps the plan that is running. */
  assignments: Assignment[] | null;
  /** For the operator: a module that failed, an override that was not applied. */
  problems: string[];
}

type Tuned = Pick<RadioAssignment, 'cell' | 'channel' | 'width'>;

/** Whether a radio can go from one to the other and keep its links. */
export function isTunedAs(held: Tuned | null | undefined, { cell, channel, width = 20 }: Tuned): boolean {
  return held?.cell === cell && held.channel === channel && (held.width ?? 20) === width;
}
