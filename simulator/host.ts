import type { Config } from '../agent/config/types.js';
import { Agent, type AgentOptions } from '../agent/protocol/agent.js';
import type { Effect, Input, LogLevel, NodeNetwork } from '../agent/protocol/io.js';
import type { PlanRequest, PlanResult } from '../agent/topology/plan.js';
import { seededRandom, type Random } from '../modules/random.js';
import type { AccessCard } from './air/access-card.js';
import { PACKET_HEADERS, type Air } from './air/air.js';
import type { Card } from './air/card.js';
import type { EventQueue } from './event-queue.js';
import type { Readings } from './air/readings.js';
import { Tuner } from './air/tuner.js';

/** Without a probe, a scan has to wait for a beacon. */
const SCAN_PER_CHANNEL = { probing: 30, quiet: 110 };
const FULL_SCAN = 5000;
/** What planning is taken to cost on a node. */
const PLANNING = { fixed: 300, perNode: 20 };
/** Of a cheap crystal, at its worst. */
const DRIFT = 200e-6;

/** What all hosts of a simulation share. */
export interface World {
  queue: EventQueue;
  air: Air;
  readings: Readings;
  random: Random;
  agentOptions: Pick<AgentOptions, 'routing' | 'software' | 'largeFrom' | 'decoder'>;
  plan(request: PlanRequest): Promise<PlanResult>;
  /** Something has happened that may change a route. */
  stir(): void;
  log(host: Host, level: LogLevel, message: string): void;
}

/** One simulated box: it does for an agent what the daemon does. */
export class Host {
  agent: Agent | null = null;
  powered = false;
  disk: string | null = null;
  identityFile: string | null = null;
  /** What the kernel and the routing daemon hold, which outlives the agent. */
  network: NodeNetwork | null = null;
  ospfSecret = '';
  upstream = true;
  readonly tally = { bytes: 0, retunes: 0, reloads: 0, writes: 0, plans: 0, changedAt: 0 };
  /** The faults that a test can give it. */
  readonly faults = { plannerHangs: false };
  private readonly tuner: Tuner;
  private clock = { offset: 0, rate: 1 };
  private wakeAt = Infinity;

  constructor(
    private readonly world: World,
    public config: Config,
    readonly cards: Card[],
    readonly access: AccessCard[] = [],
  ) {
    this.tuner = new Tuner(world, () => {
      this.tally.retunes++;
      this.tally.changedAt = world.queue.now;
    });
    for (const card of cards) {
      card.receive = (from, bytes) => {
        this.agent?.handlePacket(this.now, card.name, from, bytes);
        this.drain();
      };
    }
  }

  get name(): string {
    return this.config.node.name;
  }

  /** By this box's own clock. */
  get now(): number {
    return this.clock.offset + this.world.queue.now * this.clock.rate;
  }

  powerOn(): void {
    if (this.powered) return;
    const { random } = this.world;
    this.powered = true;
    this.clock = { offset: random() * 1e6, rate: 1 + DRIFT * (2 * random() - 1) };
    this.startAgent();
  }

  powerOff(): void {
    this.powered = false;
    this.agent = this.network = null;
    for (const card of this.access) card.tune(null);
    for (const card of this.cards) {
      this.tuner.takeOffAir(card);
      card.setMac(card.permanentMac);
      card.faults.deaf = card.detector.check = null;
      card.ackMetres = Infinity;
      card.receivedBytes = 0;
    }
  }

  /** As `kill -9` would: the radios and the routing carry on. */
  killAgent(): void {
    this.agent = null;
  }

  startAgent(): void {
    const { world, config } = this;
    const random = seededRandom(world.random() * 2 ** 32);
    this.agent = new Agent({
      ...world.agentOptions,
      config,
      saved: this.disk,
      savedIdentity: this.identityFile,
      random,
      now: this.now,
    });
    this.wakeAt = Infinity;
    this.setUpstream(this.upstream);
    this.announceCards();
    const radios = this.access.flatMap((card) => card.describe(config, world.queue.now / 1000) ?? []);
    if (radios.length > 0) this.give({ type: 'access', radios });
  }

  /** Tells the agent of the cards as they are now, after one was plugged in, unplugged or renamed. */
  announceCards(): void {
    const present = this.cards.filter(({ faults }) => !faults.unplugged);
    for (const card of this.cards) {
      if (card.faults.unplugged) this.tuner.takeOffAir(card);
      else if (!card.radio && card.cell === 0 && this.powered) {
        this.world.air.place(card, 'wire');
        this.world.stir();
      }
    }
    const interfaces = present.map(({ name, mac, permanentMac, radio, tunnel }) => ({
      name,
      mac,
      permanentMac,
      radio,
      tunnel,
    }));
    this.give({ type: 'interfaces', interfaces });
    for (const { name, address, tuning, detector } of present) {
      this.give({ type: 'address', interface: name, address });
      const channels = tuning ? detector.radarAmong([tuning.channel], this.world.queue.now) : [];
      if (channels.length > 0) this.give({ type: 'radar', interface: name, channels });
    }
  }

