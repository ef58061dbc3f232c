import { bandOf } from '../../../modules/radio-model.js';
import type { RadioAssignment } from '../../topology/plan.js';
import type { Env } from '../env.js';
import type { InterfaceInfo, Tuning } from '../io.js';
import { Neighbourhood } from '../neighbour/neighbourhood.js';
import type { Outbox, Port } from '../wire/outbox.js';
import { ChannelBans } from './channel-bans.js';
import { DRIVER_OFF, sameTuning, stepDriver, type Driver, type DriverEvent, type How } from './driver.js';
import { stepPlacement, tuningOf, type Placement, type PlacementEvent, type Visit } from './placement.js';
import { Sightings } from './sightings.js';

/** The longest that a scan of one channel takes, and one by a card that can only scan them all. */
const SCAN_TAKES = { channel: 150, all: 8000 };

/** One of this node's radios or wired interfaces. It runs the placement, and has the driver follow it. */
export class Radio implements Port {
  address: string | null = null;
  /** The channels that it may use now. */
  channels: number[] = [];
  placement: Placement = { name: 'rendezvous', post: null };
  driver: Driver = DRIVER_OFF;
  /** The cell that the placement stands for. */
  wanted: Tuning | null = null;
  /** When it last joined a cell. */
  tunedAt: number;
  readonly neighbours: Neighbourhood;
  readonly sightings: Sightings;
  private readonly bans = new ChannelBans();
  private permitted: number[] = [];

  constructor(
    private readonly env: Env,
    outbox: Outbox,
    readonly slot: number,
    public info: InterfaceInfo,
  ) {
    this.tunedAt = env.now;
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

  get present(): boolean {
    return this.address !== null && (this.wired || this.driver.name === 'onAir' || this.driver.name === 'measuring');
  }

  get post(): RadioAssignment | null {
    return this.placement.post;
  }

  get visit(): Visit | null {
    return 'visit' in this.placement ? this.placement.visit : null;
  }

  /** Where the driver has confirmed that it is. */
  get tuned(): Tuning | null {
    return 'at' in this.driver ? this.driver.at : null;
  }

  /** Whether it is where the plan wants it. */
  get atPost(): boolean {
    const { post, tuned } = this;
    return post !== null && (this.wired || (tuned?.cell === post.cell && tuned.channel === post.channel));
  }

  describe(info: InterfaceInfo): void {
    const { config } = this.env;
    const band = config.interfaces.get(info.name)?.band;
    this.info = info;
    this.permitted = config.mesh.channels.filter(
      (channel) => info.radio?.channels.includes(channel) && (!band || bandOf(channel) === band),
    );
    this.listChannels();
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
    if (this.wired) return;
    const wanted = tuningOf(this.placement, this.channels) ?? this.rendezvous();
    if (!sameTuning(wanted, this.wanted)) this.env.emit({ type: 'changed' });
    this.wanted = wanted;
    if (wanted) this.drive({ type: 'want', tuning: wanted, how });
  }

  drive(event: DriverEvent): void {
    const { env, name, slot } = this;
    const { state, outputs } = stepDriver(this.driver, event, env.now);
    // The neighbours have to be told while the radio can still send.
    for (const output of outputs) {
      if (output.type === 'tune') this.neighbours.leave(output.tuning);
      else if (output.type === 'scan') this.announceScan(output.channels);
    }
    this.driver = state;
    for (const output of outputs) {
      if (output.type === 'joined') {
        this.tunedAt = env.now;
        env.log('info', `${name} is in ${output.tuning.cell} on channel ${output.tuning.channel}`);
        env.emit({ type: 'arrived', slot });
      } else if (output.type === 'failed') {
        const { cell, channel } = output.tuning;
        env.log('warn', `${name} could not join ${cell} on channel ${channel}: ${output.error}`);
        if (output.channelAtFault) this.ban(channel);
      } else env.perform({ ...output, interface: name });
    }
  }

  /** Once a second: gives up on a lost answer, lets bans lapse, and tries again what has failed. */
  maintain(): void {
    this.drive({ type: 'time' });
    if (this.tuned && this.neighbours.linked) this.bans.prove(this.tuned.channel, this.env.now);
    this.listChannels();
    this.steer();
  }

  /** It was alone on this channel, though a peer was there. */
  strike(channel: number): void {
    if (this.bans.strike(channel, this.env.now) && this.channels.length > 1) this.ban(channel);
  }

  private ban(channel: number): void {
    this.bans.ban(channel, this.env.now);
    this.env.log('warn', `${this.name} will keep off channel ${channel} for a while`);
    this.listChannels();
  }

  private listChannels(): void {
    const channels = this.bans.filter(this.permitted, this.env.now);
    if (channels !== this.channels && channels.join() !== this.channels.join()) this.env.emit({ type: 'changed' });
    this.channels = channels;
  }

  private announceScan(channels: number[]): void {
    const backIn = this.info.radio?.partialScan ? SCAN_TAKES.channel * channels.length : SCAN_TAKES.all;
    if (backIn > 1000 && this.neighbours.linked) this.neighbours.askForPatience(backIn);
  }

  /** The lowest channel of a band is the one that every node can work out. 5 GHz has more room for the plan. */
  private rendezvous(): Tuning | null {
    const { channels, env } = this;
    if (channels.length === 0) return null;
    const pin = env.config.interfaces.get(this.name)?.channel;
    const channel = channels.find((candidate) => bandOf(candidate) === (pin ? bandOf(pin) : '5')) ?? channels[0];
    return { cell: env.rendezvous, channel };
  }
}
