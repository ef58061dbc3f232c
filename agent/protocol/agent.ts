import { fleetNodes, type Fleet } from '../topology/fleet.js';
import { heardPaths, type HeardPath } from '../topology/heard-paths.js';
import { meshView } from '../topology/mesh-view.js';
import { assignmentOf } from '../topology/part.js';
import type { PlanRequest } from '../topology/plan.js';
import type { Snapshot } from '../topology/snapshot.js';
import { waysOut } from '../topology/ways-out.js';
import { Clock } from './clock.js';
import type { Effect, Input } from './io.js';
import { Machines } from './machines.js';
import { formatId } from './names.js';
import { identityView, identityWarnings, nodeIdentity } from './report/identity-view.js';
import { localView, localWarnings } from './report/local-view.js';
import type { AgentOptions } from './runtime.js';
import type { Passports } from './trust/passports.js';

export type { AgentOptions };

/** Longer than a page or a dashboard waits between two looks. */
const WATCHED_FOR = 300_000;

/**
 * One node's agent, with no sockets, clock or files. The host calls a `handle…` method with the time, then carries
 * out `takeEffects()`, and calls `handleTimeout` at `nextTimeout()`.
 */
export class Agent {
  private readonly machines: Machines;
  private readonly clock: Clock;

  constructor(options: AgentOptions) {
    this.machines = new Machines(options);
    this.clock = new Clock(options.now);
  }

  handle(now: number, input: Input): void {
    this.at(now).input(input);
  }

  handlePacket(now: number, interfaceName: string, from: string, packet: Buffer): void {
    this.at(now).packet(interfaceName, from, packet);
  }

  handleTimeout(now: number): void {
    const { env } = this.at(now);
    if (env.id !== 0) for (const timer of env.timers.takeDue(env.now)) this.machines.timer(timer);
  }

  /** Infinity until the first `interfaces` input. */
  nextTimeout(): number {
    return this.clock.toHost(this.deadline);
  }

  takeEffects(): Effect[] {
    return this.machines.env.effects.splice(0);
  }

  snapshot(now: number): Snapshot {
    const { env, mesh, settings, radios, gate, flooding, outbox, scanner, guard } = this.at(now);
    const { part, database, lostAt } = mesh;
    const { nodes, links, warnings } = meshView(database, part, { now: env.now, rendezvous: env.rendezvous, lostAt });
    const undone = settings.undone !== 0 && settings.undone === settings.newestSerial ? settings.undone : null;
    const document = settings.inForce?.document.toString('base64') ?? '';
    const undoneDocument = undone ? { undoneDocument: settings.newest?.document.toString('base64') } : {};
    const counters = {
      ...{ sent: outbox.sent, ...gate.counters },
      malformed: gate.counters.malformed + flooding.counters.malformed,
      overLimit: gate.counters.overLimit + flooding.counters.overLimit,
    };
    const { trust } = guard;
    const signs = { forged: gate.lastForged, undone, onAirAt: scanner.onAirAt, explained: trust.standing !== 'member' };
    const identity = identityView(mesh, guard);
    return {
      version: 1,
      domain: env.config.mesh.domain,
      self: formatId(env.id),
      planner: part.planner === 0 ? null : formatId(part.planner),
      nodes: nodes.map((node) => ({ ...node, identity: nodeIdentity(mesh, guard, parseInt(node.id, 16)) })),
      links,
      events: env.journal.map(({ at, ...event }) => ({ secondsAgo: Math.round((env.now - at) / 1000), ...event })),
      warnings: [
        ...identityWarnings(mesh, guard, identity),
        ...localWarnings(env, mesh, radios.all, signs),
        ...warnings,
      ],
      settings: settings.inForce || undone ? { serial: settings.serial, undone, document, ...undoneDocument } : null,
      local: localView(env, mesh, radios.all, counters),
      identity,
    };
  }

  fleet(now: number): Fleet {
    const { env, mesh, settings, flooding, guard } = this.at(now);
    const { operatorKey } = guard.trust;
    return {
      self: formatId(env.id),
      operatorKey: operatorKey === null ? null : Buffer.from(operatorKey, 'hex'),
      settings: settings.inForce?.settings ?? null,
      newestSettings: settings.newest?.settings ?? null,
      nodes: fleetNodes(mesh.database, mesh.part, env.now),
      neighbours: [...flooding.peers.values()].map(({ port, neighbour: { node, about, poor } }) => ({
        ...{ node: formatId(node), interface: port.name, address: about.address, poor },
      })),
    };
  }

  /** Whether it has everyone's measurements without asking. In a large mesh only the planner does. */
  get holdsMeasurements(): boolean {
    const { mesh, env } = this.machines;
    return !mesh.isLarge || mesh.part.planner === env.id;
  }

  /**
   * Has a large mesh send this node the measurements that snapshots and plan requests show, and keep them coming for a
   * while. Returns whether it has all that were missing at `since`.
   */
  watchMeasurements(now: number, since: number): boolean {
    const { fetcher, env } = this.at(now);
    fetcher.want(WATCHED_FOR);
    return !fetcher.lacks(env.now - (now - since) + 1);
  }

  /** What a plan would be made from now. */
  planRequest(now: number): PlanRequest {
    return this.at(now).planning.request();
  }

  heardPaths(now: number): HeardPath[] {
    return heardPaths(this.planRequest(now).site);
  }

  /** Spreads signed settings, or an order about who belongs. Returns why not, if it is refused. */
  publishSettings(now: number, document: Buffer, by: 'root' | 'anybody' = 'anybody'): string | null {
    const { env, settings, guard } = this.at(now);
    if (env.id === 0) return 'the agent is still starting';
    const refusal = guard.takeOrder(document, by === 'root');
    return refusal === undefined ? settings.publish(document) : refusal;
  }

  /** Has the mesh stop listing a lost node, given by name or id. Returns why not, if it is refused. */
  forget(now: number, node: string): string | null {
    return this.at(now).retired.add(node);
  }

  /** For a host that opens tunnels, once the agent has had its `interfaces`. Using them may queue effects. */
  passports(now: number): Passports {
    return this.at(now).guard.passports;
  }

  /** The router ID of the gateway that this node's traffic leaves by, and how many nodes are in reach. */
  wayOut(now: number): { gateway: string | null; nodes: number } {
    const { env, mesh } = this.at(now);
    const way = waysOut(mesh.database, mesh.part).get(env.id);
    return {
      gateway: (way && assignmentOf(mesh.database, way.gateway)?.routerId) ?? null,
      nodes: mesh.part.nodes.size,
    };
  }

  private get deadline(): number {
    const { id, timers } = this.machines.env;
    return id === 0 ? Infinity : timers.next;
  }

  /** The machines, with their clock set. */
  private at(now: number): Machines {
    this.machines.env.now = this.clock.read(now, this.deadline);
    return this.machines;
  }
}
