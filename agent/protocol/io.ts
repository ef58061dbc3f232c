// Everything that crosses between an agent and its host, which is the daemon or the simulator.
import type { Width } from '../../modules/radio-model.js';
import type { RoutingInput } from '../../modules/routing/types.js';
import type { Tunnel } from '../../modules/site.js';
import type { PlanRequest, PlanResult } from '../topology/plan.js';

export type RadioMode = 'mesh' | 'adhoc';

/** A radio or a wired interface that can be used now. */
export interface InterfaceInfo {
  name: string;
  /** The address in use, in lower case. */
  mac: string;
  /** The address that the card was made with; it identifies the radio under any name. */
  permanentMac: string;
  /** Null for a wired interface. */
  radio: RadioCard | null;
  /** A tunnel is a wired interface that has this. */
  tunnel?: Tunnel;
}

export interface RadioCard {
  mode: RadioMode;
  /** Where the card and the kernel let it start a cell: indoor channels too, and radar ones if it detects radar. */
  channels: number[];
  /** The country's rule for each of those, and for radar channels that it cannot use. A channel may have none. */
  rules?: ChannelRule[];
  /** Whether a scan can be kept to a few channels, and so be brief. */
  partialScan: boolean;
}

export interface ChannelRule {
  channel: number;
  /** The limit on power plus antenna gain, in dBm. */
  eirp: number | null;
  /** The most dBm that the card will send with. */
  most: number | null;
  indoor: boolean;
  radar: boolean;
  /** The widest cell that the card and the country allow with this channel in it. */
  widest: Width;
}

export interface Tuning {
  cell: string;
  channel: number;
}

/** All that a radio is told when it joins a cell. */
export interface Setting extends Tuning {
  width: Width;
  /** The most dBm to send with; null leaves that to the card. */
  power: number | null;
  rts: boolean;
}

/** The spectrum that a radio takes up. */
export type Block = Pick<Setting, 'channel' | 'width'>;

export interface Sighting {
  /** A mesh point's own address, or the fixed BSSID of an ad-hoc cell. */
  bssid: string;
  essid: string;
  mode: RadioMode | 'other';
  channel: number;
  signal: number | null;
  /** The 20 MHz channels that a wider network takes up. */
  covers?: number[];
}

/** An access radio that has a network to carry. */
export interface AccessInfo {
  name: string;
  mac: string;
  /** Those that the rules and its config allow. */
  channels: number[];
  /** Where it is on the air already, as after a restart of the agent. */
  channel: number | null;
  /** What it heard before it went on the air. */
  heard: Sighting[];
}

export interface Station {
  mac: string;
  signal: number | null;
  /** Mbit/s, once the driver has sent enough traffic to know. */
  rate: number | null;
  /** Absent where the driver keeps none. */
  counters?: FrameCounters;
}

/** What the driver has counted for one station since it appeared. They may start again from 0. */
export interface FrameCounters {
  /** Bytes that came from it, whoever they were for. Beacons may be among them. */
  receivedBytes: number;
  /** Unicast frames for it, the further tries that those took, and how many were given up. */
  sent: number;
  retries: number;
  failed: number;
}

export type Input =
  /** The whole list, at start and on any change. `blocked` names interfaces that are there but cannot be used. */
  | { type: 'interfaces'; interfaces: InterfaceInfo[]; blocked?: { name: string; why: string }[] }
  /** The whole list, on any change. Each gets an `access-channel`. */
  | { type: 'access'; radios: AccessInfo[] }
  /** The IPv6 link-local address that packets leave from, without a zone, as receivers will report it. */
  | { type: 'address'; interface: string; address: string | null }
  /**
   * Answers `tune`, after the settings were read back. `refused` is set if the channel itself was the trouble. With
   * `checking`, the radio is in no cell: it listens for radar for so many more milliseconds, and must then be asked again.
   */
  | { type: 'tuned'; interface: string; error: string | null; refused?: boolean; checking?: number }
  /** The radio's check is over, and found no radar. */
  | { type: 'checked'; interface: string }
  /** The radio has met radar on these channels, or its kernel knows of radar there. */
  | { type: 'radar'; interface: string; channels: number[] }
  /** Answers `scan`; `sightings` is null if it failed. `busy` is the share of airtime in use, where known. */
  | { type: 'scanned'; interface: string; sightings: Sighting[] | null; busy: { channel: number; share: number }[] }
  /**
   * Answers `measure`. `tuning` is what the driver says that the radio is on. A wired interface has neither that nor
   * stations, and gives `receivedBytes`: all that it has received since it appeared.
   */
  | { type: 'measured'; interface: string; stations: Station[]; tuning: Tuning | null; receivedBytes?: number }
  /** Answers `plan`, with its `ticket`. */
  | { type: 'planned'; result: PlanResult; ticket: number }
  /**
   * Whether a gateway has a default route of its own. It is `dark` if the Internet does not answer there. `subnets`
   * are those of the upstream network.
   */
  | { type: 'upstream'; up: boolean; dark?: boolean; subnets?: string[] }
  /** Whether packets from the LAN's address come back from the gateway; null if that is not known. */
  | { type: 'answered'; answered: boolean | null }
  /** Whether the kernel drops what it should forward. */
  | { type: 'blind'; blind: boolean }
  /** What to tell the mesh of this node's updates; null withdraws it. */
  | { type: 'update'; status: Buffer | null }
  /** The agent is about to exit, and may well be back. */
  | { type: 'stopping' }
  /** Replaces the host's own warnings (a full disk, FRR not answering), which status then shows. */
  | { type: 'trouble'; messages: string[] };

