import { networkOf, overlapsAny, parseCidr } from '../../../modules/ipv4.js';

/** What is not on the Internet: RFC 1918, carriers' NAT, link-local, multicast and the like. */
export const PRIVATE_RANGES = [
  '0.0.0.0/8',
  '10.0.0.0/8',
  '100.64.0.0/10',
  '127.0.0.0/8',
  '169.254.0.0/16',
  '172.16.0.0/12',
  '192.168.0.0/16',
  '224.0.0.0/3',
];

/** The private ranges and these subnets, as an nftables set. */
export function privateSet(subnets: string[]): string {
  return subnetSet([...PRIVATE_RANGES, ...subnets]);
}

/** The members of an nftables set may not overlap. There must be at least one. */
export function subnetSet(subnets: string[]): string {
  const all = subnets.map(networkOf).sort((a, b) => parseCidr(b).size - parseCidr(a).size);
  return `{ ${all.filter((cidr, at) => !overlapsAny(cidr, all.slice(0, at))).join(', ')} }`;
}
