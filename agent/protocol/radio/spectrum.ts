import { allowsWidth, isRadarOn, limitOn, powerOn } from '../../../modules/limits.js';
import { bandOf, coveredBy, WIDTHS, type Width } from '../../../modules/radio-model.js';
import type { ChannelLimit } from '../../../modules/site.js';
import { allowanceOf, type Allowance } from '../../law/allowance.js';
import type { RadioAssignment } from '../../topology/plan.js';
import type { Env } from '../env.js';
import type { InterfaceInfo, Setting, Tuning } from '../io.js';
import { CardBans } from './card-bans.js';
import { RadarBans } from './radar-bans.js';

/** A radar channel is the meeting place only if it allows more than this many dB above any other. */
const RADAR_HANDICAP_DB = 6;
/** Strangers first get time to set out for the usual channel. Each turn then has time for a check here, for others to notice, and for their check. */
const BECKON = { first: 20_000, each: 200_000, lasts: 900_000 };

/** Where one radio may send now, and how: by the law, the config, radar, and what its card has shown. */
export class Spectrum {
  allowance: Allowance = { enforced: false, gain: null, channels: [], limits: [], barred: [] };
  channels: number[] = [];
  limits: ChannelLimit[] = [];
  readonly bans = new CardBans();
  readonly widthBans = new CardBans();
  readonly radar = new RadarBans();
  private widest: Width | null = null;
  private name = '';
  private beckoning = { turn: 0, since: 0, heardAt: -Infinity };

  constructor(private readonly env: Env) {}

  /** Where it may only listen. Nodes with other antennas or cards, or that do not know their placement, may be there. */
  get closed(): number[] {
    const { barred, channels } = this.allowance;
    return [...barred.map(({ channel }) => channel), ...channels.filter((channel) => !this.channels.includes(channel))];
  }

  describe({ name, radio }: InterfaceInfo): void {
    this.name = name;
    if (radio) this.allowance = allowanceOf(this.env.config, name, radio);
    this.widest = null;
    this.review();
    this.env.emit({ type: 'changed' });
  }

  /** Takes new bans, and lets old ones lapse. */
  review(): void {
    const { now } = this.env;
    this.reviewWidths();
    const lawful = this.radar.filter(this.allowance.channels, (channel) => this.isRadar(channel), now);
    const channels = this.bans.filter(lawful, now);
    if (channels === this.channels || channels.join() === this.channels.join()) return;
    this.channels = channels;
    this.env.emit({ type: 'changed' });
  }

  private reviewWidths(): void {
    const usable = this.widthBans.filter(WIDTHS, this.env.now);
    const widest = WIDTHS.findLast((width, place) => usable[place] === width)!;
    if (widest === this.widest) return;
    this.widest = widest;
    this.limits = this.allowance.limits.map((limit) => (limit.widest > widest ? { ...limit, widest } : limit));
    this.env.emit({ type: 'changed' });
  }

  /** Whether a failure in such a cell is more likely down to its width than to its channel. */
  doubts(width: Width): boolean {
    return width > 20 && !this.widthBans.isProven(width, this.env.now);
  }

  /** The radio has a link in such a cell. */
  prove({ channel, width }: Setting): void {
    this.widthBans.prove(width, this.env.now);
    this.bans.prove(channel, this.env.now);
    this.radar.prove(channel);
  }

  isRadar(channel: number): boolean {
    return isRadarOn(this, channel);
  }

  needsCheck({ channel, width }: Pick<RadioAssignment, 'channel' | 'width'>): boolean {
    return channel !== null && coveredBy(channel, width).some((part) => this.isRadar(part));
  }

  /** `post` is the radio's share of the plan, which has a say only in its own cell. The law has the last word. */
  settingFor({ cell, channel }: Tuning, post: RadioAssignment | null): Setting {
    const own = this.env.config.interfaces.get(this.name);
    const planned = post?.cell === cell && post.channel === channel ? post : null;
    const width = planned?.width && allowsWidth(this, channel, planned.width) ? planned.width : 20;
    const most = powerOn(this, channel, width);
    const limited = this.allowance.enforced || own?.power != null;
    const power = planned?.power == null ? (limited ? most : null) : Math.min(planned.power, most ?? Infinity);
    return { cell, channel, width, power, rts: own?.rts ?? planned?.rts ?? false };
  }

  /** The dBm that a setting comes to. */
  powerOf({ channel, width, power }: Setting): number | null {
    return power ?? powerOn(this, channel, width);
  }

  /** Those of `channels` where a scan must not send, since a probe goes out at the power of the radio's own cell. */
  quietAmong(channels: number[], { power }: Setting): number[] {
    if (!this.allowance.enforced) return [];
    const isLawful = (channel: number): boolean =>
      this.channels.includes(channel) && !this.isRadar(channel) && (powerOn(this, channel) ?? Infinity) >= (power ?? 0);
    return channels.filter((channel) => !isLawful(channel));
  }

  /**
   * Strangers are heard where this radio cannot go. They may not be able to come either, so it waits elsewhere in turn.
   * Each turn is `extra` longer for strangers who are slow to notice. Gives the next channel when it is time to move on.
   */
  beckon(extra: number): number | null {
    const { now } = this.env;
    const { turn, since } = this.isBeckoning ? this.beckoning : { turn: 0, since: now };
    const due = now - since >= (turn === 0 ? BECKON.first : BECKON.each + extra);
    this.beckoning = due ? { turn: turn + 1, since: now, heardAt: now } : { turn, since, heardAt: now };
    return due ? this.meetingChannel() : null;
  }

  private get isBeckoning(): boolean {
    return this.env.now - this.beckoning.heardAt < BECKON.lasts;
  }

  /**
   * Every node must work out the same channel, whatever its antenna: the lowest of those with the highest limit, which
   * reach furthest. 5 GHz has more room for the plan. A config that is silent on its roof keeps to the lowest of all.
   */
  meetingChannel(): number | null {
    const pin = this.env.config.interfaces.get(this.name)?.channel;
    const inBand = this.channels.filter((channel) => bandOf(channel) === (pin ? bandOf(pin) : '5'));
    const channels = inBand.length > 0 ? inBand : this.channels;
    const meritOf = (channel: number): number =>
      this.allowance.enforced
        ? (limitOn(this, channel)?.eirp ?? 100) - (this.isRadar(channel) ? RADAR_HANDICAP_DB : 0)
        : 0;
    const merits = channels.map(meritOf);
    const best = channels[merits.indexOf(Math.max(...merits))] ?? null;
    if (best === null || !this.isBeckoning) return best;
    // Those without radar come first: many cards, and an earlier release, cannot use the others.
    const others = channels
      .filter((one) => one !== best)
      .sort((a, b) => Number(this.isRadar(a)) - Number(this.isRadar(b)));
    return [best, ...others][this.beckoning.turn % channels.length];
  }

  /** Where a cell goes from radar: the first of its spares that is left, or else where a neighbour is taking it. */
  refuge({ channel, spares = [] }: RadioAssignment, announced: number | null): number | null {
    const wishes = [channel, ...spares, announced, this.meetingChannel()];
    return wishes.find((wish) => wish !== null && this.channels.includes(wish)) ?? null;
  }
}
