import type { Width } from './radio-model.js';

/** What one connected part of the mesh has measured. Nodes and radios refer to each other by index. */
export interface Site {
  nodes: SiteNode[];
  radios: SiteRadio[];
  /** One entry for each pair of radios that hear each other. Good and poor paths together connect all nodes. */
  paths: SitePath[];
}

export interface SiteNode {
  /** Unsigned 32 bits, never 0, and stable across plans. */
  id: number;
  name: string;
  /** Traffic ends here. A part without a real gateway has one stand-in, so there is always at least one. */
  gateway: boolean;
  /** The Mbit/s of a gateway's line, which all the nodes that it serves share; absent if it is not stated. */
  speed?: { down: number; up: number };
  /** It restarts often. Its neighbours are offered it as a parent only where they have no steadier way. */
  unsteady?: boolean;
  radios: number[];
}

export interface SiteRadio {
  node: number;
  /** The radio's stable number within its node. */
  slot: number;
  name: string;
  /** A cable or an outside bridge: no channels, and always in one cell with all that it hears. */
  wired: boolean;
  /** A tunnel through the Internet is `wired` too. It is offered as an uplink only where nothing else reaches a gateway. */
  tunnel?: Tunnel;
  /** The 20 MHz channels that the card, the country and the config allow, all in one band. */
  channels: number[];
  /** The share of airtime, 0 to 1, that foreign networks take here. A channel that is not listed is free. */
  busy: { channel: number; share: number }[];
  /** What it may do on those channels. Absent for a radio of an earlier release, which takes no width, power or RTS. */
  limits?: ChannelLimit[];
  /** Its antenna's dBi, where the config states that. */
  gain?: number;
  /** The width that its config asks for. Its `channels` are then those on which it may be so wide. */
  width?: Width;
  /** The country whose rules it follows. */
  country?: string;
}

export interface Tunnel {
  /** The milliseconds to the far end and back, on an idle line. */
  roundTrip: number;
}

/** What a radio may do on those of its channels that lie from `first` to `last`. */
export interface ChannelLimit {
  first: number;
  last: number;
  /** The most dBm that it may send with, by the law, its antenna and its card; null if that is not known. */
  power: number | null;
  /** The limit on power plus antenna gain, in dBm; null if none is known. */
  eirp: number | null;
  /** A radio must listen for a minute before it sends there, and leave if it meets radar. */
  radar: boolean;
  widest: Width;
  /** `eirp` is the operator's word, and not the country's. */
  licensed: boolean;
}

export interface SitePath {
  a: number;
  b: number;
  /** Mean dBm in the weaker direction, on the channels that allow most power; null on a wire, or where the driver cannot tell. */
  signal: number | null;
  /** The standard deviation of the signal over time, in dB; absent where it has not been seen to move. */
  spread?: number;
  /** The share of frames that arrive in the worse direction; null if only a scan has seen the path. */
  delivery: number | null;
  /** Expected Mbit/s, after loss. Above 0 unless the grade is `noise`. */
  rate: number;
  /** `poor` is a last resort for a node with nothing better; `noise` only interferes. */
  grade: 'good' | 'poor' | 'noise';
}
