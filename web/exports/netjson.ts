import type { LinkView, Snapshot } from '../../agent/topology/snapshot.js';
import { addressesOf, Mesh } from '../model/mesh.js';
import { meshTitle } from '../model/words.js';
import { linkProperties, nodeProperties, PROPERTIES_VERSION } from './properties.js';

/** OSPF's highest, for a link that carries no routes. */
const UNUSABLE_COST = 65535;
const ROLES: LinkView['role'][] = ['uplink', 'backup', 'contact'];

export interface NetworkGraph {
  type: 'NetworkGraph';
  protocol: string;
  version: string;
  revision?: string;
  metric: string;
  topology_id: string;
  router_id: string;
  label: string;
  nodes: { id: string; label: string; local_addresses: string[]; properties: object }[];
  links: { source: string; target: string; cost: number; cost_text: string; properties: object }[];
}

export function toNetJson(snapshot: Snapshot): NetworkGraph {
  const mesh = new Mesh(snapshot);
  return {
    type: 'NetworkGraph',
    protocol: 'rooftop',
    version: String(PROPERTIES_VERSION),
    revision: mesh.node(snapshot.self)?.software,
    metric: 'cost',
    topology_id: snapshot.domain,
    router_id: snapshot.self,
    label: meshTitle(snapshot.domain),
    nodes: mesh.nodes.map((node) => ({
      id: node.id,
      label: node.name,
      local_addresses: addressesOf(node),
      properties: {
        ...nodeProperties(node),
        ...(node.location && { location: { lat: node.location.lat, lng: node.location.lon } }),
        radios: node.radios.map(({ name, mac, cell, channel, address, width = null, power = null, rts = null }) => ({
          ...{ name, mac, cell, channel, address },
          ...{ width, power, rts },
        })),
      },
    })),
    links: workingLinks(mesh).map((link) => {
      const routed = link.role !== 'contact';
      return {
        source: link.a.node,
        target: link.b.node,
        cost: (routed ? mesh.radio(link.a)?.cost : null) ?? UNUSABLE_COST,
        cost_text: routed && link.rate !== null ? `${Math.round(link.rate * 10) / 10} Mbit/s` : link.state,
        properties: linkProperties(link),
      };
    }),
  };
}

/** OpenWISP takes every listed link to be up, and of several between two nodes it keeps the last: so the best is last. */
function workingLinks(mesh: Mesh): LinkView[] {
  const rank = ({ role, state }: LinkView): number => 2 * ROLES.indexOf(role) + Number(state !== 'up');
  const pairs = new Map<string, LinkView[]>();
  for (const link of mesh.links.filter(({ state }) => state !== 'down')) {
    const pair = [link.a.node, link.b.node].sort().join();
    pairs.set(pair, [...(pairs.get(pair) ?? []), link]);
  }
  return [...pairs.values()].flatMap((links) => links.sort((one, other) => rank(other) - rank(one)));
}