/** What a node's addresses, routing and LAN should be. */
export interface NodeNetwork extends RoutingInput {
  dns: string[];
  /** This house's limits in Mbit/s, down and up. */
  lanLimit: number | null;
  lanLimitUp: number | null;
  /** Routes to whatever planned links do not reach now. They outrank those of the routing module. */
  fallback?: FallbackRoute[];
  /**
   * Radios are about to rejoin their cells, or have just done so, which a routing protocol takes for lost links. So the
   * shortest paths through `topology` outrank its routes too.
   */
  bridging?: boolean;
}

/** A route that needs no shared subnet, and so can cross a link that is in no plan. */
export interface FallbackRoute {
  /** In CIDR form without host bits; the default route is `0.0.0.0/0`. */
  prefix: string;
  interface: string;
  /** The neighbour's IPv6 link-local address. */
  via: string;
}

export type LogLevel = 'error' | 'warn' | 'info' | 'debug';

/** Each `tune`, `scan`, `measure` and `plan` gets exactly one answer. An interface has one open at a time. */
export type Effect =
  /**
   * `to` is an address that a packet came from, or null for the multicast group. A `door` packet must also reach radios
   * in the cell that have another SAE password.
   */
  | { type: 'send'; interface: string; to: string | null; bytes: Buffer; door?: true }
  /** The operator has replaced the shared secret. Radios take their SAE password from this one, at their next `tune`. */
  | { type: 'link-secret'; secret: Buffer }
  /** `Agent.fleet` may have changed. */
  | { type: 'fleet' }
  /**
   * `keep` leaves a radio in its cell if that and the width are right, and only sets the power and RTS; `rejoin` leaves
   * and joins regardless; `reset` also takes the interface down and up; `rekey` stays in its cell, under the new SAE password. Any check of
   * another channel is given up.
   */
  | { type: 'tune'; interface: string; tuning: Setting; how: 'keep' | 'rejoin' | 'reset' | 'rekey' }
  /** Nothing may be sent on those of `channels` that are also in `quiet`. */
  | { type: 'scan'; interface: string; channels: number[]; quiet: number[] }
  | { type: 'measure'; interface: string }
  /** Takes a radio that has no channel left out of its cell. It gets no answer. */
  | { type: 'leave'; interface: string }
  /** Another card has this one's address. A new `interfaces` input follows if the change works. */
  | { type: 'set-mac'; interface: string; mac: string }
  /** Sets the ACK timeout for a link of this length. */
  | { type: 'set-distance'; interface: string; metres: number }
  /** Where an access radio is to be. It gets no answer. */
  | { type: 'access-channel'; radio: string; channel: number }
  /** Emitted only when it differs from the last. */
  | { type: 'network'; network: NodeNetwork }
  /** Store this atomically, and hand it back as `saved` at the next start. */
  | { type: 'save'; state: string }
  /** The same, for `savedIdentity`. It holds secrets. */
  | { type: 'save-identity'; identity: string }
  /** An answer that takes longer than `within` milliseconds is not used, so the work may be ended then. */
  | { type: 'plan'; request: PlanRequest; ticket: number; within: number }
  | { type: 'log'; level: LogLevel; message: string };
