import type { LinkView, NodeView, RadioView, Snapshot } from '../../agent/topology/snapshot.js';
import { hostOf } from '../../modules/ipv4.js';
import { withInternet, type Node } from './internet.js';

export type LinkEnd = LinkView['a'];

/** A snapshot with the look-ups that every picture, page and export needs. */
export class Mesh {
  /** Only those with both ends among the nodes. One that is down has no readings, since its last are stale. */
  readonly links: LinkView[];
  /** Each says whether it has Internet, even in a snapshot of an earlier release. */
  readonly nodes: Node[];
  private readonly nodesById: Map<string, Node>;
  private readonly linksByNode = new Map<string, LinkView[]>();

  constructor(readonly snapshot: Snapshot) {
    const given = new Map(snapshot.nodes.map((node) => [node.id, node]));
    this.nodes = withInternet(snapshot.nodes, (start) => follow(start, ({ uplink }) => given.get(uplink?.node ?? '')));
    this.nodesById = new Map(this.nodes.map((node) => [node.id, node]));
    this.links = snapshot.links
      .filter(({ a, b }) => a.node !== b.node && this.node(a.node) && this.node(b.node))
      .map((link) => (link.state === 'down' ? { ...link, signal: null, delivery: null, rate: null } : link));
    for (const node of snapshot.nodes) this.linksByNode.set(node.id, []);
    for (const link of this.links) for (const end of [link.a, link.b]) this.linksOf(end.node).push(link);
  }

  node(id: string | null | undefined): Node | undefined {
    return id ? this.nodesById.get(id) : undefined;
  }

  nameOf(id: string): string {
    return this.node(id)?.name ?? id;
  }

  radio(end: LinkEnd): RadioView | undefined {
    return this.node(end.node)?.radios.find((radio) => radio.name === end.radio);
  }

  linksOf(id: string): LinkView[] {
    return this.linksByNode.get(id) ?? [];
  }

  uplinkOf({ id, uplink }: NodeView): LinkView | undefined {
    return this.linkAlong(id, uplink);
  }

  /** The link that its traffic takes now. */
  nextLinkOf(node: NodeView): LinkView | undefined {
    return this.linkAlong(node.id, nextHopOf(node));
  }

  /** The node, and then each hop that its traffic takes now. */
  routeOf(start: NodeView): NodeView[] {
    return follow(start, (node) => this.node(nextHopOf(node)?.node));
  }

  /** The node, and then each hop along the uplinks. */
  plannedRouteOf(start: NodeView): NodeView[] {
    return follow(start, (node) => this.node(node.uplink?.node));
  }

  gatewayOf(node: NodeView): NodeView | undefined {
    const last = this.routeOf(node).at(-1);
    const arrives = node.via === undefined ? node.hops !== null : node.online && last?.upstream;
    return arrives && last?.gateway ? last : undefined;
  }

  hopsOf(node: NodeView): number | null {
    return node.via && this.gatewayOf(node) ? this.routeOf(node).length - 1 : node.hops;
  }

  private linkAlong(id: string, hop: NodeView['uplink']): LinkView | undefined {
    return this.linksOf(id).find((link) => {
      const [near, far] = endsFrom(link, id);
      return near.radio === hop?.radio && far.node === hop.node && far.radio === hop.toRadio;
    });
  }

  /** The channels that planned radios of reachable nodes and listed links are on, ascending. */
  channels(): number[] {
    const radios = this.nodes.flatMap((node) => (node.online ? node.radios : []));
    const tuned = [...radios.filter((radio) => radio.state === 'planned'), ...this.links];
    return [...new Set(tuned.flatMap(({ channel }) => channel ?? []))].sort((a, b) => a - b);
  }
}

/** Where its traffic goes now. Of a lost node, and in a snapshot of an earlier release, only the plan is known. */
export function nextHopOf({ online, via, uplink }: NodeView): NodeView['uplink'] {
  return online && via !== undefined ? via : uplink;
}

/** While a plan rolls out the hops may loop, which ends the list. */
function follow(start: NodeView, next: (node: NodeView) => NodeView | undefined): NodeView[] {
  const route = new Set<NodeView>();
  for (let node: NodeView | undefined = start; node && !route.has(node); node = next(node)) route.add(node);
  return [...route];
}

/** The end at this node, and then the other. */
export function endsFrom(link: LinkView, id: string): [LinkEnd, LinkEnd] {
  return link.a.node === id ? [link.a, link.b] : [link.b, link.a];
}

/** The same whichever way round the link is listed. */
export function linkKey({ a, b }: LinkView): string {
  return [`${a.node}/${a.radio}`, `${b.node}/${b.radio}`].sort().join('~');
}

/** The router ID first, without prefix lengths or repeats. */
export function addressesOf(node: NodeView): string[] {
  const all = [node.address, node.lan, ...node.radios.map((radio) => radio.address)];
  return [...new Set(all.flatMap((cidr) => (cidr ? hostOf(cidr) : [])))];
}
