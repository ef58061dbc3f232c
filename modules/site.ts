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
  /** The 20 MHz channels that the card, the country and the config allow, all in one band. */
  channels: number[];
  /** The share of airtime, 0 to 1, that foreign networks take here. A channel that is not listed is free. */
  busy: { channel: number; share: number }[];
}

export interface SitePath {
  a: number;
  b: number;
  /** Mean dBm in the weaker direction; null on a wire, or where the driver cannot tell. */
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
