// What the dashboard's routes take and give, shared with its pages. Times are seconds since 1970, UTC.
import type { Rollout } from '../../agent/settings/types.js';
import type { InternetView, LocalView, Snapshot, Warning } from '../../agent/topology/snapshot.js';
import type { Step } from '../model/bottleneck.js';
import type { Clients } from '../model/clients.js';

export type Role = 'admin' | 'viewer';

export interface User {
  name: string;
  role: Role;
}

export interface SessionInfo extends User {
  /** Every request that changes something carries this in X-CSRF-Token. */
  csrf: string;
  tiles: string | null;
}

export interface NetworkConfig {
  name: string;
  /** The origins of nodes' status pages. */
  addresses: string[];
  /** The only subnet in which addresses learned from snapshots are contacted. */
  range: string | null;
  webhook: string | null;
  emails: string[];
  /** Seconds that a change must last before it is worth an alert. */
  alertAfter: number;
  paused: boolean;
}

export interface NetworkSummary {
  id: number;
  name: string;
  domain: string | null;
  state: 'waiting' | 'following' | 'unreachable' | 'paused';
  heardAt: number | null;
  nodes: number;
  online: number;
  /** The rest is for administrators. */
  config?: NetworkConfig;
  problem?: string | null;
}

/** What an administrator writes down about a node. */
export interface NodeDetails {
  label: string;
  place: string;
  lat: number | null;
  lon: number | null;
  owner: string;
  contact: string;
  notes: string;
  retired: boolean;
}

type OwnerFields = 'owner' | 'contact' | 'notes';

/** Who belongs. The lists are empty unless each node has an identity, which `enforced` says. */
export interface Members {
  enforced: boolean;
  /** Whether the dashboard has a key to sign with. */
  canOrder: boolean;
  members: { id: string; name: string; fingerprint: string; gateway: boolean; planner: boolean }[];
  revoked: string[];
  waiting: { name: string; fingerprint: string; nextTo: string }[];
}

export interface Invited {
  name: string;
  code: string;
  warnings: string[];
}

export interface Revoked {
  serial: number;
  /** The nodes that have no other way to a gateway. */
  cutOff: string[];
  warnings: string[];
}

export interface NodeRecord extends Omit<NodeDetails, OwnerFields>, Partial<Pick<NodeDetails, OwnerFields>> {
  revoked: boolean;
  network: number;
  id: string;
  /** What the node calls itself. */
  name: string;
  gateway: boolean;
  online: boolean;
  /** False for a relay with no LAN port. */
  house: boolean;
  internet: boolean;
  /** Why it has no Internet, such as "ridge is down". */
  cause: string | null;
  /** When it last came up or went down. */
  since: number;
  firstSeen: number;
  /** The share of the watched time that it had Internet: over 45 days, and on each of them (UTC), oldest first. */
  availability: number | null;
  days: (number | null)[];
}

/** Columns of equal length. Null is a time at which nothing was measured. */
export interface History {
  step: number;
  time: number[];
  /** For a node, the share of the time that it was online. For a network, the mean number of nodes online. */
  online: (number | null)[];
  /** The same for having Internet. */
  internet: (number | null)[];
  /** Bit/s through the mesh interfaces of the node, or of the network's gateways. */
  received: (number | null)[];
  sent: (number | null)[];
  /** The mean number of the houses' devices and of guests, and the guests' bit/s. */
  devices: (number | null)[];
  guests: (number | null)[];
  guestsDown: (number | null)[];
  guestsUp: (number | null)[];
  links: LinkHistory[];
}

export interface LinkHistory {
  radio: string;
  peer: string;
  peerName: string;
  peerRadio: string;
  signal: (number | null)[];
  worstSignal: (number | null)[];
  delivery: (number | null)[];
}

export interface Topology {
  /** Null if nothing was recorded for that time. */
  snapshot: Snapshot | null;
  recordedAt: number | null;
  /** When the topology changed, before and after. */
  previous: number | null;
  next: number | null;
}

export interface Named {
  id: string;
  name: string;
}

export const OUTAGES_PER_PAGE = 100;

export interface Outage {
  id: number;
  /** That of a cause in a snapshot, or `unreachable` if no node answered the dashboard. */
  code: string;
  /** Such as "ridge is down", and the node where that is. */
  cause: string;
  node: string | null;
  start: number;
  /** Null while the cause lasts, even if every house is back. */
  end: number | null;
  seconds: number;
  /** Each with its own time without Internet. */
  houses: (Named & { seconds: number; back: boolean })[];
}

/** Bytes at a house's LAN port. */
export interface HouseUsage extends Named {
  downloaded: number;
  uploaded: number;
}

export interface Usage {
  /** YYYY-MM, in UTC. */
  month: string;
  /** In that month, and in the last 24 hours; the heaviest first. */
  houses: HouseUsage[];
  lastDay: HouseUsage[];
  /** All houses together, the latest first. */
  months: { month: string; downloaded: number; uploaded: number }[];
}

/** The devices at the online nodes, each as it was last read at `time`; the busiest node first. */
export interface ClientReport {
  total: Clients;
  nodes: (Named & { time: number; clients: Clients } & Pick<LocalView, 'wifi' | 'guests'>)[];
}

export interface RouteReport extends Named {
  internet: InternetView;
  /** From the node to its gateway's line; empty without Internet. */
  steps: Step[];
  bottleneck: Step | null;
  /** Milliseconds to its gateway and back. */
  latency: number | null;
}

export interface Answers {
  houses: Named[];
  /** By cause, the widest first. Null while no node answers. */
  offline: { cause: string; node: string | null; houses: Named[] }[] | null;
  outages: Outage[];
  /** Of the house that was asked for, or else of the one that is worst off. */
  route: RouteReport | null;
  /** The heaviest users this month. */
  usage: HouseUsage[];
  /** Nodes of one name, and then single points of failure, the worst first. */
  warnings: Warning[];
}

export const ALERTS_PER_PAGE = 100;

export interface Alert {
  event: 'down' | 'up' | 'no-internet' | 'internet' | 'unreachable' | 'reachable' | 'test';
  time: number;
  title: string;
  text: string;
  /** The relay of a branch, or the node where a fault is, comes first. */
  nodes: { id: string; name: string }[];
}

export interface AlertRecord extends Alert {
  id: number;
  /** For administrators. */
  deliveries?: { channel: Channel; state: 'waiting' | 'sent' | 'failed'; attempts: number; error: string | null }[];
}

export type Channel = 'webhook' | 'email';

export interface MailConfig {
  host: string;
  port: number;
  security: 'starttls' | 'tls' | 'none';
  user: string;
  /** Never sent to a browser. Leaving it out keeps the stored one. */
  password?: string;
  from: string;
}

export interface SettingsInfo extends Rollout {
  /** Whether the dashboard holds an operator key. */
  canPublish: boolean;
  /** Every NODE/RADIO, to choose from. */
  radios: string[];
}

export type PublishResult = { published: true; serial: number } | { published: false; cautions: string[] };
