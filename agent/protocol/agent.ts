import { accessSiteOf } from '../topology/access/site.js';
import { fleetNodes, type Fleet } from '../topology/fleet.js';
import { heardPaths, type HeardPath } from '../topology/views/heard-paths.js';
import { assignmentOf } from '../topology/part.js';
import type { PlanRequest } from '../topology/plan.js';
import type { Snapshot } from '../topology/snapshot.js';
import { waysOut } from '../topology/views/ways-out.js';
import { Clock } from './clock.js';
import { dispatchEvent } from './dispatch/events.js';
import { dispatchInput, dispatchPacket } from './dispatch/inputs.js';
import { dispatchTimer } from './dispatch/timers.js';
import type { Effect, Input } from './io.js';
import { Machines } from './machines.js';
import { formatId } from './names.js';
import { snapshotOf } from './report/snapshot.js';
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
    this.machines = new Machines(options, dispatchEvent);
    this.clock = new Clock(options.now);
  }

  handle(now: number, input: Input): void {
    dispatchInput(this.at(now), input);
  }

  handlePacket(now: number, interfaceName: string, from: string, packet: Buffer): void {
    dispatchPacket(this.at(now), interfaceName, from, packet);
  }

  handleTimeout(now: number): void {
    const { env } = this.at(now);
    if (env.id !== 0) for (const timer of env.timers.takeDue(env.now)) dispatchTimer(this.machines, timer);
  }

  /** Infinity until the first `interfaces` input. */
  nextTimeout(): number {
    return this.clock.toHost(this.deadline);
  }

  takeEffects(): Effect[] {
    return this.machines.env.effects.splice(0);
  }

  snapshot(now: number): Snapshot {
    return snapshotOf(this.at(now));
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
        node: formatId(node),
        interface: port.name,
        address: about.address,
        poor,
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
    const { planning, mesh } = this.at(now);
    const access = accessSiteOf(mesh.database, mesh.part.nodes);
    return { ...planning.request(), ...(access.length > 0 && { access }) };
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
