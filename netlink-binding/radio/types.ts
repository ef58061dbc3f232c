export type RadioMode = 'mesh' | 'adhoc';
export type RadioDriver = 'nl80211' | 'wext';

export interface Capabilities {
  /** Which of 802.11s and ad-hoc the card can do through this driver. */
  modes: RadioMode[];
  bands: ('2.4' | '5')[];
  /** Where it may start a cell under the current country: no radar, no listen-only channels. Ascending. */
  channels: number[];
  /** Whether a scan can be kept to a few channels. */
  partialScan: boolean;
}

export interface Tuning {
  /** The mesh ID or ESSID: 1 to 32 bytes. */
  cell: string;
  channel: number;
}

/** One network in a scan. Null means unknown. */
export interface ScannedCell {
  /**
   * In lower case; null only in text from an odd driver. The kernel lists the members of one mesh as one entry if
   * their beacons are alike, with the address of the first that it heard and the signal of the last.
   */
  bssid: string | null;
  /** The mesh ID of a mesh point; empty if the network hides its name. */
  essid: string | null;
  mode: RadioMode | 'ap' | null;
  /** MHz. */
  frequency: number | null;
  channel: number | null;
  /** dBm. */
  signal: number | null;
}

export interface Station {
  mac: string;
  /** dBm. */
  signal: number | null;
  /** Mbit/s towards it, once the driver has sent enough to know. */
  rate: number | null;
  /** Absent where the driver keeps none. */
  counters?: FrameCounters;
}

/** Counted since the station appeared. */
export interface FrameCounters {
  /** Every frame from it, beacons too. */
  receivedBytes: number;
  /** Unicast frames for it. */
  sent: number;
  /** The further tries that those took; 0 on a card that does not say. */
  retries: number;
  /** Those that were never acknowledged. */
  failed: number;
}

export interface ChannelSurvey {
  channel: number;
  /** dBm. */
  noise: number | null;
  /** The share of time that the channel was busy since the last survey, less this radio's own sending. */
  busy: number | null;
}

export type Rfkill = 'soft' | 'hard' | null;

export interface RadioOptions {
  /** `auto`, the default, takes nl80211 if the card has it. */
  driver?: RadioDriver | 'auto';
  /** `auto`, the default, takes 802.11s if the card has it. */
  mode?: RadioMode | 'auto';
  /** Encrypts 802.11s links through wpa_supplicant. Its files go in `directory`, which only root may read. */
  sae?: { password: string; directory: string };
}

/** One wireless interface. Calls that change it or scan take turns. Failures are `LinuxError`s. */
export interface Radio {
  readonly name: string;
  readonly driver: RadioDriver;
  /** The mode that `join` uses; null if the card cannot do the one asked for. It can still scan. */
  readonly mode: RadioMode | null;
  capabilities(): Promise<Capabilities>;
  /** What the driver says that it is on; null if it is in no cell, or in one of another mode. */
  tuning(): Promise<Tuning | null>;
  /**
   * Brings the interface up in `mode`, joins and reads the result back. `keep`, the default, leaves a radio alone that
   * is already so tuned; `rejoin` leaves and joins regardless; `reset` also takes the interface down and up.
   */
  join(tuning: Tuning, how?: 'keep' | 'rejoin' | 'reset'): Promise<void>;
  leave(): Promise<void>;
  /** Only what this scan heard, on `channels` or on all. Brings the interface up if it is down. */
  scan(channels?: number[]): Promise<ScannedCell[]>;
  /** The radios in its cell that it hears. */
  stations(): Promise<Station[]>;
  /** Empty if the driver keeps no survey. */
  survey(): Promise<ChannelSurvey[]>;
  /** Sets the ACK timeout for links of this length. False if the driver cannot. */
  setDistance(metres: number): Promise<boolean>;
  rfkill(): Promise<Rfkill>;
}

/** The wireless interfaces of this network namespace. */
export interface Radios {
  /** Their names; empty on a machine without any. */
  list(): Promise<string[]>;
  /** Changes nothing on the card. */
  open(name: string, options?: RadioOptions): Promise<Radio>;
  /** The kernel's regulatory domain: two letters, `98` if a card has narrowed it, or null if none is set. */
  country(): Promise<string | null>;
  /** Resolves once it is in force, so read capabilities afterwards. */
  setCountry(country: string): Promise<void>;
  /** Ends pending calls. Every radio stays in its cell. */
  close(): void;
}