  /** A card that is off, or whose agent is, finds the radar when it is next tuned there. */
  hearRadar(card: Card, channels: number[]): void {
    card.detector.hear(channels, this.world.queue.now);
    this.give({ type: 'radar', interface: card.name, channels });
    this.world.stir();
  }

  setUpstream(up: boolean): void {
    this.upstream = up;
    if (this.config.node.gateway) this.give({ type: 'upstream', up });
    this.world.stir();
  }

  stepClock(milliseconds: number): void {
    this.clock.offset += milliseconds;
    this.wakeAt = Infinity;
    this.agent?.handleTimeout(this.now);
    this.drain();
  }

  /** Carries out what the agent has asked for, and sets its timer. */
  drain(): void {
    const { agent } = this;
    if (!agent) return;
    for (const effect of agent.takeEffects()) this.carryOut(agent, effect);
    const wakeAt = (agent.nextTimeout() - this.clock.offset) / this.clock.rate;
    if (wakeAt >= this.wakeAt) return;
    this.wakeAt = wakeAt;
    this.world.queue.at(wakeAt, () => {
      if (this.agent !== agent || this.wakeAt !== wakeAt) return;
      this.wakeAt = Infinity;
      agent.handleTimeout(this.now);
      this.drain();
    });
  }

  private give(input: Input): void {
    this.agent?.handle(this.now, input);
    this.drain();
  }

  private carryOut(agent: Agent, effect: Effect): void {
    const { world, tally } = this;
    if (effect.type === 'log') world.log(this, effect.level, effect.message);
    else if (effect.type === 'network') this.configure(effect.network);
    else if (effect.type === 'access-channel')
      this.access.find(({ name }) => name === effect.radio)?.tune(effect.channel);
    else if (effect.type === 'save') {
      this.disk = effect.state;
      tally.writes++;
    } else if (effect.type === 'save-identity') this.identityFile = effect.identity;
    else if (effect.type === 'plan') {
      tally.plans++;
      if (this.faults.plannerHangs) return;
      world.queue.after(0, async () => {
        const result = await world.plan(effect.request);
        const delay = PLANNING.fixed + PLANNING.perNode * effect.request.site.nodes.length;
        this.answer(agent, delay, () => ({ type: 'planned', result, ticket: effect.ticket }));
      });
    } else if ('interface' in effect) {
      const card = this.cards.find(({ name }) => name === effect.interface);
      if (card) this.drive(agent, card, effect);
    }
  }

  private answer(agent: Agent, delay: number, input: () => Input | null): void {
    this.world.queue.after(delay, () => {
      const given = this.agent === agent && input();
      if (given) this.give(given);
    });
  }

  private configure(network: NodeNetwork): void {
    const numbers = (of: NodeNetwork | null): string =>
      [of?.routerId, of?.lan.address, ...(of?.interfaces.map(({ address }) => address) ?? [])].join();
    if (numbers(network) !== numbers(this.network)) this.tally.changedAt = this.world.queue.now;
    this.network = { ...network, topology: network.topology ?? this.network?.topology ?? null };
    const { agreedSecret, secrets } = network;
    this.ospfSecret = agreedSecret ?? (secrets.includes(this.ospfSecret) ? this.ospfSecret : secrets[0]);
    this.tally.reloads++;
    this.world.stir();
  }

  private drive(agent: Agent, card: Card, effect: Extract<Effect, { interface: string }>): void {
    const { air, queue, readings } = this.world;
    const { name } = card;
    if (effect.type === 'send') {
      this.tally.bytes += PACKET_HEADERS + effect.bytes.length;
      air.send(card, effect.to, effect.bytes);
    } else if (effect.type === 'tune')
      this.tuner.tune(card, effect, (delay, input) => this.answer(agent, delay, input));
    else if (effect.type === 'leave') this.tuner.takeOffAir(card);
    else if (effect.type === 'set-distance') card.ackMetres = effect.metres;
    else if (effect.type === 'scan') {
      const { probing, quiet } = SCAN_PER_CHANNEL;
      const brief = probing * effect.channels.length + (quiet - probing) * effect.quiet.length;
      const duration = card.radio?.partialScan ? brief : FULL_SCAN;
      air.scanTap?.(card, effect);
      card.scanning = true;
      queue.after(duration, () => void (card.scanning = false));
      this.answer(agent, duration, () => ({
        type: 'scanned',
        interface: name,
        ...readings.scan(card, effect.channels),
      }));
    } else if (effect.type === 'measure') {
      const tuning = card.tuning && (this.tuner.told.get(card) ?? null);
      this.answer(agent, 1, () => ({
        type: 'measured',
        interface: name,
        stations: readings.stations(card),
        tuning,
        ...(!card.radio && { receivedBytes: card.receivedBytes }),
      }));
    } else if (effect.type === 'set-mac') {
      this.tuner.takeOffAir(card);
      card.setMac(effect.mac);
      queue.after(1, () => this.announceCards());
    }
  }
}
