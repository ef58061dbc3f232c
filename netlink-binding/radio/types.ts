export type RadioMode = 'mesh' | 'adhoc';
export type RadioDriver = 'nl80211' | 'wext';
/** In MHz. */
export type Width = 20 | 40 | 80;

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
  /** The primary channel, if the cell is wide. */
  channel: number;
  /** Absent for 20 MHz. */
  width?: Width;
}

export interface Settings extends Tuning {
  /** The most dBm to send with, a whole number from 0. Null undoes a limit that this `Radio` set, and no other. */
  power?: number | null;
  /** Whether to ask before sending all but short frames. False leaves a threshold that somebody else has set. */
  rts?: boolean;
}

/** What the country and the card say of one channel. */
export interface ChannelRule {
  channel: number;
  /** Whether `tune` can start a cell there. The kernel does not enforce `indoor`, so neither does this. */
  usable: boolean;
  /** The limit on power plus antenna gain, in dBm. */
  eirp: number | null;
  /** The most dBm that the card will send with. */
  most: number | null;
  indoor: boolean;
  radar: boolean;
  /** The widest cell with this channel in it. */
  widest: Width;
}

/** Where a radio is, whichever program put it there. */
export interface Operation {
  channel: number;
  width: Width;
  /** The dBm that the driver says it sends with. */
  power: number | null;
  /** It is in no cell, and only listens for radar. */
  checking: boolean;
}

export type RadarEvent =
  /** The check that `tune` began has found no radar. */
  | { type: 'checked' }
  /** These 20 MHz channels are closed for half an hour. */
  | { type: 'radar'; channels: number[] };

/** Another program's use of a wireless interface. */
export type RadioUser = { kind: 'hostapd' | 'wpa_supplicant'; pid: number } | { kind: 'access-point' | 'client' };

export interface WirelessInterface {
  name: string;
  /** Interfaces with the same number are one radio. Null without nl80211. */
  phy: number | null;
  /** It only captures frames. */
  monitor: boolean;
  user: RadioUser | null;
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
  /** The 20 MHz channels that it takes up, if it is wider than one. Only in a live scan. */
  covers?: number[];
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

export interface FrameListener {
  /** Anybody in range can send one, under any MAC address. */
  frame(from: string, bytes: Buffer): void;
  /** After each join: why the driver will pass on no frames, or null if it will. */
  refused(error: Error | null): void;
}

/** One wireless interface. Calls that change it or scan take turns. Failures are `LinuxError`s. */
export interface Radio {
  readonly name: string;
  readonly driver: RadioDriver;
  /**
   * The mode that `join` uses; null if the card cannot do the one asked for. It can still scan. Under `auto` it turns
   * to ad-hoc if the driver offers 802.11s and then refuses it.
   */
  readonly mode: RadioMode | null;
  capabilities(): Promise<Capabilities>;
  /** For every channel that it may at least listen on, in ascending order. */
  rules(): Promise<ChannelRule[]>;
  /** Null if it is on no channel. */
  operation(): Promise<Operation | null>;
  /** What the driver says that it is on; null if it is in no cell, or in one of another mode. */
  tuning(): Promise<Tuning | null>;
  /**
   * Brings the interface up in `mode`, joins and reads the result back. `keep`, the default, leaves a radio alone that
   * is already so tuned; `rejoin` leaves and joins regardless; `reset` also takes the interface down and up.
   */
  join(settings: Settings, how?: 'keep' | 'rejoin' | 'reset'): Promise<void>;
  /**
   * As `join`, and on radar channels too. If the channel needs a check, it leaves its cell, starts the check and gives
   * the milliseconds left: call it again on `checked`. Otherwise it joins, and gives null.
   */
  tune(settings: Settings, how?: 'keep' | 'rejoin' | 'reset'): Promise<number | null>;
  /**
   * Reports radar and the end of checks, until the returned function is called. Meanwhile the radio leaves its cell if
   * it is still on the channel 3 s after radar, or if anything else begins to move it to another.
   */
  watch(listener: (event: RadarEvent) => void): () => void;
  /** Asks the kernel about the channel that it is on, and reports radar there even if the event was lost. */
  lookForRadar(): Promise<void>;
  /** As `power` in `Settings`. */
  limitPower(dBm: number | null): Promise<void>;
  leave(): Promise<void>;
  /** Replaces the SAE password. A cell that has another no longer counts as its own, so the next `tune` rejoins. */
  setPassword(password: string): void;
  /**
   * Sends up to 1,400 bytes unencrypted, to one MAC address or to all, whatever password the other radios on its
   * channel have. The radio has SAE and is in a cell.
   */
  sendFrame(to: string | null, bytes: Uint8Array): Promise<void>;
  /** Passes on about 200 such frames a second at most, from the next `tune` until the returned function is called. */
  hearFrames(listener: FrameListener): () => void;
  /**
   * Only what this scan heard, on `channels` or on all. Brings the interface up if it is down. It sends nothing on the
   * `quiet` channels.
   */
  scan(channels?: number[], options?: { quiet?: number[] }): Promise<ScannedCell[]>;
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
  /** The same interfaces, with the card that each is on and who else uses it. */
  inspect(): Promise<WirelessInterface[]>;
  /** Changes nothing on the card. */
  open(name: string, options?: RadioOptions): Promise<Radio>;
  /** Gives the card a second access-point interface on this channel, for hostapd to take up. Null removes it. */
  setSecondInterface(name: string, place: { channel: number; ht: boolean } | null): Promise<void>;
  /** The kernel's regulatory domain: two letters, `98` if a card has narrowed it, or null if none is set. */
  country(): Promise<string | null>;
  /** Resolves once it is in force, so read capabilities afterwards. */
  setCountry(country: string): Promise<void>;
  /** Calls `listener` whenever any radio's rules may have changed, until the returned function is called. */
  watchRules(listener: () => void): Promise<() => void>;
  /** Ends pending calls. Every radio stays in its cell. */
  close(): void;
}
