import { DEFAULT_ROUTE, shortestPaths, type PathRoute } from '../../modules/routing/shortest-paths.js';
import type { RoutingNode } from '../../modules/routing/types.js';
import type { Reach } from '../air/card.js';
import type { Host } from '../host.js';
import type { Ports } from './ports.js';
import type { RoutingModel } from './routing-model.js';

/** Each node follows its own link state, so a stale one can lead into a dead end or a loop. */
export class NativeModel implements RoutingModel {
  readonly inFlux = false;
  private ports: Ports = new Map();
  private links = new Set<Reach>();
  private readonly defaults = new WeakMap<RoutingNode[], PathRoute | undefined>();
  private readonly prefixes = new WeakMap<RoutingNode[], Set<string>>();

  constructor(private readonly hosts: Host[]) {}

  tick(): boolean {
    return false;
  }

  update(ports: Ports, links: Reach[]): void {
    this.ports = ports;
    this.links = new Set(links);
  }

  defaultRoute(node: number): Reach | null {
    const { network, cards } = this.hosts[node];
    const topology = network?.topology;
    if (!topology) return null;
    if (!this.defaults.has(topology)) {
      const found = shortestPaths(topology).find(({ prefix }) => prefix === DEFAULT_ROUTE);
      this.defaults.set(topology, found);
    }
    const route = this.defaults.get(topology);
    const card = cards.find(({ name }) => name === route?.interface);
    return card?.inCell.find((reach) => this.links.has(reach) && this.ports.get(reach.to)?.host === route?.via) ?? null;
  }

  knowsWay(from: number, to: number): boolean {
    const topology = this.hosts[from].network?.topology;
    if (!topology) return false;
    const known = this.prefixes.get(topology) ?? new Set(shortestPaths(topology).map(({ prefix }) => prefix));
    this.prefixes.set(topology, known);
    return known.has(`${this.hosts[to].network?.routerId}/32`);
  }
}
