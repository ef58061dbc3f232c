import type { Random } from '../../modules/random.js';
import type { Config } from '../config/types.js';
import type { Event } from './events.js';
import type { Effect, LogLevel } from './io.js';
import type { Timer } from './timers.js';

/** What every machine is given: the facts of this run, the time, and ways to speak. It holds no machine's state. */
export interface Env {
  readonly config: Config;
  /** Nodes can link only if their routing is of one family. */
  readonly routing: { name: string; family: string; needsTopology: boolean };
  readonly software: string;
  readonly cellPrefix: string;
  readonly rendezvous: string;
  /** For the routing protocol, one for each key. */
  readonly secrets: string[];
  /** Whether the node has run before. */
  readonly resumed: boolean;
  /** 0 until the node knows its cards. */
  readonly id: number;
  readonly now: number;
  readonly uptime: number;
  readonly random: Random;
  randomBits(bits: number): number;
  /** Makes a timer fire at `time` at the latest; by default as soon as it can. */
  wake(timer: Timer, time?: number): void;
  /** Tells the other machines. They have heard it when this returns. */
  emit(event: Event): void;
  /** Asks the host. */
  perform(effect: Effect): void;
  log(level: LogLevel, message: string): void;
}
