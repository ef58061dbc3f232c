import { parseCidr } from '../../modules/ipv4.js';
import type { Reach } from '../air/card.js';
import { fallbackDefault, fallbackTo, linkOf } from './fallback-routes.js';
import type { Host } from '../host.js';
import { plannedLinks, portsOf } from './ports.js';
import { carries } from '../air/propagation.js';
import type { RoutingModel } from './routing-model.js';

/** A next hop for each node, by index; null at a gateway. */
type Uplinks = Map<number, Reach | null>;

/** Works out whose packets reach the Internet and come back, from the nodes' configs and the links that work. */
export class Routes {
  /** Holds only the nodes whose packets do, each after its next hop. */
  current: Uplinks = new Map();

  constructor(
    private readonly hosts: Host[],
    readonly model: RoutingModel,
  ) {}

  update(now: number): void {
    const ports = portsOf(this.hosts);
    const links = plannedLinks(ports);
    this.model.update(ports, links, now);
    const outward = this.waysOut();
    const anyFallback = this.hosts.some(({ network }) => network?.fallback?.length);
    this.current = anyFallback ? new Map([...outward].filter(([node]) => this.hasWayBack(node, outward))) : outward;

    for (const { cards } of this.hosts) for (const card of cards) card.loaded = false;
    for (const reach of [...links, ...outward.values()]) {
      if (reach && carries(reach)) reach.from.loaded = reach.to.loaded = true;
    }
  }

  private waysOut(): Uplinks {
    const found: Uplinks = new Map();
    const children = this.hosts.map((): Reach[] => []);
    this.hosts.forEach((host, node) => {
      if (host.network?.offersDefault) {
        if (host.upstream) found.set(node, null);
        return;
      }
      const fallback = fallbackDefault(host);
      const reach = fallback ? linkOf(host, fallback) : this.model.defaultRoute(node);
      if (reach && carries(reach)) children[reach.to.node].push(reach);
    });
    for (const node of found.keys()) for (const reach of children[node]) found.set(reach.from.node, reach);
    return found;
  }

  /** Follows an answer from the node's gateway. The routing module's routes are taken to retrace the way out. */
  private hasWayBack(node: number, outward: Uplinks): boolean {
    const { hosts, model } = this;
    const below = new Map<number, number>();
    let at = node;
    for (let hop = outward.get(at); hop; hop = outward.get(at)) {
      below.set(hop.to.node, at);
      at = hop.to.node;
    }
    if (![node, ...below.keys()].some((each) => hosts[each].network?.fallback?.length)) return true;

    const routerId = hosts[node].network?.routerId;
    if (routerId === undefined) return false;
    const address = parseCidr(routerId).host;
    for (const passed = new Set<number>(); at !== node && !passed.has(at);) {
      passed.add(at);
      const fallback = fallbackTo(hosts[at], address);
      // The module's route is a /32, and the longest prefix wins before any metric does.
      if (fallback && (fallback.prefix.endsWith('/32') || !model.knowsWay(at, node))) {
        const reach = linkOf(hosts[at], fallback);
        if (!reach || !carries(reach)) return false;
        at = reach.to.node;
      } else {
        if (!model.knowsWay(at, node)) return false;
        const next = below.get(at) ?? node;
        at = next === node || model.knowsWay(next, node) ? next : node;
      }
    }
    return at === node;
  }
}
