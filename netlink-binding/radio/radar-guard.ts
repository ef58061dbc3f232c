import { setTimeout as sleep } from 'node:timers/promises';
import { LinuxError } from '../core/errors.js';
import type { Turns } from '../core/waiting.js';
import type { ChannelFacts, Driver, SensorEvent } from './driver.js';
import { channelsOf, samePlace, type Place } from './place.js';
import type { RadarEvent } from './types.js';

/** The kernel closes a channel for as long, but forgets that whenever it resets its rules. */
const CLOSED_MS = 30 * 60_000;
/** Time for the caller to warn its neighbours and move. The law allows 10 s. */
const GRACE_MS = 3000;
const GRACE_POLL_MS = 100;
/** A kernel timer of a minute may run 2 s late. */
const OVERDUE_MS = 2500;

const ignore = (): void => undefined;

/** Follows one radio's radar checks, reports radar, and sees that the radio does not stay with it. */
export class RadarGuard {
  private readonly listeners = new Set<(event: RadarEvent) => void>();
  private readonly closedUntil = new Map<number, number>();
  private listening: Promise<() => void> | null = null;
  /** Where the radio was last put. `checkEnds` is null once it is in a cell, or its check is over. */
  private home: { place: Place; checkEnds: number | null } | null = null;

  constructor(
    private readonly card: Driver,
    private readonly turns: Turns,
  ) {}

  watch(listener: (event: RadarEvent) => void): () => void {
    this.listeners.add(listener);
    this.listen().catch(ignore);
    return () => {
      this.listeners.delete(listener);
      if (this.listeners.size > 0) return;
      this.listening?.then((stop) => stop(), ignore);
      this.listening = this.home = null;
    };
  }

  /** How long a check `place` needs: 0 if none. Throws, and reports it, if there is radar. */
  async admit(place: Place, facts: ChannelFacts[]): Promise<number> {
    const parts = partsOf(place, facts);
    if (parts.some(({ radar }) => radar)) await this.listen();
    const closed = this.closedAmong(parts);
    if (closed.length > 0) {
      this.report(closed);
      throw new LinuxError('radar', `there has been radar on ${closed.join(', ')} in the last half hour`);
    }
    return Math.max(0, ...parts.map(({ check }) => (check?.state === 'unchecked' ? check.ms : 0)));
  }

  /** Null says that it is in no cell. */
  joined(place: Place | null): void {
    this.home = place && { place, checkEnds: null };
  }

  /** Follows a check that is running, and gives the time left. One that another process began counts as new. */
  checking(place: Place, ms: number): number {
    const known = this.home?.checkEnds ?? null;
    const checkEnds = known ?? performance.now() + ms;
    this.home = { place, checkEnds };
    if (known === null) setTimeout(() => this.hear({ type: 'doubt' }), ms + OVERDUE_MS).unref();
    return Math.max(OVERDUE_MS, Math.ceil(checkEnds - performance.now()));
  }

  /** Goes by the kernel's state, not its events. */
  async look(): Promise<void> {
    const place = (await this.card.operation()) ?? this.home?.place;
    if (!place || !this.card.sensor) return;
    const parts = partsOf(place, await this.card.rules('mesh'));
    const closed = this.closedAmong(parts);
    if (closed.length > 0) this.report(closed);
    else if (parts.every(({ check }) => check?.state !== 'unchecked')) this.endCheck();
  }

  private async listen(): Promise<void> {
    try {
      await (this.listening ??= this.card.sensor?.listen((event) => this.hear(event)) ?? null);
    } catch (error) {
      this.listening = null;
      throw error;
    }
  }

  private hear(event: SensorEvent): void {
    if (event.type === 'switching') return void this.card.leave(true).catch(ignore);
    if (event.type === 'radar') {
      for (const channel of event.channels) this.closedUntil.set(channel, performance.now() + CLOSED_MS);
      return this.report(event.channels);
    }
    // In turn, so that the end of a check is never reported before its start.
    const review = async (): Promise<void> => {
      if (event.type === 'doubt') return this.look();
      if (!this.home || this.home.checkEnds === null) return;
      // The kernel may keep the result for only 2 s, so it is not asked again when the event says enough.
      return channelsOf(this.home.place).every((one) => event.channels.includes(one)) ? this.endCheck() : this.look();
    };
    this.turns.take(review).catch(ignore);
  }

  private closedAmong(parts: ChannelFacts[]): number[] {
    const remembered = (channel: number): boolean => (this.closedUntil.get(channel) ?? 0) > performance.now();
    return parts.filter(({ channel, check }) => check?.state === 'closed' || remembered(channel)).map((p) => p.channel);
  }

  private endCheck(): void {
    if (!this.home || this.home.checkEnds === null) return;
    this.home.checkEnds = null;
    this.listeners.forEach((listener) => listener({ type: 'checked' }));
  }

  private report(channels: number[]): void {
    const isHit = (place?: Place | null): boolean => !!place && channelsOf(place).some((one) => channels.includes(one));
    if (this.home && isHit(this.home.place)) this.home.checkEnds = null;
    this.seeOff(isHit).catch(ignore);
    this.listeners.forEach((listener) => listener({ type: 'radar', channels }));
  }

  /** The kernel lets a mesh go on sending after radar, and a wpa_supplicant that hears of it picks a new channel. */
  private async seeOff(isHit: (place?: Place | null) => boolean): Promise<void> {
    const deadline = performance.now() + GRACE_MS;
    const isOver = async (): Promise<boolean> => {
      const at = await this.card.operation();
      const home = this.home?.place;
      if (!this.listening || !(isHit(at) || isHit(home))) return true;
      const strayed = at && home && !samePlace(at, home);
      if (!strayed && performance.now() < deadline) return false;
      this.home = null;
      await this.card.leave(true);
      return true;
    };
    while (!(await this.turns.take(isOver))) await sleep(GRACE_POLL_MS, null, { ref: false });
  }
}

function partsOf(place: Place, facts: ChannelFacts[]): ChannelFacts[] {
  const channels = channelsOf(place);
  return facts.filter(({ channel }) => channels.includes(channel));
}
