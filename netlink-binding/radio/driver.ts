import type { Place } from './place.js';
import type * as radio from './types.js';

export interface ChannelFacts extends radio.ChannelRule {
  /** What the kernel holds of a radar channel, and how long a check of it takes. */
  check: { state: 'unchecked' | 'clear' | 'closed'; ms: number } | null;
}

/** What the country says of a channel, whatever the card. */
export type Law = (channel: number) => Pick<radio.ChannelRule, 'eirp' | 'indoor'>;

/** Null stands for the card's own choice of power, and for no RTS. */
export interface Amplifier {
  setPower(dBm: number | null): Promise<void>;
  rtsThreshold(): Promise<number | null>;
  setRtsThreshold(bytes: number | null): Promise<void>;
}

export type SensorEvent =
  | { type: 'radar' | 'clear'; channels: number[] }
  /** Events were lost. */
  | { type: 'doubt' }
  /** A peer or wpa_supplicant has announced a move to another channel. */
  | { type: 'switching' };

export interface RadarSensor {
  /** The interface is up and in no cell. */
  startCheck(place: Place): Promise<void>;
  listen(listener: (event: SensorEvent) => void): Promise<() => void>;
}

/** What only a radio with SAE has. */
export interface Encryption {
  setPassword(password: string): void;
  readonly frames: {
    send(to: string | null, bytes: Uint8Array): Promise<void>;
    listen(listener: radio.FrameListener): () => void;
  };
}

/** What differs between nl80211 and wireless extensions. `ManagedRadio` adds checks, read-back and wording. */
export interface Driver {
  readonly amplifier: Amplifier;
  readonly sensor?: RadarSensor;
  readonly encrypted?: Encryption | null;
  capabilities(): Promise<radio.Capabilities>;
  rules(mode: radio.RadioMode | null): Promise<ChannelFacts[]>;
  operation(): Promise<radio.Operation | null>;
  isIn(mode: radio.RadioMode): Promise<boolean>;
  /** The interface is down. */
  setMode(mode: radio.RadioMode): Promise<void>;
  tuning(mode: radio.RadioMode): Promise<radio.Tuning | null>;
  /** The interface is up and in `mode`. Leaves any cell that it is in. */
  join(mode: radio.RadioMode, tuning: radio.Tuning): Promise<void>;
  /** Takes charge of a card that is in the right cell already. */
  adopt?(tuning: radio.Tuning): Promise<void>;
  raiseMulticastRate?(channel: number): Promise<void>;
  /** Leaves word for later processes that 802.11s does not work. */
  noteFallback?(): Promise<void>;
  /** Gives up a radar check too. `abruptly` says no goodbye. */
  leave(abruptly?: boolean): Promise<void>;
  scan(channels?: number[], quiet?: number[]): Promise<radio.ScannedCell[]>;
  stations(): Promise<radio.Station[]>;
  survey(): Promise<radio.ChannelSurvey[]>;
  setDistance(metres: number): Promise<boolean>;
}
