import type { InternetView, NodeView } from '../../agent/topology/snapshot.js';
import type { Mesh } from '../../web/model/mesh.js';

type Cause = NonNullable<InternetView['cause']>;

const CURES: Record<Cause['code'], (name: string) => string> = {
  'node-down': (name) => `Check the power of ${name}, and then its antenna.`,
  'line-down': (name) => `Check the router that ${name} is plugged into, and its line.`,
  'not-forwarding': (name) => `Run "rooftop doctor" on ${name}.`,
  'no-gateway': () => 'If the network has none yet, set "gateway = yes" on a node with Internet.',
  'no-route': () => 'Wait a minute for the plan.',
  'no-answer': (name) => `Run "rooftop doctor" on ${name}, and on the next node towards its gateway.`,
};

export function cureFor({ code, node }: Cause, mesh: Mesh): string {
  return CURES[code](node === null ? '' : mesh.nameOf(node));
}

/** The hops that a node's traffic takes now. An agent of an earlier release knows only the planned ones. */
export function hopsFrom(self: NodeView, mesh: Mesh): { radio: string; nodes: NodeView[] } | null {
  const nextOf = (node: NodeView): NodeView['uplink'] => (node.via === undefined ? node.uplink : node.via);
  const nodes = new Set<NodeView>();
  for (let hop = mesh.node(nextOf(self)?.node); hop && !nodes.has(hop); hop = mesh.node(nextOf(hop)?.node))
    nodes.add(hop);
  return nodes.size > 0 ? { radio: nextOf(self)!.radio, nodes: [...nodes] } : null;
}
