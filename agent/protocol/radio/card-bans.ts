/** A channel that failed is left alone this long, and four times longer after each further failure. */
const BAN_FOR = 6 * 3_600_000;
/** A radio with no channel left has nothing to lose by trying them all again. */
const AMNESTY_AFTER = 60_000;
/** Two strikes within this time ban a channel. */
const STRIKE_LASTS = 3_600_000;
/** A channel that carried a link this lately is not what is wrong. */
const PROOF_LASTS = 7 * 86_400_000;

/** The channels, or the widths, that one card has shown that it cannot use. */
export class CardBans {
  private readonly bans = new Map<number, { until: number; times: number }>();
  private readonly struckAt = new Map<number, number>();
  private readonly provenAt = new Map<number, number>();
  private bannedAt = -Infinity;

  /** Those of `channels` that are not banned. */
  filter<List extends readonly number[]>(channels: List, now: number): List | number[] {
    if (this.bans.size === 0) return channels;
    const left = channels.filter((channel) => (this.bans.get(channel)?.until ?? -Infinity) <= now);
    if (left.length > 0 || now - this.bannedAt < AMNESTY_AFTER) return left;
    this.bans.clear();
    return channels;
  }

  ban(channel: number, now: number): void {
    const times = this.bans.get(channel)?.times ?? 0;
    this.bans.set(channel, { until: now + BAN_FOR * 4 ** times, times: times + 1 });
    this.bannedAt = now;
  }

  /** Some drivers report a channel that they have not really taken. Returns whether that now seems to be so. */
  strike(channel: number, now: number): boolean {
    if (this.isProven(channel, now)) return false;
    const second = now - (this.struckAt.get(channel) ?? -Infinity) < STRIKE_LASTS;
    this.struckAt.set(channel, second ? -Infinity : now);
    return second;
  }

  isProven(channel: number, now: number): boolean {
    return now - (this.provenAt.get(channel) ?? -Infinity) < PROOF_LASTS;
  }

  /** The radio has a link on this channel. */
  prove(channel: number, now: number): void {
    this.provenAt.set(channel, now);
    this.bans.delete(channel);
  }
}
