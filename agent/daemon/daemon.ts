import { setTimeout as sleep } from 'node:timers/promises';
import { hostOf } from '../../modules/ipv4.js';
import type { Radios } from '../../netlink-binding/index.js';
import { Agent } from '../protocol/agent.js';
import type { Effect, NodeNetwork } from '../protocol/io.js';
import type { Fleet } from '../topology/fleet.js';
import type { PlanRequest } from '../topology/plan.js';
import type { MeshSource, Snapshot } from '../topology/snapshot.js';
import { AgentLoop } from './agent-loop.js';
import type { Request } from './control/client.js';
import { Forwarding } from './routing/forwarding.js';
import type { Host } from './host/host.js';
import { FrameSize } from './interfaces/frame-size.js';
import { MeshInterfaces } from './interfaces/index.js';
import { Internet } from './internet/index.js';
import type { Port } from './lan/dnsmasq-options.js';
import { Lan } from './lan/index.js';
import type { PlannerProcess } from './planner/process.js';
import { markOwnPackets } from './host/priority.js';
import { secureRandom } from './host/random.js';
import type { Routing } from './routing/index.js';
import type { Secrets } from './host/secrets.js';
import type { StateFile } from './state-file.js';
import { systemView } from './system-view.js';
import { openTunnels } from './tunnels/index.js';
import type { Tunnels } from './tunnels/tunnels.js';
import { openWifi } from './wifi/index.js';
import type { Wifi } from './wifi/wifi.js';

/** Status must answer even when the routing daemon does not. */
const DETAILS_MS = 2000;
/** How long an answer waits for a large mesh to send its measurements. A picture is of use without them. */
const MEASUREMENTS_MS = { picture: 1000, all: 12_000 };

export interface DaemonParts {
  host: Host;
  secrets: Secrets;
  radios: Radios;
  routing: Routing;
  planner: PlannerProcess;
  state: StateFile;
  identity: StateFile;
  saved: string | null;
  savedIdentity: string | null;
  software: string;
  /** The access radio that the set-up Wi-Fi has for now. */
  lent?: string | null;
}

/** Where other services of this node can listen. */
export interface Whereabouts {
  /** The node's bare address on its LAN, once it has one. */
  lan: string | null;
  /** Its addresses on its LAN port, which it has even before a plan. */
  doors: Port[];
  meshInterfaces: string[];
}

/** The agent, tied to this machine. */
export class Daemon implements MeshSource {
  private readonly agent: Agent;
  private readonly loop: AgentLoop;
  private readonly interfaces: MeshInterfaces;
  private readonly forwarding: Forwarding;
  private readonly lan: Lan;
  private readonly internet: Internet;
  /** batman-adv sets the MTU of its ports itself. */
  private readonly frameSize: FrameSize | null;
  private tunnels: Tunnels | null = null;
  private wifi: Wifi | null = null;
  private network: NodeNetwork | null = null;
  private readonly fleetListeners: (() => void)[] = [];
  private onMove: () => void = () => {};

  constructor(private readonly parts: DaemonParts) {
    const { host, routing, software, saved, savedIdentity } = parts;
    const { name, family, needsTopology } = routing;
    this.agent = new Agent({
      config: host.config,
      routing: { name, family, needsTopology },
      software,
      saved,
      savedIdentity,
      random: secureRandom(),
      now: performance.now(),
    });
    this.loop = new AgentLoop(this.agent, (effect) => this.perform(effect));
    this.interfaces = new MeshInterfaces(
      host,
      parts.radios,
      {
        packet: (name, from, bytes) => this.loop.packet(name, from, bytes),
        input: (input) => this.loop.input(input),
        refreshed: () => {
          this.forwarding.followInterfaces(this.interfaces.names);
          this.onMove();
        },
      },
      (name) => this.tunnels?.describe(name) ?? null,
    );
    this.lan = new Lan(
      host,
      () => this.agent.snapshot(performance.now()),
      () => this.onMove(),
      (name) => this.wifi?.offerPublic(name),
    );
    this.forwarding = new Forwarding(host, routing, (network) => {
      this.network = network;
      for (const part of [this.lan, this.internet, this.frameSize]) part?.apply(network);
      this.onMove();
    });
    this.frameSize = family === 'batman-adv' ? null : new FrameSize(host);
    this.internet = new Internet(host, {
      input: (input) => this.loop.input(input),
      wayOut: () => this.agent.wayOut(performance.now()),
      hubs: () => this.tunnels?.hubs ?? [],
      fleet: () => this.fleet(),
      // Connections that began before NAT was on would stay untranslated.
      upstreamChanged: (state) => this.lan.followUpstream(state),
    });
  }

  async start(): Promise<void> {
    const { host } = this.parts;
    const { kernel, troubles } = host;
    troubles.follow((messages) => this.loop.input({ type: 'trouble', messages }));
    kernel.watch((event) => {
      const { interfaces, forwarding, lan, internet, tunnels, wifi } = this;
      for (const part of [interfaces, forwarding, lan, internet, tunnels, wifi]) part?.notice(event);
      if (event.type === 'interface') this.frameSize?.notice(event.interface);
    });
    kernel.watchSysctls(() => [this.interfaces, this.forwarding].forEach((part) => part.doubt()));
    void markOwnPackets(host);
    this.wifi = await openWifi(host, {
      radios: this.parts.radios,
      lent: this.parts.lent ?? null,
      report: (radios) => this.loop.input({ type: 'access', radios }),
    });
    // The agent learns of its upstream before its interfaces, so that a restart never withdraws the default route.
    await this.internet.start();
    this.tunnels = await openTunnels(host, {
      routing: this.parts.routing.family,
      passports: () => {
        this.loop.flushSoon();
        return this.agent.passports(performance.now());
      },
      changed: () => this.interfaces.doubt(),
    });
    await this.interfaces.start();
    this.loop.start();
    this.tunnels?.start();
    this.wifi?.start();
    this.lan.start();
    this.followFleet(() => this.lan.followFleet(() => this.fleet()));
  }

