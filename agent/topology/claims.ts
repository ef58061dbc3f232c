// What is believed of the addresses that records claim. A record may come from a broken node, and outlives it.
import { networkOf, parseCidr } from '../../modules/ipv4.js';
import type { Database } from './database.js';
import type { Part } from './part.js';
import type { Assignment } from './plan.js';

/** No one subnet takes more of the pool than this, and all those of absent nodes no more than twice it. */
const WIDEST_SHARE = 1 / 4;

export function addressesIn({ routerId, lan, radios }: Assignment): string[] {
  return [`${routerId}/32`, lan, ...radios.map(({ address }) => address)];
}

/** Gives a test of whether a plan from this pool could have given out a subnet. */
export function plausibleIn(pool: string): (cidr: string) => boolean {
  const whole = parseCidr(pool);
  return (cidr) => {
    const { first, size } = parseCidr(cidr);
    return first >= whole.first && first < whole.first + whole.size && size <= whole.size * WIDEST_SHARE;
  };
}

/** The claims that new plans keep clear of: the smallest first, as long as they leave room for the living. */
export function honoured(claims: string[], pool: string): string[] {
  const subnets = [...new Set(claims)].filter(plausibleIn(pool)).map((cidr) => ({ cidr, ...parseCidr(cidr) }));
  const counted = new Set<string>();
  let room = 2 * WIDEST_SHARE * parseCidr(pool).size;
  return subnets
    .sort((a, b) => a.size - b.size)
    .flatMap(({ cidr, first, size }) => {
      if (!counted.has(`${first} ${size}`)) room -= size;
      counted.add(`${first} ${size}`);
      return room >= 0 ? cidr : [];
    });
}

/** The gateways' upstream subnets in the pool, as far as they leave room for the mesh. */
export function outsideSubnets(database: Database, part: Part, pool: string): string[] {
  return honoured(
    [...part.nodes].flatMap((node) => database.get(node, 'state')?.outside.map(networkOf) ?? []),
    pool,
  );
}
