import { overlapsAny } from '../../../modules/ipv4.js';

/**
 * This node's address among its guests, in order of preference. They lie in four private ranges, so no pool holds two.
 * Nodes mostly agree on the first, so a phone that walks to another node can keep its address.
 */
const CHOICES = ['172.26.226.1/24', '10.226.226.1/24', '192.168.226.1/24', '100.126.226.1/24'];

/** Every name leads here for a held guest while there is no Internet. RFC 7600 sets it aside, and it is not private. */
export const NOWHERE = '192.0.0.8';

/** Guests ask for ports 80 and 53, and nftables leads them here, clear of any server that holds those on every address. */
export const PORTS = { splash: 2050, outageDns: 2053 };

/** The address, in CIDR form, whose subnet is clear of all that are `taken`. One that is `held` stays if it can. */
export function chooseAddress(taken: string[], held: string[]): string {
  const free = CHOICES.filter((cidr) => !overlapsAny(cidr, taken));
  if (free.length > 0) return free.find((cidr) => held.includes(cidr)) ?? free[0];
  throw new Error(`this node's networks overlap each of ${CHOICES.join(', ')}; renumber one of them`);
}
