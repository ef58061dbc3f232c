import type { FallbackRoute } from '../../agent/protocol/io.js';
import { parseCidr, type Subnet } from '../../modules/ipv4.js';
import { DEFAULT_ROUTE } from '../../modules/routing/shortest-paths.js';
import type { Reach } from '../air/card.js';
import type { Host } from '../host.js';

/** Each list without its default route, longest prefix first. */
const tables = new WeakMap<FallbackRoute[], { route: FallbackRoute; subnet: Subnet }[]>();

export function fallbackDefault({ network }: Host): FallbackRoute | undefined {
  return network?.fallback?.find(({ prefix }) => prefix === DEFAULT_ROUTE);
}

/** The fallback route, other than a default one, that a node would take to an address. */
export function fallbackTo({ network }: Host, address: number): FallbackRoute | undefined {
  const routes = network?.fallback;
  if (!routes) return undefined;
  const table =
    tables.get(routes) ??
    routes
      .filter(({ prefix }) => prefix !== DEFAULT_ROUTE)
      .map((route) => ({ route, subnet: parseCidr(route.prefix) }))
      .sort((a, b) => a.subnet.size - b.subnet.size);
  tables.set(routes, table);
  return table.find(({ subnet }) => subnet.first <= address && address < subnet.first + subnet.size)?.route;
}

/** Null if the neighbour that the route names is not in that card's cell. */
export function linkOf({ cards }: Host, route: FallbackRoute): Reach | null {
  const card = cards.find(({ name }) => name === route.interface);
  return card?.inCell.find(({ to }) => to.address === route.via) ?? null;
}
