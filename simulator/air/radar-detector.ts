import type { Setting } from '../../agent/protocol/io.js';

const CHECK_TAKES = 60_000;
const RADAR_LASTS = 30 * 60_000;

/**
 * What a card knows of radar. As under the strictest rules, a check holds only for the channels that the card was last
 * on, and not across a loss of power.
 */
export class RadarDetector {
  /** Where it listens, or has listened and stayed. */
  check: { setting: Setting; channels: number[]; until: number } | null = null;
  private readonly radarUntil = new Map<number, number>();

  hear(channels: number[], now: number): void {
    for (const channel of channels) this.radarUntil.set(channel, now + RADAR_LASTS);
    if (this.check?.channels.some((channel) => channels.includes(channel))) this.check = null;
  }

  radarAmong(channels: number[], now: number): number[] {
    return channels.filter((channel) => (this.radarUntil.get(channel) ?? 0) > now);
  }

  /** Starts a check of the radar `channels` in a setting's block, if need be, and gives the milliseconds left of it. */
  listen(setting: Setting, channels: number[], now: number): number {
    const covered = channels.every((channel) => this.check?.channels.includes(channel));
    const until = covered ? (this.check?.until ?? now) : now + CHECK_TAKES;
    this.check = channels.length > 0 ? { setting, channels, until } : null;
    return this.check ? Math.max(until - now, 0) : 0;
  }
}
