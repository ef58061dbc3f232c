import { Penalty } from '../penalty.js';

/** The law asks for 30 minutes. The rest allows for a clock that runs fast. */
export const LAWFUL_ABSENCE = 30 * 60_000 + 10_000;
/** Each radar that is still remembered makes the next absence four times as long, up to 32 hours. */
const RADARS = { halfLife: 86_400_000, most: 3 };

/** The channels on which one radio has met radar. */
export class RadarBans {
  private readonly bans = new Map<number, { at: number; until: number; radars: Penalty }>();

  /** Returns whether any of them is news. */
  meet(channels: number[], now: number): boolean {
    const closed = this.closed(now);
    const fresh = channels.filter((channel) => !closed.includes(channel));
    for (const channel of fresh) {
      const radars = this.bans.get(channel)?.radars ?? new Penalty(RADARS.halfLife, RADARS.most);
      this.bans.set(channel, { at: now, until: now + LAWFUL_ABSENCE * 4 ** radars.at(now), radars });
      radars.add(1, now);
    }
    return fresh.length > 0;
  }

  /** The radio has a link there, for want of another channel, and is not to be driven off when one comes free. */
  prove(channel: number): void {
    const ban = this.bans.get(channel);
    if (ban) ban.until = ban.at + LAWFUL_ABSENCE;
  }

  /** Those that the law keeps the radio off now. */
  closed(now: number): number[] {
    return [...this.bans].flatMap(([channel, { at }]) => (now < at + LAWFUL_ABSENCE ? channel : []));
  }

  /** Those of `channels` to use. Frequent radar is put up with only where no other radar channel is left. */
  filter(channels: number[], isRadar: (channel: number) => boolean, now: number): number[] {
    if (this.bans.size === 0) return channels;
    const calm = channels.filter((channel) => (this.bans.get(channel)?.until ?? -Infinity) <= now);
    const closed = this.closed(now);
    return calm.some(isRadar) ? calm : channels.filter((channel) => !closed.includes(channel));
  }
}
