import { networkOf } from '../../../modules/ipv4.js';
import type { RoutingNode } from '../../../modules/routing/types.js';
import { allCan, CAPABILITY } from '../capabilities.js';
import { addressesIn } from '../claims.js';
import type { Database } from '../database.js';
import { workingLinks } from '../diagnosis.js';
import { assignmentOf, type Part } from '../part.js';

/** A link that has turned poor is avoided where there is another way, until the planner deals with it. */
const POOR_LINK_FACTOR = 8;
/** More than any detour over working links costs. */
const UNSTEADY_COST = 2000;
/** The most that OSPF can express. */
export const MAX_COST = 65535;

/** A planned cost as it stands now. `unsteady` is about the node that the link leaves. */
export function costNow(planned: number, poor: boolean, unsteady: boolean): number {
  return Math.min(planned * (poor ? POOR_LINK_FACTOR : 1) + (unsteady ? UNSTEADY_COST : 0), MAX_COST);
}

/** The part as a routing module sees it, starting with the node whose part it is. */
export function routingTopology(database: Database, part: Part, isPlausible: (cidr: string) => boolean): RoutingNode[] {
  // Nodes that disagreed about a cost would make loops.
  const heedsProbation = allCan(database, part.nodes, CAPABILITY.probation);
  return [...part.nodes].flatMap((id) => {
    const assignment = assignmentOf(database, id);
    if (!assignment) return [];
    const { radios = [], unsteady = false } = database.get(id, 'info') ?? {};
    const subnets = addressesIn(assignment).filter(isPlausible);
    const links = workingLinks(database, id).flatMap(({ slot, node, cost, via, poor }) => {
      const name = radios.find((radio) => radio.slot === slot)?.name;
      if (name === undefined || !part.nodes.has(node)) return [];
      return [{ to: node, cost: costNow(cost, poor, unsteady && heedsProbation), interface: name, via }];
    });
    return [
      { id, prefixes: subnets.map(networkOf), offersDefault: database.get(id, 'state')?.upstream ?? false, links },
    ];
  });
}
