// The read-only picture of the mesh that status, pages and exports are made from. It is plain JSON, and a promise:
// add to it, but never rename or remove. Names and descriptions come from the air, so treat them as text.

import type { Tunnel } from '../../modules/site.js';
import type { UpdateView } from '../updates/status.js';

export interface Snapshot {
  version: 1;
  domain: string;
  /** The node whose view this is. Node ids are 8 hex digits. */
  self: string;
  planner: string | null;
  /** Sorted by name. Lost nodes stay listed, as they last described themselves. */
  nodes: NodeView[];
  links: LinkView[];
  /** The newest last. */
  events: EventView[];
  warnings: Warning[];
  /** The network-wide settings in force; `undone` is the serial of a later document that cut nodes off. */
  settings: { serial: number; undone: number | null; document: string; undoneDocument?: string } | null;
  local: LocalView;
  /** Absent from what an earlier release wrote. */
  identity?: IdentityView;
}

/** Who belongs, as this node knows it. */
export interface IdentityView {
  /** False in a network that trusts whoever holds its shared key. */
  enforced: boolean;
  /** In hex; null if it knows of no operator. */
  operatorKey: string | null;
  /** The signed charter in base64, and its serial; null and 0 until the operator has given a first order. */
  charter: string | null;
  serial: number;
  /** Whether this node is a member, or else why not. */
  standing: 'member' | 'revoked' | 'unknown' | 'unsound';
  /** This node's own, as a config spells it. */
  certificate: string;
  revoked: string[];
  /** Nodes that have the network's key, and wait to be admitted. `via` is a node that hears one. */
  waiting: { id: string; name: string; fingerprint: string; via: string }[];
}

export interface NodeIdentity {
  fingerprint: string;
  /** What the operator allows it. */
  gateway: boolean;
  planner: boolean;
  /** The serial of its charter, and whether it holds the secret that goes with that. */
  serial: number;
  holdsSecret: boolean;
  /** The tag of the operator's key in its config, or 0. */
  anchor: number;
}

export interface NodeView {
  id: string;
  name: string;
  /** Whether it can be reached now. */
  online: boolean;
  gateway: boolean;
  /** Whether it is a gateway whose upstream works. */
  upstream: boolean;
  role: string | null;
  description: string | null;
  location: { lat: number; lon: number } | null;
  software: string;
  /** Seconds since its agent started; null if it is lost. */
  uptime: number | null;
  /** Seconds since it was lost; null or absent if it is online, or was lost before the viewing node started. */
  lostFor?: number | null;
  /** The router ID as a /32. */
  address: string | null;
  /** Its own address on its LAN, in CIDR form. */
  lan: string | null;
  /** The planned next hop towards a gateway. */
  uplink: { radio: string; node: string; toRadio: string } | null;
  /** Hops along the uplinks; null if they do not lead to a gateway that can be reached. */
  hops: number | null;
  modules: { links: string; channels: string; addresses: string; routing: string };
  /** The serial of the network-wide settings that it has applied, or 0. */
  settingsSerial: number;
  radios: RadioView[];
  /** The rest is absent from what an earlier release wrote. */
  internet?: InternetView;
  /** The next hop that its traffic takes now, which after a fault is not its `uplink`. Null at the end of a route. */
  via?: { radio: string; node: string; toRadio: string } | null;
  /** Whether it has a LAN port; null if it runs an earlier release, which does not say. */
  house?: boolean | null;
  /** A gateway's line, as its config gives it; null on other nodes. */
  line?: { speed: Speed | null; backup: boolean } | null;
  /** Null if it says nothing of updates. */
  update?: UpdateView | null;
  /** Null if it runs an earlier release. */
  identity?: NodeIdentity | null;
  /** The nearest node without which no plan could connect it; null if there is none. */
  dependsOn?: string | null;
  /** Its access radios that have a network to carry; absent if there are none. */
  access?: { name: string; channel: number | null; channels: number[] }[];
}

/** In Mbit/s. */
export interface Speed {
  down: number;
  up: number;
}

/** Whether a node, and so its house, reaches the Internet. */
export interface InternetView {
  online: boolean;
  /** False if that follows from links and gateways alone, as for a node that is lost or runs an earlier release. */
  measured: boolean;
  /** Null while it is online. `node` is where the fault is; `message` is such as "ridge is down". */
  cause: {
    code: 'node-down' | 'line-down' | 'not-forwarding' | 'no-gateway' | 'no-route' | 'no-answer';
    node: string | null;
    message: string;
  } | null;
}

