import { AddressSpace, contains } from '../addresses/address-space.js';
import { isHost, readCidr } from '../addresses/hosts.js';
import { radioName } from '../graph/tree.js';
import { parseCidr } from '../ipv4.js';
import type { AddressesRequest, AddressesResult } from '../types.js';

/** The addresses of one subnet. */
interface Claim {
  what: string;
  addresses: unknown[];
  /** Whether every holder has its address already. */
  held: boolean;
  /** Only a router ID is written without a prefix length. */
  bare?: boolean;
}

/** What is wrong with an address module's result, or null. */
export function faultInAddresses(request: AddressesRequest, result: AddressesResult): string | null {
  const { site, cells, current } = request;
  const { nodes, radios } = result ?? {};
  if (!Array.isArray(nodes) || nodes.length !== site.nodes.length) return '"nodes" is not a list with one entry a node';
  if (!Array.isArray(radios) || radios.length !== site.radios.length) {
    return '"radios" is not a list with one entry a radio';
  }
  const claims = site.nodes.flatMap(({ name }, node): Claim[] => {
    const { routerId, lan } = nodes[node] ?? {};
    const before = current.nodes[node];
    return [
      { what: `${name}'s router ID`, addresses: [routerId], held: routerId === before?.routerId, bare: true },
      { what: `${name}'s LAN`, addresses: [lan], held: lan === before?.lan },
    ];
  });
  for (const members of cells) {
    claims.push({
      what: `the cell of ${radioName(site, members[0])}`,
      addresses: members.map((radio) => radios[radio]),
      held: members.every((radio) => radios[radio] === current.radios[radio]),
    });
  }

  const pool = parseCidr(request.pool);
  const reserved = new AddressSpace(request.reserved.flatMap((cidr) => readCidr(cidr) ?? []));
  const taken = new AddressSpace();
  for (const { what, addresses, held, bare = false } of claims) {
    const parsed = addresses.flatMap((cidr) => readCidr(cidr) ?? []);
    const wellFormed = parsed.length === addresses.length && parsed.every(isHost);
    if (!wellFormed || addresses.some((cidr) => String(cidr).includes('/') === bare)) {
      return `${what} needs ${bare ? 'a bare address such as 10.1.2.3' : 'a host address such as 10.1.2.3/24'}`;
    }
    const [subnet] = parsed;
    const named = `${what} (${String(addresses[0])})`;
    if (parsed.some(({ first, size }) => first !== subnet.first || size !== subnet.size)) {
      return `${named} is not one subnet`;
    }
    if (new Set(parsed.map(({ host }) => host)).size < parsed.length) return `${named} holds an address twice`;
    if (!contains(pool, subnet)) return `${named} is outside the pool ${request.pool}`;
    if (!taken.isFree(subnet)) return `${named} overlaps another subnet`;
    if (!held && !reserved.isFree(subnet))
      return `${named} overlaps an upstream, or a subnet of a node that is out of reach`;
    taken.take(subnet);
  }
  return null;
}
