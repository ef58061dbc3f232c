// The link-state records that each node originates about itself.
import type { Band, Width } from '../../modules/radio-model.js';
import type { ChannelLimit, Tunnel } from '../../modules/site.js';
import type { Certificate } from '../identity/certificate.js';
import type { Assignment } from './plan.js';
import type { Speed } from './snapshot.js';

export interface Records {
  info: InfoRecord;
  state: StateRecord;
  links: LinksRecord;
  /** In a large mesh it is empty but for `whole`, the hash of the node's `allMeasurements`. */
  measurements: MeasurementsRecord & { whole: number | null };
  /** The assignments that a planner proposes, for the nodes that must change. `boot` ties one to a node's present run. */
  plan: { id: number; entries: { node: number; assignment: Assignment; boot?: number | null }[] };
  /** `claims` are the addresses that the node holds under only one of that plan and the one before. */
  ack: { plan: number; claims: string[] };
  /** The plan takes effect when this record is `countdown` milliseconds old. */
  commit: { plan: number; countdown: number };
  settings: { document: Buffer };
  /** The one kind that is fetched when needed, and neither flooded nor part of the digest. */
  allMeasurements: MeasurementsRecord;
  /** The host's own word on its updates, which the agent only carries. */
  update: { status: Buffer };
  certificate: Certificate;
  /** A node's access radios. A planner adds the `moves` that it asks of other nodes' radios, until they are made. */
  access: { radios: AccessRadioRecord[]; moves: AccessMove[] };
}

export type Kind = keyof Records;

/** The numbers on the wire. Kinds up to `MAX_KIND` that this version does not know are flooded unread. */
export const KIND: Record<Kind, number> = {
  info: 0,
  state: 1,
  links: 2,
  measurements: 3,
  plan: 4,
  ack: 5,
  commit: 6,
  settings: 7,
  allMeasurements: 8,
  update: 9,
  certificate: 10,
  access: 11,
};
export const MAX_KIND = 15;
export const MAX_RADIOS = 32;
export const MAX_NODES = 4096;
export const MAX_PATHS = 1024;
export const MAX_OUTSIDE = 8;
export const MAX_RETIRED = 64;
export const MAX_SUSPECTS = 8;

/** What a node is; it changes with the config or the hardware. */
export interface InfoRecord {
  /** Differs at each start of the agent. */
  boot: number;
  /** Seconds, when the record was made. */
  uptime: number;
  name: string;
  gateway: boolean;
  /** Whether it is willing to plan now. */
  planner: boolean;
  role: string | null;
  description: string | null;
  location: { lat: number; lon: number } | null;
  software: string;
  modules: { links: string; channels: string; addresses: string; routing: string };
  /** Name the routing secrets that it holds, so that all change to a new one together. */
  secretTags: number[];
  radios: RadioInfo[];
  prefer: [string, string][];
  block: [string, string][];
  /** Bits of `CAPABILITY`. */
  capabilities: number;
  /** A fading count of its restarts, when the record was made. Its next run reads it back. */
  restarts: number;
  /** It restarts so often that nobody should depend on it. */
  unsteady: boolean;
  /** Its agent was told to stop, so a prompt start does not count as a restart. */
  stopping: boolean;
  country: string | null;
  /** It has a LAN port. */
  house: boolean;
  /** Of a gateway's line. */
  speed: Speed | null;
  backup: boolean;
  /** Its kernel takes packets to forward and sends none on. It then counts as `unsteady` too, which all releases avoid. */
  blind: boolean;
  /** The tag of the operator's key in its config, or 0. */
  anchor: number;
  /** Not on the wire: the operator does not allow it to plan. */
  barred?: true;
}

export interface RadioInfo {
  slot: number;
  name: string;
  mac: string;
  mode: 'wired' | 'mesh' | 'adhoc';
  channels: number[];
  pin: number | null;
  /** Empty for a wire, and from an earlier release. */
  limits: ChannelLimit[];
  gain: number | null;
  /** The width that its config asks for. */
  wish: Width | null;
  /** An earlier release takes a tunnel for a cable. */
  tunnel: Tunnel | null;
}

export interface AccessRadioRecord {
  name: string;
  mac: string;
  /** Those that it may use. */
  channels: number[];
  /** Null until it has one. */
  channel: number | null;
  /** From its scan before it went on the air: foreign networks' share of airtime, and the nodes whose Wi-Fi it heard. */
  busy: { channel: number; share: number }[];
  hears: number[];
}

export interface AccessMove {
  node: number;
  radio: string;
  channel: number;
}

export interface Whereabouts {
  slot: number;
  cell: string;
  channel: number;
}

export interface RadioState extends Whereabouts {
  width: Width;
  /** The dBm that it sends with, if that is known. */
  power: number | null;
  rts: boolean;
  checking: boolean;
}

/** What a node is doing. */
export interface StateRecord {
  assignment: Assignment | null;
  /** Where each radio is, planned or not. */
  tunings: RadioState[];
  /** Cells of another part that only a loaded radio hears. */
  strangers: Whereabouts[];
  /** Whether it offers the default route. */
  upstream: boolean;
  settingsSerial: number;
  undoneSerial: number;
  troubles: string[];
  /** From the last plan, if this node is the planner. */
  problems: string[];
  /** Its upstream works, but it is unsteady or a backup, and leaves the job to another gateway. */
  standby: boolean;
  /** A planned link of its own is on a radar channel, and may be waiting for a check at either end. */
  awaitsCheck: boolean;
  /** The Internet does not answer behind its router. As the last gateway, it offers the default route all the same. */
  dark: boolean;
  /** The subnets of a gateway's upstream that lie in the pool. */
  outside: string[];
  /** Whether packets from its LAN address come back from its gateway; null until it has tried. */
  answered: boolean | null;
  /** Lost nodes that the operator has said will not be back. */
  retired: number[];
  /** Null where nodes have no identities. */
  trust: TrustReport | null;
}

export interface TrustReport {
  /** Of its charter, or 0. */
  serial: number;
  holdsSecret: boolean;
  suspects: Suspect[];
  waiting: Applicant[];
}

/** A neighbour that has sent forged records, used another's id, or holds a second certificate from one join code. */
export interface Suspect {
  node: number;
  offence: 'forgery' | 'posing' | 'twin';
}

/** A neighbour that has the network's key, and no certificate that counts. */
export interface Applicant {
  node: number;
  name: string;
  fingerprint: string;
}

/** The links that carry link state now. One counts only if both ends list it. */
export interface LinksRecord {
  links: { slot: number; node: number; peerSlot: number; poor: boolean; planned: boolean }[];
}

/** Whom each radio has heard, in any cell, and how much airtime foreign networks take. */
export interface MeasurementsRecord {
  paths: PathReport[];
  busy: { slot: number; channel: number; share: number }[];
}

export interface PathReport {
  slot: number;
  /** A radio that has authenticated, or the address of one that only scans have seen. */
  peer: { node: number; slot: number } | string;
  band: Band | null;
  /** The dBm at which this end usually hears the other at that one's highest lawful power, or less during a fade. */
  signal: number | null;
  /** How many readings the signal is the mean of; with none, it is a hint from a scan. */
  readings: number;
  /** The share of frames that arrive in each direction; null until enough have been counted. */
  deliveryIn: number | null;
  deliveryOut: number | null;
  /** Mbit/s that the driver achieved. */
  rate: number | null;
  /** It should work, but was found not to. */
  failed: boolean;
  /** The standard deviation of the signal over minutes and hours, in dB, without the noise of single readings. */
  spread: number;
}
