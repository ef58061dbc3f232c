import type { Random } from '../../modules/random.js';
import type { Config } from '../config/types.js';
import type { Env } from './env.js';
import type { Event } from './events.js';
import type { Effect, LogLevel } from './io.js';
import { cellPrefix, rendezvousCell, routingSecret } from './names.js';
import { Timers, type Timer } from './timers.js';
import type { Decoder } from './wire/decoder.js';

export interface AgentOptions extends Pick<Env, 'config' | 'routing' | 'software'> {
  /** The text of the last `save` effect. */
  saved: string | null;
  /** That of the last `save-identity` effect. */
  savedIdentity?: string | null;
  /** Nonces and keys come from it, so outside a simulation it must be unpredictable. */
  random: Random;
  /** Milliseconds on a clock that never steps back; its zero means nothing. */
  now: number;
  /** Lets a test try the ways of a large mesh on a small one. */
  largeFrom?: number;
  /** Lets a simulator share the work of decoding among its agents. */
  decoder?: Decoder;
}

const MAX_JOURNAL = 100;

/** The other side of `Env`: it keeps the time and the timers, and collects what the machines say. */
export class Runtime implements Env {
  readonly config: Config;
  readonly routing: Env['routing'];
  readonly software: string;
  readonly cellPrefix: string;
  readonly rendezvous: string;
  readonly secrets: string[];
  readonly resumed: boolean;
  readonly random: Random;
  readonly timers = new Timers();
  readonly effects: Effect[] = [];
  /** The last lines of the log, for status. */
  readonly journal: { at: number; level: Exclude<LogLevel, 'debug'>; message: string }[] = [];
  id = 0;
  now: number;
  private readonly startedAt: number;

  constructor(
    { config, routing, software, saved, random, now }: AgentOptions,
    readonly emit: (event: Event) => void,
  ) {
    this.config = config;
    this.routing = routing;
    this.software = software;
    this.cellPrefix = cellPrefix(config.mesh);
    this.rendezvous = rendezvousCell(config.mesh);
    this.secrets = config.mesh.keys.map(routingSecret);
    this.resumed = saved !== null;
    this.random = random;
    this.now = this.startedAt = now;
  }

  get uptime(): number {
    return this.now - this.startedAt;
  }

  randomBits(bits: number): number {
    return Math.floor(this.random() * 2 ** bits);
  }

  wake(timer: Timer, time = this.now): void {
    this.timers.wake(timer, time);
  }

  perform(effect: Effect): void {
    this.effects.push(effect);
  }

  log(level: LogLevel, message: string): void {
    this.perform({ type: 'log', level, message });
    if (level !== 'debug' && this.journal.push({ at: this.now, level, message }) > MAX_JOURNAL) this.journal.shift();
  }
}
