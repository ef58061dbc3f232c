import type { Config } from '../agent/config/types.js';
import { createPlanner } from '../agent/planning/planner.js';
import { loadRoutingModule } from '../agent/planning/loading/routing-choice.js';
import type { AgentOptions } from '../agent/protocol/agent.js';
import type { LogLevel, NodeNetwork } from '../agent/protocol/io.js';
import { plainDecoder } from '../agent/protocol/wire/decoder.js';
import type { PlanRequest } from '../agent/topology/plan.js';
import type { Snapshot } from '../agent/topology/snapshot.js';
import { seededRandom } from '../modules/random.js';
import { Air } from './air/air.js';
import { buildSite } from './build-site.js';
import type { Reach } from './air/card.js';
import { enrolAll, simulatedOperator, type Planners } from './enrolment.js';
import { EventQueue } from './event-queue.js';
import type { Host, World } from './host.js';
import { NativeModel } from './routing/native-model.js';
import { lawfulObstacles } from './law/obstacles.js';
import { OspfModel } from './routing/ospf-model.js';
import { couldBeClear } from './air/propagation.js';
import { Readings } from './air/readings.js';
import type { Report, ReportNode } from './scoring/report.js';
import { Routes } from './routing/routes.js';
import { nodeOf, type Scenario, type ScenarioEvent, type Weather } from './scenario/scenario.js';
import { sharedDecoder } from './shared-decoder.js';
import { Sky } from './air/sky.js';
import { Steadiness } from './scoring/steadiness.js';

const BOOT_SPREAD = 5000;
/** How often routes are looked at while they may be changing. */
const SAMPLE_EVERY = 250;
const TRAFFIC_WINDOW = 60;
/** A mesh that has been still for longer than its planner takes to review a plan has settled. In seconds. */
const STILL_FOR = { fixed: 200, perNode: 0.35 };
const GIVE_UP_AFTER = 3600;
/** Below this many nodes, each agent decodes every packet for itself, as a daemon does. */
const SHARE_PACKETS_FROM = 20;

export interface SimulationOptions {
  seed: number;
  /** What every node's config is made from. */
  config: Config;
  largeFrom?: AgentOptions['largeFrom'];
  /** A planning module that fails ends the run with an error. Otherwise the default stands in, as in the daemon. */
  strict?: boolean;
  /** By default all. A config with an operator's key of its own is for a network that shares one key. */
  planners?: Planners;
  log?(seconds: number, node: string, level: LogLevel, message: string): void;
}

type Planner = Awaited<ReturnType<typeof createPlanner>>;

/** Runs one agent for each node of a scenario, on virtual air and in virtual time. */
export class Simulation {
  readonly hosts: Host[];
  readonly air: Air;
  readonly operator = simulatedOperator();
  readonly steadiness: Steadiness;
  /** Called at the end of each whole second. */
  readonly afterSecond: (() => void)[] = [];
  /** Called whenever the routes have been worked out anew. */
  readonly afterRouting: (() => void)[] = [];
  private readonly queue = new EventQueue();
  private readonly world: World;
  private readonly routes: Routes;
  private readonly sky = new Sky((ends) => this.reachesBetween(ends));
  private readonly problems = new Set<string>();
  /** The nodes that should be on, and the pending boot of each. */
  private readonly switchedOn = new Map<Host, object>();
  /** The bytes sent so far, at each of the last seconds. */
  private readonly traffic = [0];
  private sampling = false;
  private routesStale = false;
  private connectedAt: number | null = null;

  static async create(scenario: Scenario, options: SimulationOptions): Promise<Simulation> {
    const { name, family, needsTopology } = await loadRoutingModule(options.config.modules.routing);
    const planner = await createPlanner(options.config.modules, { thread: false, strict: options.strict });
    return new Simulation(scenario, options, planner, { name, family, needsTopology });
  }

  private constructor(
    private readonly scenario: Scenario,
    { seed, config, largeFrom, log, planners = config.mesh.operatorKey ? 'none' : 'all' }: SimulationOptions,
    private readonly planner: Planner,
    routing: World['agentOptions']['routing'],
  ) {
    const { queue } = this;
    const random = seededRandom(seed);
    this.air = new Air(queue, random);
    this.air.multicastLoss = scenario.multicastLoss ?? null;
    this.world = {
      ...{ queue, random, air: this.air, readings: new Readings(this.air, queue, random) },
      agentOptions: {
        routing,
        software: 'simulated',
        largeFrom,
        decoder: {
          ...sharedDecoder(),
          ...(scenario.nodes.length < SHARE_PACKETS_FROM && { packet: plainDecoder.packet }),
        },
      },
      plan: async (request) => {
        const result = await planner.plan(request);
        for (const problem of result.problems) this.problems.add(problem);
        return result;
      },
      stir: () => this.stir(),
      log: (host, level, message) => log?.(this.seconds, host.name, level, message),
    };
    this.hosts = buildSite(scenario, config, this.world, seed);
    enrolAll(this.hosts, this.operator, planners);
    const model = routing.family === 'native' ? new NativeModel(this.hosts) : new OspfModel(this.hosts, this.air);
    this.routes = new Routes(this.hosts, model);
    this.steadiness = new Steadiness(this.hosts);
    this.sky.set(scenario.weather ?? [], 0);
    for (const { name, startsAt = 0 } of scenario.nodes) queue.at(startsAt * 1000, () => this.setPower(name, true));
    this.schedule(scenario.events);
    queue.after(1000, () => this.everySecond());
  }

