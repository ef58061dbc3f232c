/** A mesh radio that is on the air near an access radio. */
export interface Rival {
  /** As `node/radio`. */
  name: string;
  /** An `idle` radio is in no planned cell. */
  kind: 'own' | 'neighbour' | 'idle';
  covers: number[];
}

/** Plain data, so that it can cross the control socket. */
export interface AccessPlace {
  node: number;
  radio: string;
  /** Those that it may use. */
  channels: number[];
  channel: number | null;
  rivals: Rival[];
  /** The access radios in earshot, by their places in the list. */
  peers: number[];
  /** The share of airtime that foreign networks take. */
  busy: { channel: number; share: number }[];
}
