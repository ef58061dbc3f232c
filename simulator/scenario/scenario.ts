import type { Band, Width } from '../../modules/radio-model.js';

/** A site to simulate, already validated. A radio is named `node/radio`. */
export interface Scenario {
  name: string;
  about?: string;
  country: string;
  channels: number[];
  /** By channel. One that is not listed has no limit. */
  limits?: Record<number, ScenarioLimit>;
  /** Ascending; only 20 if absent. */
  widths?: Width[];
  /** How long to run, unless told otherwise. */
  seconds?: number;
  nodes: ScenarioNode[];
  paths: ScenarioPath[];
  /** Cables between `wired` radios; those that are joined form one segment. */
  wires?: { a: string; b: string }[];
  foreign: ForeignNetwork[];
  events: ScenarioEvent[];
  weather?: Weather[];
  multicastLoss?: MulticastLoss;
}

export interface ScenarioLimit {
  /** The most dBm of power plus antenna gain. */
  eirp?: number;
  radar?: boolean;
  indoor?: boolean;
  widest?: Width;
}

export interface ScenarioRadio {
  name: string;
  band: Band | 'wired';
  /** Makes a `wired` port one end of a tunnel, with this round trip in milliseconds. */
  tunnel?: number;
  /** The antenna's dBi; 0 if absent. */
  gain?: number;
  /** Whether the card can detect radar. */
  radar?: boolean;
  /** The card's most dBm, at which its paths hold; 17 if absent. */
  power?: number;
}

export interface ScenarioAccessRadio {
  name: string;
  band: Band;
}

export interface ScenarioNode {
  name: string;
  radios: ScenarioRadio[];
  /** Its radios for the house's Wi-Fi. */
  access?: ScenarioAccessRadio[];
  lat?: number;
  lon?: number;
  gateway?: boolean;
  /** A gateway's line, as a config states it: `50/10` is Mbit/s down and up. */
  speed?: string;
  /** A gateway that serves only while no other does. */
  backup?: boolean;
  startsAt?: number;
}

export interface ScenarioPath {
  a: string;
  b: string;
  /** The dBm at which `b` hears `a`, and the reverse too unless `back` gives that. */
  rssi: number;
  back?: number;
  /** The share of frames lost whatever the signal, before retries. */
  loss?: number;
}

/** What moves every path between two nodes, both ways. Times are in seconds. */
export interface Weather {
  between: [string, string];
  waves?: [dB: number, period: number, phase: number][];
  dips?: { at: number; lasts: number; dB: number }[];
}

/** Each radio loses all the multicast that it sends for `share` of the time, in spells of `burst` seconds on average. */
export interface MulticastLoss {
  share: number;
  burst: number;
}

export interface ForeignNetwork {
  /** Absent if it sends no beacons. */
  essid?: string;
  mode: string;
  channel: number;
  busy: number;
  heardBy: Record<string, number>;
  /** When it is on the air, in seconds. */
  from?: number;
  until?: number;
}

export type ScenarioEvent = { at: number } & (
  | { down: string }
  | { up: string; wiped?: boolean }
  | { cut: [string, string] }
  | { mend: [string, string] }
  | { offline: string }
  | { online: string }
  | { radar: number[]; heardBy: string[] }
);

export function nodeOf(radio: string): string {
  return radio.slice(0, radio.indexOf('/'));
}

/** The nodes, with a backup as a gateway only if it is reported to send over no uplink. */
export function withServingGateways(
  { nodes }: Scenario,
  reported: { name: string; uplink?: unknown }[],
): ScenarioNode[] {
  const serves = (name: string): boolean => reported.some((node) => node.name === name && !node.uplink);
  return nodes.map((node) =>
    node.backup ? { ...node, gateway: node.gateway && serves(node.name), backup: false } : node,
  );
}