  get seconds(): number {
    return this.queue.now / 1000;
  }

  /** The last retune or renumbering, in seconds. */
  get settledAt(): number {
    return this.hosts.reduce((last, { tally }) => Math.max(last, tally.changedAt), 0) / 1000;
  }

  runUntil(seconds: number): Promise<void> {
    return this.queue.runUntil(seconds * 1000);
  }

  /** Runs past the scenario's last event until the connected nodes are still, or for an hour at the most. */
  async runUntilSettled(onSecond?: () => void): Promise<void> {
    const { nodes, events } = this.scenario;
    const times = [...nodes.map(({ startsAt = 0 }) => startsAt), ...events.map(({ at }) => at)];
    const lastEvent = times.reduce((last, time) => Math.max(last, time), this.seconds);
    const stillFor = STILL_FOR.fixed + STILL_FOR.perNode * nodes.length;
    let stirredAt = lastEvent;
    while (this.seconds < Math.min(stirredAt + stillFor, lastEvent + GIVE_UP_AFTER)) {
      await this.runUntil(Math.floor(this.seconds) + 1);
      onSecond?.();
      // A node that is out of everyone's range never stops looking.
      for (const node of this.reachable()) stirredAt = Math.max(stirredAt, this.hosts[node].tally.changedAt / 1000);
    }
  }

  host(name: string): Host {
    const host = this.hosts.find((candidate) => candidate.name === name);
    if (!host) throw new Error(`there is no node named ${JSON.stringify(name)}`);
    return host;
  }

  /** A node takes a few seconds to boot. */
  setPower(name: string, on: boolean): void {
    const host = this.host(name);
    if (!on) {
      this.switchedOn.delete(host);
      host.powerOff();
    } else if (!this.switchedOn.has(host)) {
      const boot = {};
      this.switchedOn.set(host, boot);
      this.queue.after(this.world.random() * BOOT_SPREAD, () => {
        if (this.switchedOn.get(host) === boot) host.powerOn();
      });
    }
  }

  /** Has each event happen at its time. */
  schedule(events: ScenarioEvent[]): void {
    for (const event of events) this.queue.at(event.at * 1000, () => this.apply(event));
  }

  apply(event: ScenarioEvent): void {
    if ('down' in event) this.setPower(event.down, false);
    else if ('up' in event) {
      if (event.wiped) {
        this.setPower(event.up, false);
        Object.assign(this.host(event.up), { disk: null, identityFile: null });
      }
      this.setPower(event.up, true);
    } else if ('offline' in event) this.host(event.offline).setUpstream(false);
    else if ('online' in event) this.host(event.online).setUpstream(true);
    else if ('radar' in event) {
      for (const name of event.heardBy) {
        const host = this.host(nodeOf(name));
        host.hearRadar(
          host.cards.find(({ label }) => name === `${host.name}/${label}`)!,
          event.radar,
        );
      }
    } else {
      for (const reach of this.reachesBetween('cut' in event ? event.cut : event.mend)) reach.cut = 'cut' in event;
      this.stir();
    }
  }

  /** Replaces the scenario's weather from now on. */
  setWeather(weather: Weather[]): void {
    this.sky.set(weather, Math.floor(this.seconds));
    this.stir();
  }

  /** Has the routes looked at again; a test calls it after it has changed a card. */
  stir(): void {
    this.routesStale = true;
    if (this.sampling) return;
    this.sampling = true;
    this.queue.at((Math.floor(this.queue.now / SAMPLE_EVERY) + 1) * SAMPLE_EVERY, () => {
      this.sampling = false;
      if (this.routesStale) this.updateRoutes();
    });
  }

  hasRoute(name: string): boolean {
    return this.routes.current.has(this.hosts.indexOf(this.host(name)));
  }

  /** The nodes that some plan could connect to a gateway, by index. */
  reachable(): Set<number> {
    const { hosts, switchedOn } = this;
    const sources = hosts.flatMap((host, node) =>
      host.config.node.gateway && host.upstream && switchedOn.has(host) ? [node] : [],
    );
    const reached = new Set(sources);
    for (const node of reached) {
      for (const card of hosts[node].cards) {
        for (const reach of card.faults.unplugged ? [] : card.reaches) {
          const { to } = reach;
          if (couldBeClear(reach) && !to.faults.unplugged && switchedOn.has(hosts[to.node])) reached.add(to.node);
        }
      }
    }
    return reached;
  }

  stranded(): string[] {
    return [...this.reachable()].filter((node) => !this.routes.current.has(node)).map((node) => this.hosts[node].name);
  }

