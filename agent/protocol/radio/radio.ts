import { cutOf } from '../../../modules/limits.js';
import { blockOf } from '../../../modules/radio-model.js';
import { spellChannels } from '../../law/wording.js';
import { isTunedAs, type RadioAssignment } from '../../topology/plan.js';
import type { Env } from '../env.js';
import type { Block, InterfaceInfo, Setting, Tuning } from '../io.js';
import { Neighbourhood } from '../neighbour/neighbourhood.js';
import type { Outbox, Port } from '../wire/outbox.js';
import { message } from '../wire/messages.js';
import {
  DRIVER_OFF,
  sameSetting,
  stepDriver,
  type Driver,
  type DriverEvent,
  type DriverOutput,
  type How,
} from './driver.js';
import { stepPlacement, tuningOf, type Placement, type PlacementEvent, type Visit } from './placement.js';
import { Sightings } from './sightings.js';
import { Spectrum } from './spectrum.js';

/** The longest that a scan of one channel takes, and one by a card that can only scan them all. */
const SCAN_TAKES = { channel: 150, all: 8000 };
/** A cell is warned of radar a few times, for members that are scanning, but well within the ten seconds to leave. */
const WARNINGS = { times: 3, every: 250, within: 4000 };

/** The longest that a slow box takes to peer again under a new SAE password, after a scan that it must finish first. */
const REKEY_TAKES = 8000;

/** One of this node's radios or wired interfaces. It runs the placement, and has the driver follow it. */
export class Radio implements Port {
  address: string | null = null;
  placement: Placement = { name: 'rendezvous', post: null };
  driver: Driver = DRIVER_OFF;
  /** The cell that the placement stands for. */
  wanted: Setting | null = null;
  /** The dB by which its power there is below its highest. */
  cut = 0;
  /** When it last joined a cell. */
  tunedAt: number;
  readonly neighbours: Neighbourhood;
  readonly sightings: Sightings;
  readonly spectrum: Spectrum;
  /** The open request changes only its power, RTS or SAE password. */
  private adjusting = false;
  /** It has yet to take up a new SAE password. */
  private rekeyDue = false;
  /** It stays on the air until its cell has been told of radar. */
  private warning: { bytes: Buffer; times: number; until: number } | null = null;

  constructor(
    private readonly env: Env,
    private readonly outbox: Outbox,
    readonly slot: number,
    public info: InterfaceInfo,
  ) {
    this.tunedAt = env.now;
    this.spectrum = new Spectrum(env);
    this.neighbours = new Neighbourhood(env, outbox, this, info.radio?.partialScan === true);
    this.sightings = new Sightings(env.cellPrefix, info.radio?.mode, env.now);
  }

  get name(): string {
    return this.info.name;
  }

  get mac(): string {
    return this.info.mac;
  }

  get wired(): boolean {
    return this.info.radio === null;
  }

  /** Those that it may use now. */
  get channels(): number[] {
    return this.spectrum.channels;
  }

  get present(): boolean {
    return this.address !== null && (this.wired || this.driver.name === 'onAir' || this.driver.name === 'measuring');
  }

  /** Whether it is on its way into a cell. */
  get arriving(): boolean {
    return this.driver.name === 'tuning' || this.driver.name === 'checking';
  }

  get post(): RadioAssignment | null {
    return this.placement.post;
  }

  get visit(): Visit | null {
    return 'visit' in this.placement ? this.placement.visit : null;
  }

  /** Where the driver has confirmed that it is. */
  get tuned(): Setting | null {
    return 'at' in this.driver ? this.driver.at : null;
  }

  /** Whether it is where the plan wants it. */
  get atPost(): boolean {
    const { post, tuned } = this;
    return post !== null && (this.wired || (tuned?.cell === post.cell && tuned.channel === post.channel));
  }

  describe(info: InterfaceInfo): void {
    this.info = info;
    this.spectrum.describe(info);
  }

  place(event: PlacementEvent): void {
    const { env, slot, post } = this;
    const { state, outputs } = stepPlacement(this.placement, event, env.now);
    this.placement = state;
    for (const output of outputs) {
      if (output.type === 'visit-over') env.emit({ type: 'visit-over', slot, ...output.visit, hosted: output.hosted });
      else env.log('warn', `${this.name}: the planned link did not come up; going back to ${output.to.cell}`);
    }
    this.steer();
    if (state.post !== post) this.neighbours.expect(state.post?.peers ?? []);
  }

  /** Retunes the radio if it is not where it should be, or if `how` asks for that regardless. */
  steer(how: How = 'keep'): void {
    if (this.wired || this.warning) return;
    const { spectrum } = this;
    // Its beacons alone would draw other radios to it.
    const silent = this.env.now < this.outbox.silentUntil;
    const place = silent ? null : (tuningOf(this.placement, this.channels) ?? this.rendezvous());
    const wanted = place && spectrum.settingFor(place, this.post);
    if (!sameSetting(wanted, this.wanted)) this.env.emit({ type: 'changed' });
    this.wanted = wanted;
    this.cut = wanted ? cutOf(spectrum, wanted.channel, spectrum.powerOf(wanted)) : 0;
    if (how === 'keep' && this.rekeyDue && wanted && isTunedAs(this.tuned, wanted)) how = 'rekey';
    this.drive(wanted ? { type: 'want', tuning: wanted, how } : { type: 'silence' });
  }

  /** All members of the cell do the same at this moment, so their links are kept. */
  rekey(): void {
    if (this.wired) return;
    this.rekeyDue = true;
    this.neighbours.bePatient(REKEY_TAKES);
    this.steer();
  }

