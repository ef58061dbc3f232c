import { parseCidr, subnetsOverlap, type Subnet } from '../../../modules/ipv4.js';
import type { Route } from '../../../netlink-binding/index.js';

/** A LAN is a /30 or larger. */
const SMALLEST_LAN = 4;

export interface Houses {
  /** No two overlap. */
  subnets: string[];
  /** The interfaces that lead to them. */
  ports: string[];
}

export function isPartOf(pool: Subnet, destination: string): boolean {
  const subnet = parseCidr(destination);
  return subnet.size < pool.size && subnetsOverlap(subnet, pool);
}

/**
 * The houses that a gateway's routes lead to, whatever routes them and however large their LANs are. The subnet of a
 * large cell passes for a house too, which costs an empty queue. Those `known` stay while they are out of reach, so
 * that a link that comes and goes disturbs no queue.
 */
export function housesOf(routes: Route[], pool: string, outside: string[], known: string[] = []): Houses {
  const [whole, avoided] = [parseCidr(pool), outside.map((cidr) => parseCidr(cidr))];
  const isOutside = (cidr: string): boolean => avoided.some((subnet) => subnetsOverlap(subnet, parseCidr(cidr)));
  const inward = routes.filter(
    ({ type, destination }) => type === 'unicast' && isPartOf(whole, destination) && !isOutside(destination),
  );
  const routed = inward.map(({ destination }) => destination).sort((a, b) => parseCidr(a).size - parseCidr(b).size);
  const kept = new Map<string, Subnet>();
  for (const cidr of new Set([...routed, ...known])) {
    const subnet = parseCidr(cidr);
    if (subnet.size < SMALLEST_LAN || isOutside(cidr)) continue;
    if (![...kept.values()].some((other) => subnetsOverlap(other, subnet))) kept.set(cidr, subnet);
  }
  const ports = new Set(inward.flatMap((route) => route.interface ?? []));
  return { subnets: [...kept.keys()].sort(), ports: [...ports].sort() };
}
