import { pathKey } from '../../../modules/graph/paths.js';
import type { Site } from '../../../modules/site.js';
import type { RadioSetting, Uplink } from '../../../modules/types.js';
import type { Assignment, RadioAssignment } from '../../topology/plan.js';

/** A plan in the site's indexes, without the nodes and radios that have gone. */
export interface Running {
  nodes: (Assignment | null)[];
  /** By radio; null for an idle one. */
  radios: (RadioAssignment | null)[];
  channels: (number | null)[];
  settings: (RadioSetting | null)[];
  /** By radio: the cost of the link to each peer that lists it too. */
  peers: Map<number, number>[];
  /** The path keys of those links. */
  links: Set<number>;
  uplinks: (Uplink | null)[];
}

export function readRunning(site: Site, plan: readonly (Assignment | null)[]): Running {
  const nodeById = new Map(site.nodes.map((node) => [node.id, node]));
  const radioAt = (id: number, slot: number): number | undefined =>
    nodeById.get(id)?.radios.find((radio) => site.radios[radio].slot === slot);
  const nodes = site.nodes.map((_, node) => plan[node] ?? null);
  const radios = site.radios.map(({ node, slot }) => nodes[node]?.radios.find((radio) => radio.slot === slot) ?? null);

  const peers = radios.map((radio) => {
    const costs = new Map<number, number>();
    for (const peer of radio?.peers ?? []) {
      const other = radioAt(peer.node, peer.slot);
      if (other !== undefined) costs.set(other, peer.cost);
    }
    return costs;
  });
  const links = new Set<number>();
  peers.forEach((costs, radio) => {
    for (const other of costs.keys()) {
      if (peers[other].has(radio)) links.add(pathKey(site, radio, other));
      else costs.delete(other);
    }
  });

  const uplinks = nodes.map((assignment, node) => {
    if (!assignment?.uplink || site.nodes[node].gateway) return null;
    const from = radioAt(site.nodes[node].id, assignment.uplink.slot);
    const to = radioAt(assignment.uplink.node, assignment.uplink.peerSlot);
    return from === undefined || to === undefined ? null : { from, to };
  });
  const channels = radios.map((radio) => radio?.channel ?? null);
  const settings = radios.map((radio) =>
    radio?.channel ? { width: radio.width ?? 20, power: radio.power ?? null, rts: radio.rts ?? false } : null,
  );
  return { nodes, radios, channels, settings, peers, links, uplinks };
}
