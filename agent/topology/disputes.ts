import { parseCidr } from '../../modules/ipv4.js';
import type { Assignment } from './plan.js';

export interface Claim {
  node: number;
  assignment: Assignment;
  /** Of two that overlap, the one with the lower rank loses. Those of rank Infinity never do. */
  rank: number;
}

/** The nodes whose addresses overlap those of a stronger claim. Members of one cell share its subnet. */
export function losersAmong(claims: Claim[]): Set<number> {
  const losers = new Set<number>();
  const blocks = claims.flatMap((claim) => {
    const { routerId, lan, radios } = claim.assignment;
    const cells = radios.map(({ address, peers }) => {
      const cell = parseCidr(address);
      // A peer's address gets a route of its own.
      const strays = peers.some((peer) => (parseCidr(peer.address).host - cell.first) >>> 0 >= cell.size);
      if (strays && claim.rank < Infinity) losers.add(claim.node);
      return { ...cell, claim, shared: true };
    });
    return [...[routerId, lan].map((cidr) => ({ ...parseCidr(cidr), claim, shared: false })), ...cells];
  });
  blocks.sort((a, b) => a.first - b.first || b.size - a.size);
  let around: typeof blocks = [];
  for (const block of blocks) {
    around = around.filter(({ first, size }) => block.first < first + size);
    for (const other of around) {
      const sameCell = block.shared && other.shared && block.size === other.size && block.host !== other.host;
      if (sameCell || other.claim === block.claim) continue;
      const [weaker] = [block.claim, other.claim].sort((a, b) => a.rank - b.rank || b.node - a.node);
      if (weaker.rank < Infinity) losers.add(weaker.node);
    }
    around.push(block);
  }
  return losers;
}