  report(): Report {
    const reachable = this.reachable();
    const on = [...this.switchedOn.keys()];
    const radioSeconds = (this.traffic.length - 1) * on.reduce((sum, { cards }) => sum + cards.length, 0);
    const apart = this.hosts
      .filter((host, node) => this.switchedOn.has(host) && !reachable.has(node))
      .map(({ name }) => name);
    const barelyConnected = apart.filter((name) => this.hasRoute(name));
    const connected = new Set([...reachable].map((node) => this.hosts[node].name));
    const tenths = (value: number): number => Math.round(value * 10) / 10;
    return {
      version: 1,
      seconds: this.seconds,
      connectedAt: this.connectedAt,
      settledAt: Math.floor(this.settledAt * 10) / 10,
      controlBytesPerRadioSecond: tenths(
        (this.traffic[this.traffic.length - 1] - this.traffic[0]) / (radioSeconds || 1),
      ),
      ...this.steadiness.figures(),
      stranded: this.stranded().sort(),
      unreachable: apart.filter((name) => !this.hasRoute(name)),
      barelyConnected,
      off: this.hosts.filter((host) => !this.switchedOn.has(host)).map(({ name }) => name),
      problems: [...this.problems, ...lawfulObstacles(this.scenario, apart, connected, barelyConnected)],
      nodes: this.reportNodes(),
    };
  }

  reportNodes(): ReportNode[] {
    return this.hosts.map((host, node) => this.reportOn(host, node));
  }

  /** The mesh as a gateway sees it or, without one, as the first node that is running does. */
  snapshot(): Snapshot {
    return this.ask((agent, now) => agent.snapshot(now));
  }

  planRequest(): PlanRequest {
    return this.ask((agent, now) => agent.planRequest(now));
  }

  /** Returns why not, if the document is refused. */
  publishSettings(document: Buffer): string | null {
    return this.ask((agent, now) => agent.publishSettings(now, document));
  }

  networks(): Map<string, NodeNetwork> {
    return new Map(this.hosts.flatMap(({ name, network }) => (network ? [[name, network]] : [])));
  }

  async close(): Promise<void> {
    await this.planner.close();
  }

  private ask<Answer>(question: (agent: NonNullable<Host['agent']>, now: number) => Answer): Answer {
    const running = this.hosts.filter(({ agent }) => agent);
    const gateways = running.filter(({ config }) => config.node.gateway);
    const candidates = gateways.length > 0 ? gateways : running;
    const host = candidates.find(({ agent }) => agent?.holdsMeasurements) ?? candidates[0];
    if (!host?.agent) throw new Error(`no node is running at ${this.seconds} s, so there is nobody to ask`);
    const answer = question(host.agent, host.now);
    host.drain();
    return answer;
  }

  private reportOn({ name, network, cards, access }: Host, node: number): ReportNode {
    const route = this.routes.current.get(node);
    return {
      name,
      address: network && `${network.routerId}/32`,
      lan: network?.lan.address ?? null,
      uplink: route ? { radio: route.from.label, to: `${this.hosts[route.to.node].name}/${route.to.label}` } : null,
      radios: cards.map((card) => {
        const port = network?.interfaces.find((candidate) => candidate.name === card.name);
        // A guest keeps its address for its return, but is not in that address's cell.
        const atHome = !card.radio || card.tuning?.cell === port?.cell;
        const { channel } = card;
        return {
          name: card.label,
          cell: card.radio ? (card.tuning?.cell ?? null) : (port?.cell ?? null),
          channel,
          address: (atHome && port?.address) || null,
          ...(channel !== null && { width: card.width, power: card.power, rts: card.rts }),
        };
      }),
      ...(access.length > 0 && { access: access.map((card) => ({ name: card.name, channel: card.channel })) }),
    };
  }

  private reachesBetween(ends: [string, string]): Reach[] {
    const [near, far] = ends.map((name) => this.host(name).cards);
    const outward = near.flatMap(({ reaches }) => reaches.filter(({ to }) => far.includes(to)));
    return outward.flatMap((reach) => [reach, reach.back]);
  }

  private updateRoutes(): void {
    this.routesStale = false;
    this.routes.update(this.queue.now);
    if (this.routes.model.inFlux) this.stir();
    if (this.connectedAt === null && this.routes.current.size > 0 && this.stranded().length === 0) {
      this.connectedAt = this.seconds;
    }
    for (const listener of this.afterRouting) listener();
  }

  private everySecond(): void {
    // Hellos must go out by the present configs.
    if (this.sky.moveTo(this.seconds) || this.routesStale) this.updateRoutes();
    if (this.routes.model.tick(this.queue.now)) this.updateRoutes();
    this.countTraffic();
    const isOn = (host: Host): boolean => this.switchedOn.has(host);
    this.steadiness.observe({ seconds: this.seconds, isOn, routes: this.routes.current });
    for (const listener of this.afterSecond) listener();
    this.queue.after(1000, () => this.everySecond());
  }

  private countTraffic(): void {
    const bytes = this.hosts.reduce((sum, { tally }) => sum + tally.bytes, 0);
    if (this.traffic.push(bytes) > TRAFFIC_WINDOW + 1) this.traffic.shift();
  }
}