export interface RadioView {
  name: string;
  mac: string;
  mode: 'mesh' | 'adhoc' | 'wired';
  /** `idle` waits in the rendezvous cell; `guest` is visiting a cell that no plan gave it. */
  state: 'planned' | 'idle' | 'guest';
  cell: string | null;
  channel: number | null;
  /** The channels that it may use. */
  channels: number[];
  address: string | null;
  cost: number | null;
  /** The share of airtime that foreign networks take. */
  busy: { channel: number; share: number }[];
  /** Only on a tunnel, whose `mode` is `wired`. */
  tunnel?: Tunnel;
  /** The rest is absent for a wire, and for a node of an earlier release. `width` is in MHz. */
  width?: number;
  /** The channels that it takes up, if it is wider than 20 MHz. */
  covers?: number[];
  /** The dBm that it sends with; null if that is not known. */
  power?: number | null;
  rts?: boolean;
  /** The most dBm that it may use on any channel of its band, at which the paths of `rooftop snapshot` hold. */
  highestPower?: number | null;
  /** Its antenna's dBi; null if its config does not say. */
  gain?: number | null;
  /** What holds on its channel: the most dBm for this radio, that for power plus gain, and where that comes from. */
  limit?: { power: number | null; eirp: number | null; radar: boolean; rule: string } | null;
  /** It is listening for radar, and joins its cell afterwards. */
  checking?: boolean;
}

export interface LinkView {
  /** In an uplink, `a` is the end further from the gateway. */
  a: { node: string; radio: string };
  b: { node: string; radio: string };
  cell: string | null;
  /** Null on a wire. */
  channel: number | null;
  /** In MHz; absent on a wire, and in what an earlier release wrote. */
  width?: number;
  /** Only on a tunnel. It has no `channel`, and no `rate`, since nobody has measured that. */
  tunnel?: Tunnel;
  /** A `contact` is in no plan, and carries only the agents' own packets. */
  role: 'uplink' | 'backup' | 'contact';
  state: 'up' | 'poor' | 'down';
  multipoint: boolean;
  signal: number | null;
  /** The share of hellos that arrive in the worse direction. */
  delivery: number | null;
  /** Expected Mbit/s of its frames at 20 MHz, of which a download gets less. */
  rate: number | null;
}

export interface EventView {
  secondsAgo: number;
  level: 'error' | 'warn' | 'info';
  message: string;
}

export interface Warning {
  code:
    | 'single-point-of-failure'
    | 'weak-link'
    | 'lost-node'
    | 'no-gateway'
    | 'wrong-key'
    | 'modules-differ'
    | 'routing-mismatch'
    | 'settings-undone'
    | 'planning'
    | 'node-trouble'
    | 'no-internet'
    | 'same-name'
    | 'forgery'
    | 'not-admitted';
  /** The node that it concerns, if any. */
  node: string | null;
  message: string;
}

/** What only this node knows. */
export interface LocalView {
  state: 'searching' | 'joining' | 'connected';
  neighbours: NeighbourView[];
  /** Networks from the last scans that are not this mesh. */
  foreign: { radio: string; essid: string; bssid: string; channel: number; signal: number | null }[];
  counters: Record<string, number>;
  /** Bytes through each mesh interface since it appeared. The daemon fills it in. */
  traffic: { radio: string; received: number; sent: number }[];
  /** What the routing module reports, such as its neighbours. The daemon fills it in. */
  routing: { module: string; details: Record<string, string | number>[] } | null;
  /**
   * The daemon fills in the rest too, and an earlier release leaves it out. `lan` has the bytes to and from the house
   * since its port appeared, and how many devices hold a lease; it is null on a node with no LAN port.
   */
  lan?: { downloaded: number; uploaded: number; clients: number | null } | null;
  /** How many devices are on its access radios now; absent on a node without one. */
  wifi?: WifiView;
  /** Absent while it offers no public Wi-Fi. */
  guests?: GuestsView;
  /** The same bytes for a gateway's line; null on other nodes. */
  line?: { downloaded: number; uploaded: number } | null;
  /** The milliseconds to its gateway and back, when last measured. */
  latency?: number | null;
  /** `load` is the average over a minute, and `memory` the share in use. */
  system?: { load: number; cores: number; memory: number };
}

export interface WifiView {
  /** `house` and `guests` count the devices on the house's network and on the public one. */
  radios: {
    name: string;
    channel: number | null;
    onAir: boolean;
    house: number;
    guests: number;
    /** Those that it has on the air. */
    networks?: ('house' | 'public')[];
    /** What is wanted of it, and its card cannot do. */
    lacks?: ('wpa3' | 'public')[];
    /** Why its last start or change failed. */
    trouble?: string | null;
  }[];
}

/** Counts only: no guest's address leaves the node. */
export interface GuestsView {
  /** Devices that the splash page has let through. */
  admitted: number;
  /** Bytes to and from all guests since the public Wi-Fi came up. */
  downloaded: number;
  uploaded: number;
}

export interface NeighbourView {
  radio: string;
  node: string;
  name: string | null;
  mac: string | null;
  state: 'up' | 'one-way' | 'damped';
  signal: number | null;
  /** The share of hellos that arrive here, and there. */
  deliveryIn: number;
  deliveryOut: number;
}

/** Where a page gets its picture from: a daemon or a simulation. */
export interface MeshSource {
  /** With `local`, a large mesh is not asked for other nodes' measurements, so links may lack them. */
  snapshot(scope?: 'local'): Promise<Snapshot>;
  /** Why a node, given by name or id, has its uplink and channel: lines of text. */
  explain(node: string): Promise<string[]>;
  /** Hands over signed network-wide settings, in base64. Rejects with the reason if they are refused. */
  publishSettings?(document: string): Promise<void>;
  /** Only a simulation can switch a node off and on. */
  setPower?(name: string, on: boolean): void;
}
