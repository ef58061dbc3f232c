import { USABLE_DBM } from '../../modules/radio-model.js';
import { nodeOf, type Scenario } from '../scenario/scenario.js';

/** Which nodes could link, under some plan. */
export class Connectivity {
  private readonly neighbours: Map<string, Set<string>>;
  readonly gateways: string[];

  constructor({ nodes, paths, wires = [] }: Scenario) {
    this.neighbours = new Map(nodes.map(({ name }) => [name, new Set()]));
    const gateways = nodes.filter(({ gateway }) => gateway);
    this.gateways = (gateways.length > 0 ? gateways : nodes.slice(0, 1)).map(({ name }) => name);
    for (const { a, b } of [...paths.filter(({ rssi }) => rssi >= USABLE_DBM), ...wires]) {
      this.neighbours.get(nodeOf(a))!.add(nodeOf(b));
      this.neighbours.get(nodeOf(b))!.add(nodeOf(a));
    }
  }

  from(starts: string[]): Set<string> {
    const seen = new Set(starts);
    for (const node of seen) for (const next of this.neighbours.get(node)!) seen.add(next);
    return seen;
  }

  /** For each node whose loss leaves others with no way to any gateway, those others. `extra` is one more link. */
  dependants(extra?: [string, string]): Map<string, string[]> {
    const cutOff = new Map<string, string[]>();
    const order: string[] = [];
    const found = new Map<string, number>();
    const gateways = new Set(this.gateways);
    // Depth first from the Internet, which has number -1. Gives the lowest number that the subtree has a link to.
    const visit = (node: string): number => {
      const own = order.push(node) - 1;
      found.set(node, own);
      let lowest = gateways.has(node) ? -1 : own;
      for (const next of [...this.neighbours.get(node)!, ...(extra?.includes(node) ? extra : [])]) {
        const [first, isNew] = [order.length, !found.has(next)];
        const reached = isNew ? visit(next) : found.get(next)!;
        if (isNew && reached >= own) cutOff.set(node, [...(cutOff.get(node) ?? []), ...order.slice(first)]);
        lowest = Math.min(lowest, reached);
      }
      return lowest;
    };
    for (const gateway of gateways) if (!found.has(gateway)) visit(gateway);
    return cutOff;
  }
}

/** The nodes along each node's uplinks, itself first and a gateway last. A node without a route is not listed. */
export function routesOf(
  report: { nodes: { name: string; uplink: { to: string } | null }[] },
  gateways: string[],
): Map<string, string[]> {
  const children = new Map<string, string[]>();
  for (const { name, uplink } of report.nodes) {
    if (uplink) children.set(nodeOf(uplink.to), [...(children.get(nodeOf(uplink.to)) ?? []), name]);
  }
  const routes = new Map(gateways.map((name) => [name, [name]]));
  for (const [node, route] of routes) {
    for (const child of children.get(node) ?? []) if (!routes.has(child)) routes.set(child, [child, ...route]);
  }
  return routes;
}

/** How many nodes send over each node's uplink, itself included. */
export function loadsOf(routes: Map<string, string[]>): Map<string, number> {
  const loads = new Map<string, number>();
  for (const route of routes.values()) for (const node of route) loads.set(node, (loads.get(node) ?? 0) + 1);
  return loads;
}
