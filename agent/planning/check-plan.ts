import { overlapsAny } from '../../modules/ipv4.js';
import { pathKey } from '../../modules/graph/paths.js';
import { faultInAddresses } from '../../modules/checks/addresses.js';
import { DisjointSets } from '../../modules/graph/disjoint-sets.js';
import { radioName, treeOf } from '../../modules/graph/tree.js';
import type { AddressesRequest } from '../../modules/types.js';
import type { PlanRequest } from '../topology/plan.js';
import { MAX_COST } from '../topology/routes/routing-view.js';
import type { Ground } from './layout/ground.js';
import type { Running } from './layout/running.js';

/** The addresses that a plan holds, but for those that overlap `outside`. A node gives up both of its own or neither. */
export function addressesOf({ nodes, radios }: Running, outside: string[] = []): AddressesRequest['current'] {
  const isClear = (cidr: string): boolean => !overlapsAny(cidr, outside);
  return {
    nodes: nodes.map((node) =>
      node && isClear(node.routerId) && isClear(node.lan) ? { routerId: node.routerId, lan: node.lan } : null,
    ),
    radios: radios.map((radio) => (radio && isClear(radio.address) ? radio.address : null)),
  };
}

/** Why a whole plan, new or running, would not work on this ground; null if it would. */
export function faultInPlan(request: PlanRequest, ground: Ground, plan: Running): string | null {
  const missing = plan.nodes.indexOf(null);
  if (missing >= 0) return `${ground.site.nodes[missing].name} has no part in it`;
  return faultInCells(request, ground, plan) ?? faultInReach(ground, plan) ?? faultInRoutes(ground, plan);
}

function faultInCells(
  { pool, reserved, outside }: PlanRequest,
  { site, running }: Ground,
  plan: Running,
): string | null {
  const cells = new Map<string, number[]>();
  for (const [radio, share] of plan.radios.entries()) {
    if (!share) continue;
    const { wired, channels } = site.radios[radio];
    if (wired ? share.channel !== null : !channels.includes(share.channel!)) {
      return `${radioName(site, radio)} may not use channel ${share.channel}`;
    }
    if (!cells.has(share.cell)) cells.set(share.cell, []);
    cells.get(share.cell)?.push(radio);
    for (const peer of [cells.get(share.cell)![0], ...plan.peers[radio].keys()]) {
      if (plan.radios[peer]?.cell !== share.cell || plan.channels[peer] !== share.channel) {
        return `${radioName(site, radio)} is not in one cell with ${radioName(site, peer)}`;
      }
    }
  }
  const { nodes, radios } = addressesOf(plan);
  const request = { site, cells: [...cells.values()], pool, reserved, current: addressesOf(running, outside) };
  return faultInAddresses(request, { nodes: nodes.map((node) => node!), radios });
}

function faultInReach({ site, paths, skeleton }: Ground, plan: Running): string | null {
  const works = (a: number, b: number): boolean => plan.peers[a].has(b) && paths.has(pathKey(site, a, b));
  const uplinks = plan.uplinks.map((uplink) => (uplink && works(uplink.from, uplink.to) ? uplink : null));
  const lost = treeOf(site, uplinks).depth.indexOf(-1);
  if (lost >= 0) return `${site.nodes[lost].name} has no way to a gateway`;
  const parts = new DisjointSets(site.nodes.length);
  plan.peers.forEach((peers, a) => {
    for (const b of peers.keys()) if (works(a, b)) parts.join(site.radios[a].node, site.radios[b].node);
  });
  return parts.count > skeleton.parts.count ? 'its links do not join all the gateways' : null;
}

/** If no link undercuts the cost of any node's planned route, the planned routes are the shortest. */
function faultInRoutes({ site }: Ground, plan: Running): string | null {
  const { order, parent } = treeOf(site, plan.uplinks);
  const byInterface = (radio: number): number => plan.radios[radio]!.cost;
  const byPeer = (radio: number, peer: number): number => plan.peers[radio].get(peer)!;
  for (const costOf of [byInterface, byPeer]) {
    const distance: number[] = [];
    for (const node of order) {
      const uplink = plan.uplinks[node];
      distance[node] = uplink ? distance[parent[node]] + costOf(uplink.from, uplink.to) : 0;
    }
    for (const [radio, { node }] of site.radios.entries()) {
      const uplink = plan.uplinks[node];
      for (const peer of plan.peers[radio].keys()) {
        const cost = costOf(radio, peer);
        if (!(cost >= 1 && cost <= MAX_COST)) return `${radioName(site, radio)} has a cost of ${cost}`;
        const beyond = distance[site.radios[peer].node];
        // One interface that must serve two gateways cannot rank them.
        const unavoidable = costOf === byInterface && beyond === 0 && distance[parent[node]] === 0;
        if (radio === uplink?.from && (peer === uplink.to || unavoidable)) continue;
        if (cost + beyond <= distance[node]) return `${site.nodes[node].name} would route past its uplink`;
      }
    }
  }
  return null;
}
