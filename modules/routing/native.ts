import { hostOf, parseCidr } from '../ipv4.js';
import { outrankingDefault } from './dead-default.js';
import type { RoutingModule } from './module.js';
import { readOptions } from './read-options.js';
import { DEFAULT_ROUTE, shortestPaths, type PathRoute } from './shortest-paths.js';
import type { RoutingNode } from './types.js';

/**
 * A route to a node that has dropped out of reach stays for 10 to 15 s if nothing replaces it. The node between may
 * only be restarting its agent while its kernel forwards, and a dead route is no worse than none.
 */
const HOLD_FOR_CHECKS = 3;

/** Shortest paths over the agent's own link state: no second daemon and no second hello. */
export function native(options: Record<string, string> = {}): RoutingModule {
  readOptions(options, {});
  return {
    name: 'native',
    family: 'native',
    needsTopology: true,
    start(host) {
      let routes: PathRoute[] = [];
      let held: (PathRoute & { checks: number })[] = [];
      let install = async (): Promise<void> => {};
      return {
        async apply({ topology, routerId, deadDefault, interfaces }) {
          if (!topology) return;
          const before = [...held, ...routes.map((route) => ({ ...route, checks: 0 }))];
          routes = shortestPaths(withCellMembers(topology));
          const reached = new Set(routes.map(({ node }) => node));
          const routed = new Set(routes.map(({ prefix }) => prefix));
          held = before.filter(
            (route) =>
              !reached.has(route.node) &&
              !routed.has(route.prefix) &&
              interfaces.some(({ name, peers }) => name === route.interface && peers.includes(route.via)),
          );
          install = () => {
            const all = [...routes, ...held];
            return host.setRoutes(deadDefault ? outrankingDefault(all) : all, routerId);
          };
          await install();
        },
        async check() {
          const count = held.length;
          held = held.filter((route) => ++route.checks < HOLD_FOR_CHECKS);
          if (held.length < count) await install();
        },
        details: () =>
          [...new Map(routes.map((route) => [route.via, route])).values()].map(({ via, interface: name }) => ({
            via,
            interface: name,
            routes: routes.filter((route) => route.via === via).length,
            default: routes.some((route) => route.via === via && route.prefix === DEFAULT_ROUTE) ? 'yes' : 'no',
          })),
      };
    },
  };
}

/** Members of a multipoint cell may not hear each other, so each member's address there needs a route of its own. */
function withCellMembers(topology: readonly RoutingNode[]): RoutingNode[] {
  const addresses = new Map(topology.map((node) => [node.id, new Set<string>()]));
  for (const { to, via } of topology.flatMap((node) => node.links)) addresses.get(to)?.add(hostOf(via));
  return topology.map((node) => {
    const pairs = node.prefixes.filter((prefix) => prefix.endsWith('/31')).map((prefix) => parseCidr(prefix).first);
    const inCells = [...(addresses.get(node.id) ?? [])].filter((address) => {
      const { host } = parseCidr(address);
      return !pairs.includes(host - (host % 2));
    });
    return { ...node, prefixes: [...node.prefixes, ...inCells.map((address) => `${address}/32`)] };
  });
}
