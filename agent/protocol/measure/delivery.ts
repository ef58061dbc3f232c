import type { FrameCounters } from '../io.js';

/** Each share is the mean over about this many hellos, or tries. */
const MEMORY = 48;
/** With fewer, a count would be mostly chance. */
const ENOUGH = { hellos: 8, tries: 8, firmTries: 32 };
/** Enough to give a new neighbour a try, and too little to vouch for a weak signal. */
const UNTRIED = 0.7;
/** Hellos are not retried, and users' traffic alone can take this many. */
const EXCUSED_ABOVE = 0.7;
/** Hellos that arrive this well both ways need no second opinion. */
const CLEAN_ABOVE = 0.9;
/** The share of tries that a busy link gets through, for collisions alone. */
const UNDER_LOAD = 0.65;
/** Tries say nothing about a path once they are this old. */
const TRIES_LAST = 120_000;

/**
 * How many frames cross to one neighbour and back. Hellos can vouch for a path, but a full cell loses them too. So
 * where the driver counts unicast tries, only those can condemn it.
 */
export class Delivery {
  /** The shares that arrive here, and there. */
  inwards = UNTRIED;
  outwards = 0;
  private hellos = { expected: 0, received: 0, sequence: -1, awayFor: 0 };
  private tries = { made: 0, passed: 0, at: -Infinity };
  private counters: FrameCounters | null = null;
  private reported = 0;

  /** A `blind` radio has no station list, so it never has counters to hold against lost hellos. */
  constructor(private readonly blind: boolean) {}

  get started(): boolean {
    return this.hellos.expected >= 1.5;
  }

  get measured(): boolean {
    return this.hellos.expected >= ENOUGH.hellos;
  }

  /** Whether hellos are being lost, and only more unicast can tell why. */
  isInDoubt(now: number): boolean {
    if (!this.counters || !this.started || this.heard * this.reported >= CLEAN_ABOVE) return false;
    return this.tries.made < ENOUGH.firmTries || now - this.tries.at > TRIES_LAST / 8;
  }

  /** The next hello follows a gap that says nothing about loss. */
  skipGap(): void {
    this.hellos.sequence = -1;
  }

  missedBefore(sequence: number): number {
    return (sequence - this.hellos.sequence - 1) & 255;
  }

  /** `awayFor` is the seconds that our own radio has spent scanning; hellos missed meanwhile were not lost. */
  countHello(sequence: number, awayFor: number, now: number): void {
    const { hellos } = this;
    const missed = this.missedBefore(sequence);
    const away = awayFor - hellos.awayFor;
    if (hellos.sequence >= 0) {
      const gap = missed <= Math.ceil(away) ? 0 : missed - away;
      const fade = (1 - 1 / MEMORY) ** (gap + 1);
      hellos.expected = hellos.expected * fade + MEMORY * (1 - fade);
      hellos.received = hellos.received * fade + 1;
    }
    hellos.sequence = sequence;
    hellos.awayFor = awayFor;
    this.conclude(now);
  }

  /** What the neighbour says arrives there; 0 if it does not list this end. */
  report(share: number, now: number): void {
    this.reported = share;
    this.conclude(now);
  }

  /** `fair` is false if the neighbour was away for some of the time since the last count. */
  countTries(counters: FrameCounters, { busy, fair }: { busy: boolean; fair: boolean }, now: number): void {
    const { tries, counters: before } = this;
    this.counters = counters;
    if (!before || !fair) return;
    const sent = counters.sent - before.sent;
    const made = sent + counters.retries - before.retries;
    if (sent <= 0 || made < sent) return;
    const share = Math.max(sent - (counters.failed - before.failed), 0) / made / (busy ? UNDER_LOAD : 1);
    const weight = Math.min(made, MEMORY / 2);
    const fade = now - tries.at > TRIES_LAST ? 0 : 1 - weight / MEMORY;
    this.tries = {
      made: tries.made * fade + weight,
      passed: tries.passed * fade + weight * Math.min(share, 1),
      at: now,
    };
    this.conclude(now);
  }

  /** The share of hellos that arrive here. */
  get heard(): number {
    return this.hellos.expected === 0 ? UNTRIED : this.hellos.received / this.hellos.expected;
  }

  private conclude(now: number): void {
    const { heard, reported, tries, blind } = this;
    const excuse = (share: number): number => (this.measured && share > EXCUSED_ABOVE ? 1 : share);
    this.inwards = blind ? excuse(heard) : heard;
    this.outwards = blind ? excuse(reported) : reported;
    // A try needs the frame one way and its acknowledgement the other, so it stands for both shares together.
    const unicast = tries.made >= ENOUGH.tries && now - tries.at < TRIES_LAST ? tries.passed / tries.made : 0;
    if (reported === 0 || unicast <= heard * reported) return;
    const power = Math.log(unicast) / Math.log(heard * reported);
    this.inwards = heard ** power;
    this.outwards = reported ** power;
  }
}
