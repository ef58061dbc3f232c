// Who has Internet. A node of release 0.1.0 does not say, so for its snapshots that follows from the rest.
import type { InternetView, NodeView } from '../../agent/topology/snapshot.js';
import { CAUSE_WORDS } from '../../text/causes.js';

export type Cause = NonNullable<InternetView['cause']>;
export type Node = NodeView & { internet: InternetView };

export function causeAt(code: Cause['code'], at?: { id: string; name: string }): Cause {
  return { code, node: at?.id ?? null, message: CAUSE_WORDS[code](at?.name ?? '') };
}

/** A node that does not say whether it has a LAN port is taken to have one. */
export function isHouse(node: NodeView): boolean {
  return node.house !== false;
}

/** It is in reach, and yet has no Internet. */
export function isCutOff(node: NodeView): boolean {
  return node.online && node.internet?.online === false;
}

/** `plannedRoute` gives a node and each hop along its uplinks. */
export function withInternet(nodes: NodeView[], plannedRoute: (node: NodeView) => NodeView[]): Node[] {
  const gateways = nodes.filter((node) => node.gateway && node.online);
  const served = gateways.some((gateway) => gateway.upstream);
  const causeOf = (node: NodeView): Cause | null => {
    if (node.online && served) {
      // Without hops it may still be on a backup link, but without an address it routes nothing.
      const routed = node.hops !== null || node.address !== null;
      return routed ? null : causeAt('no-route', node);
    }
    const route = plannedRoute(node);
    const lost = route.filter((hop) => !hop.online);
    if (!node.online) return causeAt('node-down', lost.at(-1)!);
    const gateway = route.find((hop) => gateways.includes(hop)) ?? gateways.at(0);
    if (gateway) return causeAt('line-down', gateway);
    return lost.length > 0 ? causeAt('node-down', lost[0]) : causeAt('no-gateway');
  };
  return nodes.map((node) => {
    if (node.internet) return node as Node;
    const cause = causeOf(node);
    return { ...node, internet: { online: !cause, measured: false, cause } };
  });
}