  /** Its card or a neighbour has met radar. `announced` is where that neighbour is taking the cell. */
  meetRadar(reported: number[], announced: number | null): void {
    const { env, spectrum, post, tuned, slot } = this;
    const channels = reported.filter((channel) => spectrum.isRadar(channel));
    if (!spectrum.radar.meet(channels, env.now)) return;
    spectrum.review();
    env.log('warn', `${this.name}: radar on ${spellChannels(channels)}; keeping off for 30 minutes or more`);
    const isHit = (at: Pick<RadioAssignment, 'channel' | 'width'> | null): boolean =>
      at?.channel != null && (blockOf(at.channel, at.width) ?? []).some((part) => channels.includes(part));
    const to = post && isHit(post) ? spectrum.refuge(post, announced) : null;
    if (isHit(tuned) && this.neighbours.some(({ heard }) => heard)) {
      const bytes = message('radar', { channels: spectrum.radar.closed(env.now), to: this.atPost ? to : null });
      this.warning = { bytes, times: WARNINGS.times, until: this.warning?.until ?? env.now + WARNINGS.within };
      this.warn();
    }
    if (to !== null) env.emit({ type: 'evacuating', slot, channel: to });
    this.steer();
  }

  /** Repeats the warning of radar, and then leaves. */
  warn(): void {
    const { warning, env } = this;
    if (!warning) return;
    if (this.present) {
      this.neighbours.tellAll(warning.bytes);
      warning.times--;
    }
    if (warning.times > 0 && env.now < warning.until) return env.wake('radar', env.now + WARNINGS.every);
    this.warning = null;
    this.steer();
  }

  drive(event: DriverEvent): void {
    const { env, tuned } = this;
    if (this.warning && event.type === 'scan') return;
    const { state, outputs } = stepDriver(this.driver, event, env.now);
    if ((state.name === 'checking') !== (this.driver.name === 'checking')) env.emit({ type: 'changed' });
    // The neighbours have to be told while the radio can still send.
    for (const output of outputs) {
      if (output.type === 'tune') {
        const keepsLinks = output.how === 'rekey' ? this.neighbours.linked : output.how === 'keep';
        this.adjusting = keepsLinks && isTunedAs(tuned, output.tuning);
        this.rekeyDue = false;
        if (!this.adjusting) this.neighbours.leave(output.tuning);
      } else if (output.type === 'leave') this.neighbours.leave(null);
      else if (output.type === 'scan') this.announceScan(output.channels);
    }
    this.driver = state;
    for (const output of outputs) this.carryOut(output);
  }

  /** Once a second: gives up on a lost answer, lets bans lapse, and tries again what has failed. */
  maintain(): void {
    this.drive({ type: 'time' });
    if (this.tuned && this.neighbours.linked) this.spectrum.prove(this.tuned);
    const { channels } = this;
    this.spectrum.review();
    if (this.channels !== channels || !this.atPost || this.placement.name !== 'planned') this.steer();
  }

  /** It was alone in such a cell, though a peer was there. */
  strike(block: Block): void {
    const { spectrum, env } = this;
    const struckOut = spectrum.doubts(block.width)
      ? spectrum.widthBans.strike(block.width, env.now)
      : spectrum.bans.strike(block.channel, env.now) && this.channels.length > 1;
    if (struckOut) this.ban(block);
  }

  private carryOut(output: DriverOutput): void {
    const { env, name, slot } = this;
    if (output.type === 'joined') {
      const { cell, channel, width, power } = output.tuning;
      const how = `${width > 20 ? `, ${width} MHz wide` : ''}${power === null ? '' : `, at ${power} dBm`}`;
      env.log('info', `${name} is in ${cell} on channel ${channel}${how}`);
      if (this.adjusting) return;
      this.tunedAt = env.now;
      env.emit({ type: 'arrived', slot });
    } else if (output.type === 'checking') {
      const seconds = Math.ceil(output.lasts / 1000);
      env.log('info', `${name} is listening for radar on channel ${output.channel}, for ${seconds} s`);
    } else if (output.type === 'failed') {
      const { cell, channel } = output.tuning;
      env.log('warn', `${name} could not join ${cell} on channel ${channel}: ${output.error}`);
      if (output.channelAtFault) this.ban(output.tuning);
    } else env.perform({ ...output, interface: name });
  }

  private ban({ channel, width }: Block): void {
    const { spectrum, env } = this;
    const tooWide = spectrum.doubts(width);
    if (tooWide) spectrum.widthBans.ban(width, env.now);
    else spectrum.bans.ban(channel, env.now);
    env.log('warn', `${this.name} will keep ${tooWide ? `below ${width} MHz` : `off channel ${channel}`} for a while`);
    spectrum.review();
  }

  private announceScan(channels: number[]): void {
    const backIn = this.info.radio?.partialScan ? SCAN_TAKES.channel * channels.length : SCAN_TAKES.all;
    if (backIn > 1000 && this.neighbours.linked) this.neighbours.askForPatience(backIn);
  }

  private rendezvous(): Tuning | null {
    const { wanted, env, channels } = this;
    // Those who have met there would be parted by a move, and by a minute's check as well.
    const inUse = wanted?.cell === env.rendezvous && this.placement.name === 'rendezvous' && this.neighbours.linked;
    const channel = inUse && channels.includes(wanted.channel) ? wanted.channel : this.spectrum.meetingChannel();
    return channel === null ? null : { cell: env.rendezvous, channel };
  }
}