  /** Radios, addresses, routes, nftables, dnsmasq and hostapd stay as they are, so traffic flows on until the next start. */
  async stop(): Promise<void> {
    const { host, radios, planner, state, identity } = this.parts;
    this.loop.input({ type: 'stopping' });
    this.loop.stop();
    this.frameSize?.close();
    await Promise.all([
      state.close(),
      identity.close(),
      planner.close(),
      this.internet.close(),
      this.tunnels?.close(),
      this.wifi?.close(),
      this.interfaces.close(),
    ]);
    await this.forwarding.close();
    await Promise.all([this.lan.close(), host.tables.close()]);
    radios.close();
    host.kernel.close();
  }

  get whereabouts(): Whereabouts {
    return {
      lan: this.network && hostOf(this.network.lan.address),
      doors: this.lan.doors,
      meshInterfaces: [...this.interfaces.names, ...this.interfaces.overlays],
    };
  }

  /** Calls `listener` whenever `whereabouts` may have changed. */
  followWhereabouts(listener: () => void): void {
    this.onMove = listener;
  }

  fleet(): Fleet {
    return this.agent.fleet(performance.now());
  }

  /** Calls `listener` whenever `fleet` may have changed, about once a second at the most. */
  followFleet(listener: () => void): void {
    this.fleetListeners.push(listener);
  }

  /** Tells every node, through `fleet` and snapshots. */
  reportUpdate(status: Buffer | null): void {
    this.loop.input({ type: 'update', status });
  }

  async snapshot(scope?: 'local'): Promise<Snapshot> {
    const { host, routing } = this.parts;
    const late = new Promise<[]>((resolve) => setTimeout(resolve, DETAILS_MS, []).unref());
    const [details, wifi] = await Promise.all([
      Promise.race([routing.details(), late]),
      this.wifi && Promise.race([this.wifi.describe(), late.then(() => null)]),
    ]);
    const links = await host.kernel.interfaces();
    const traffic = links
      .filter(({ name }) => this.interfaces.names.includes(name))
      .map(({ name, received, sent }) => ({ radio: name, received, sent }));
    if (scope !== 'local') await this.awaitMeasurements(MEASUREMENTS_MS.picture);
    const snapshot = this.agent.snapshot(performance.now());
    const counters = { ...snapshot.local.counters, ...this.interfaces.sockets.counters };
    const own = { counters, traffic, routing: { module: routing.name, details }, ...this.lan.describe(links) };
    return {
      ...snapshot,
      local: {
        ...snapshot.local,
        ...own,
        ...(wifi && { wifi }),
        ...this.internet.describe(links),
        system: systemView(),
      },
    };
  }

  async explain(node: string): Promise<string[]> {
    const { explainNode } = await import('../planning/explain/node.js');
    return explainNode(await this.planRequest(), node);
  }

  async publishSettings(document: string, by?: 'root'): Promise<void> {
    this.carryOut(this.agent.publishSettings(performance.now(), Buffer.from(document, 'base64'), by));
  }

  answer(request: Request): unknown {
    switch (request.op) {
      case 'snapshot':
        return this.snapshot();
      case 'plan-request':
        return this.planRequest();
      case 'paths':
        return this.awaitMeasurements(MEASUREMENTS_MS.all).then(() => this.agent.heardPaths(performance.now()));
      case 'publish-settings':
        return this.publishSettings(request.document, 'root');
      case 'forget':
        return this.carryOut(this.agent.forget(performance.now(), request.node));
    }
  }

  /** Takes the agent's answer to an order. */
  private carryOut(refusal: string | null): void {
    this.loop.flushSoon();
    if (refusal !== null) throw new Error(refusal);
  }

  private async planRequest(): Promise<PlanRequest> {
    await this.awaitMeasurements(MEASUREMENTS_MS.all);
    return this.agent.planRequest(performance.now());
  }

  private async awaitMeasurements(milliseconds: number): Promise<void> {
    const since = performance.now();
    while (!this.agent.watchMeasurements(performance.now(), since) && performance.now() - since < milliseconds) {
      this.loop.flushSoon();
      await sleep(100);
    }
  }

  private perform(effect: Effect): void {
    switch (effect.type) {
      case 'send':
        return this.interfaces.send(effect);
      case 'link-secret':
        return this.parts.secrets.add(this.interfaces.useLinkSecret(effect.secret));
      case 'fleet':
        return this.fleetListeners.forEach((listener) => listener());
      case 'tune':
      case 'scan':
      case 'measure':
        return void this.interfaces.work(effect);
      case 'set-mac':
      case 'set-distance':
      case 'leave':
        return void this.interfaces.adjust(effect);
      case 'access-channel':
        return this.wifi?.setChannel(effect.radio, effect.channel);
      case 'network':
        for (const secret of effect.network.secrets) this.parts.secrets.add(secret);
        return this.forwarding.apply(effect.network);
      case 'save':
        return void this.parts.state.save(effect.state);
      case 'save-identity':
        return void this.parts.identity.save(effect.identity);
      case 'plan':
        return void this.plan(effect);
      case 'log':
        return this.parts.host.log(effect.level, effect.message);
    }
  }

  private async plan({ request, ticket, within }: Extract<Effect, { type: 'plan' }>): Promise<void> {
    const result = await this.parts.planner.plan(request, within);
    this.loop.input({ type: 'planned', result, ticket });
  }
}
