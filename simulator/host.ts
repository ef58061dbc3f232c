import type { Config } from '../agent/config/types.js';
import { Agent, type AgentOptions } from '../agent/protocol/agent.js';
import type { Effect, Input, LogLevel, NodeNetwork } from '../agent/protocol/io.js';
import type { PlanRequest, PlanResult } from '../agent/topology/plan.js';
import { seededRandom, type Random } from '../modules/random.js';
import { PACKET_HEADERS, type Air } from './air.js';
import type { Card } from './card.js';
import type { EventQueue } from './event-queue.js';
import type { Readings } from './readings.js';

const RETUNE = 1000;
const SCAN_PER_CHANNEL = 30;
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
  /** What the kernel and the routing daemon hold, which outlives the agent. */
  network: NodeNetwork | null = null;
  upstream = true;
  readonly tally = { bytes: 0, retunes: 0, reloads: 0, writes: 0, plans: 0, changedAt: 0 };
  /** The faults that a test can give it. */
  readonly faults = { plannerHangs: false };
  private readonly told = new Map<Card, string>();
  private clock = { offset: 0, rate: 1 };
  private wakeAt = Infinity;

  constructor(
    private readonly world: World,
    public config: Config,
    readonly cards: Card[],
  ) {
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
    for (const card of this.cards) {
      this.takeOffAir(card);
      card.setMac(card.permanentMac);
      card.faults.deaf = null;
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
    this.agent = new Agent({ ...world.agentOptions, config, saved: this.disk, random, now: this.now });
    this.wakeAt = Infinity;
    this.setUpstream(this.upstream);
    this.announceCards();
  }

  /** Tells the agent of the cards as they are now, after one was plugged in, unplugged or renamed. */
  announceCards(): void {
    const present = this.cards.filter(({ faults }) => !faults.unplugged);
    for (const card of this.cards) {
      if (card.faults.unplugged) this.takeOffAir(card);
      else if (!card.radio && card.cell === 0 && this.powered) {
        this.world.air.place(card, 'wire');
        this.world.stir();
      }
    }
    const interfaces = present.map(({ name, mac, permanentMac, radio }) => ({ name, mac, permanentMac, radio }));
    this.give({ type: 'interfaces', interfaces });
    for (const { name, address } of present) this.give({ type: 'address', interface: name, address });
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

  private takeOffAir(card: Card): void {
    this.world.air.place(card, null);
    this.told.delete(card);
    card.scanning = false;
    this.world.stir();
  }

  private carryOut(agent: Agent, effect: Effect): void {
    const { world, tally } = this;
    if (effect.type === 'log') world.log(this, effect.level, effect.message);
    else if (effect.type === 'network') this.configure(effect.network);
    else if (effect.type === 'save') {
      this.disk = effect.state;
      tally.writes++;
    } else if (effect.type === 'plan') {
      tally.plans++;
      if (this.faults.plannerHangs) return;
      world.queue.after(0, async () => {
        const result = await world.plan(effect.request);
        const delay = PLANNING.fixed + PLANNING.perNode * effect.request.site.nodes.length;
        this.answer(agent, delay, () => ({ type: 'planned', result, ticket: effect.ticket }));
      });
    } else {
      const card = this.cards.find(({ name }) => name === effect.interface);
      if (card) this.drive(agent, card, effect);
    }
  }

  private answer(agent: Agent, delay: number, input: () => Input): void {
    this.world.queue.after(delay, () => (this.agent === agent ? this.give(input()) : undefined));
  }

  private configure(network: NodeNetwork): void {
    const numbers = (of: NodeNetwork | null): string =>
      [of?.routerId, of?.lan.address, ...(of?.interfaces.map(({ address }) => address) ?? [])].join();
    if (numbers(network) !== numbers(this.network)) this.tally.changedAt = this.world.queue.now;
    this.network = { ...network, topology: network.topology ?? this.network?.topology ?? null };
    this.tally.reloads++;
    this.world.stir();
  }

  private drive(agent: Agent, card: Card, effect: Extract<Effect, { interface: string }>): void {
    const { air, queue, readings } = this.world;
    const { name } = card;
    if (effect.type === 'send') {
      this.tally.bytes += PACKET_HEADERS + effect.bytes.length;
      air.send(card, effect.to, effect.bytes);
    } else if (effect.type === 'tune') this.tune(agent, card, effect);
    else if (effect.type === 'scan') {
      const duration = card.radio?.partialScan ? SCAN_PER_CHANNEL * effect.channels.length : FULL_SCAN;
      card.scanning = true;
      queue.after(duration, () => void (card.scanning = false));
      this.answer(agent, duration, () => ({
        type: 'scanned',
        interface: name,
        ...readings.scan(card, effect.channels),
      }));
    } else if (effect.type === 'measure') {
      const tuning = card.tuning && (JSON.parse(this.told.get(card) ?? 'null') as typeof card.tuning);
      this.answer(agent, 1, () => ({
        type: 'measured',
        interface: name,
        stations: readings.stations(card),
        tuning,
        ...(!card.radio && { receivedBytes: card.receivedBytes }),
      }));
    } else if (effect.type === 'set-mac') {
      this.takeOffAir(card);
      card.setMac(effect.mac);
      queue.after(1, () => this.announceCards());
    }
  }

  private tune(agent: Agent, card: Card, { tuning, how }: Extract<Effect, { type: 'tune' }>): void {
    const { air, queue } = this.world;
    const { faults, name } = card;
    const done: Input = { type: 'tuned', interface: name, error: null };
    if (how === 'keep' && this.told.get(card) === JSON.stringify(tuning)) return this.answer(agent, 1, () => done);
    const stuckOn = card.tuning?.channel ?? card.radio?.channels.find((channel) => !faults.ignores.has(channel));
    this.takeOffAir(card);
    this.tally.retunes++;
    this.tally.changedAt = queue.now;
    if (how === 'reset' || how === faults.deaf) faults.deaf = null;
    if (faults.refuses.has(tuning.channel)) {
      return this.answer(agent, RETUNE, () => ({ ...done, error: 'the driver refused the channel', refused: true }));
    }
    const { moves } = card;
    queue.after(RETUNE, () => {
      if (card.moves !== moves) return;
      air.place(card, tuning, faults.ignores.has(tuning.channel) ? stuckOn : undefined);
      this.told.set(card, JSON.stringify(tuning));
      this.world.stir();
    });
    this.answer(agent, RETUNE, () => done);
  }
}
