import type { NodeView } from '../../agent/topology/snapshot.js';
import { endsFrom, type Mesh } from './mesh.js';

export interface Branch {
  node: NodeView;
  depth: number;
  /** The parent's radio that it hangs from; null for a root. */
  via: string | null;
  /** In the order of the radios that they hang from, and then by name. */
  children: Branch[];
}

/**
 * Arranges every node into trees along the uplinks, gateways first. A node that has no uplink hangs from any node
 * that it has a link with, so that a mesh without a plan still has a shape.
 */
export function growForest(mesh: Mesh): Branch[] {
  const downlinks = new Map<string, NodeView[]>(mesh.nodes.map((node) => [node.id, []]));
  for (const node of mesh.nodes) if (node.uplink) downlinks.get(node.uplink.node)?.push(node);
  const placed = new Map<string, Branch>();

  const grow = (top: NodeView, parent: Branch | null, via: string | null): Branch => {
    const branch: Branch = { node: top, depth: parent ? parent.depth + 1 : 0, via, children: [] };
    placed.set(top.id, branch);
    parent?.children.push(branch);
    for (const node of downlinks.get(top.id) ?? []) {
      if (!placed.has(node.id)) grow(node, branch, node.uplink?.toRadio ?? null);
    }
    return branch;
  };
  const adoptNeighbours = (skip: number): void => {
    // A map's iterator also visits what is added on the way.
    for (const branch of placed.values()) {
      if (skip-- > 0) continue;
      for (const link of mesh.linksOf(branch.node.id)) {
        const [near, far] = endsFrom(link, branch.node.id);
        const node = mesh.node(far.node);
        if (node && !placed.has(node.id) && !mesh.node(node.uplink?.node)) grow(node, branch, near.radio);
      }
    }
  };

  const roots = mesh.nodes.filter((node) => node.gateway && !node.uplink).map((node) => grow(node, null, null));
  adoptNeighbours(0);
  for (const node of mesh.nodes) {
    if (placed.has(node.id)) continue;
    const before = placed.size;
    roots.push(grow(mesh.plannedRouteOf(node).at(-1) ?? node, null, null));
    adoptNeighbours(before);
  }
  for (const { node, children } of placed.values()) {
    const rank = ({ via }: Branch): number => node.radios.findIndex((radio) => radio.name === via);
    children.sort((a, b) => rank(a) - rank(b));
  }
  return roots;
}
