import { DisjointSets } from '../../modules/graph/disjoint-sets.js';
import { Adjacency, type End } from './adjacency.js';
import type { Air } from '../air/air.js';
import type { Reach } from '../air/card.js';
import type { Host } from '../host.js';
import type { Ports } from './ports.js';
import { carries } from '../air/propagation.js';
import type { RoutingModel } from './routing-model.js';

/** OSPF with real hellos and timers. What a router announces reaches all others at once, if it has any way to say it. */
export class OspfModel implements RoutingModel {
  inFlux = false;
  /** By the direction that leaves the node with the lower index. */
  private readonly adjacencies = new Map<Reach, Adjacency>();
  /** The nodes last heard to offer a default route. */
  private readonly offering = new Set<number>();
  private best: (Reach | null)[] = [];
  private areas = new DisjointSets(0);

  constructor(
    private readonly hosts: Host[],
    private readonly air: Air,
  ) {}

  tick(now: number): boolean {
    let changed = false;
    for (const adjacency of this.adjacencies.values()) {
      if (adjacency.exchangeHellos(this.air, now)) changed = true;
      if (adjacency.runTimers(now)) changed = true;
    }
    return changed;
  }

  update(ports: Ports, links: Reach[], now: number): void {
    this.followAdjacencies(ports, links, now);
    const speaking = new Set<number>();
    this.areas = new DisjointSets(this.hosts.length);
    for (const [{ from, to }, { working }] of this.adjacencies) {
      if (!working) continue;
      speaking.add(from.node).add(to.node);
      this.areas.join(from.node, to.node);
    }
    this.hosts.forEach(({ network }, node) => {
      if (network?.offersDefault) this.offering.add(node);
      else if (speaking.has(node)) this.offering.delete(node);
    });
    this.best = this.shortestPaths(this.announcedEnds(speaking));
  }

  defaultRoute(node: number): Reach | null {
    const reach = this.best[node];
    // A link that is still in the picture, but dead or given up at one end, swallows the packets.
    return reach && (this.adjacencies.get(reach) ?? this.adjacencies.get(reach.back))?.working ? reach : null;
  }

  knowsWay(from: number, to: number): boolean {
    return this.areas.together(from, to);
  }

  private followAdjacencies(ports: Ports, links: Reach[], now: number): void {
    const { adjacencies } = this;
    for (const [reach, adjacency] of adjacencies) {
      adjacency.reconfigure(ports);
      adjacency.runTimers(now);
      if (adjacency.abandoned && !adjacency.believed) adjacencies.delete(reach);
    }
    for (const reach of links) {
      if (reach.from.node >= reach.to.node) continue;
      const known = adjacencies.get(reach);
      if (!known || (known.abandoned && carries(reach))) adjacencies.set(reach, new Adjacency(reach, ports, now));
    }
    this.inFlux = [...adjacencies.values()].some(({ forming }) => forming);
  }

  /** The link ends in OSPF's picture, by the node that they lead to. A router that is cut off cannot take one back. */
  private announcedEnds(speaking: Set<number>): End[][] {
    const into = this.hosts.map((): End[] => []);
    for (const { ends, believed } of this.adjacencies.values()) {
      if (!believed || ends.some(({ believes, reach }) => !believes && speaking.has(reach.from.node))) continue;
      for (const end of ends) into[end.reach.to.node].push(end);
    }
    return into;
  }

  private shortestPaths(into: End[][]): (Reach | null)[] {
    const distance = this.hosts.map((_, node) => (this.offering.has(node) ? 0 : Infinity));
    const best = this.hosts.map((): Reach | null => null);
    const open = new Set([...this.offering].sort((a, b) => a - b));
    for (const node of open) {
      open.delete(node);
      for (const { reach, port } of into[node]) {
        const child = reach.from.node;
        if (distance[node] + port.cost >= distance[child]) continue;
        distance[child] = distance[node] + port.cost;
        best[child] = reach;
        open.add(child);
      }
    }
    return best;
  }
}
