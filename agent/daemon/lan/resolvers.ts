import { readFileSync } from 'node:fs';
import { isIPv4 } from 'node:net';
import { hostOf } from '../../../modules/ipv4.js';
import { islandOf } from '../../topology/islands.js';
import type { LinkView, Snapshot } from '../../topology/snapshot.js';

/** dnsmasq tries them all now and then, and stays with the quickest. */
const MOST_GATEWAYS = 3;
/** As many as the C library uses. */
const MOST_SERVERS = 3;
const RESOLV_CONF = '/etc/resolv.conf';

/** The router IDs of gateways to ask for names: the one that this node's uplinks lead to, and a few to fall back on. */
export function gatewayResolvers({ nodes, links, self }: Snapshot): string[] {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  let own = byId.get(self);
  const isGateway = own?.gateway;
  for (let hops = 0; own?.via && hops < nodes.length; hops++) own = byId.get(own.via.node);
  // A gateway that stands by asks the others itself, so two of them would ask each other.
  const all = nodes.filter((node) => node.online && node.upstream && !(node.via && isGateway) && node.id !== self);
  const island = islandAround(self, links);
  const local = all.filter(({ id }) => island.has(id));
  return (local.length > 0 ? local : all)
    .sort((a, b) => Number(b === own) - Number(a === own))
    .flatMap((node) => (node.address ? [hostOf(node.address)] : []))
    .slice(0, MOST_GATEWAYS)
    .sort();
}

function islandAround(self: string, links: LinkView[]): Set<string> {
  const ends = new Map<string, string[]>();
  for (const { a, b } of links.filter(({ state, tunnel }) => state !== 'down' && !tunnel)) {
    ends.set(a.node, [...(ends.get(a.node) ?? []), b.node]).set(b.node, [...(ends.get(b.node) ?? []), a.node]);
  }
  return islandOf(self, (node) => ends.get(node) ?? []);
}

function serversIn(path: string): string[] {
  try {
    return [...readFileSync(path, 'utf8').matchAll(/^nameserver\s+(\S+)/gm)].map(([, server]) => server);
  } catch {
    return [];
  }
}

/** The IPv4 resolvers that the upstream gave this machine. systemd-resolved lists them in a file of its own. */
export function systemResolvers(): string[] {
  const listed = [RESOLV_CONF, '/run/systemd/resolve/resolv.conf'].flatMap(serversIn);
  return [...new Set(listed.filter((server) => isIPv4(server) && !server.startsWith('127.')))].slice(0, MOST_SERVERS);
}

/** Where none is listed, programs ask 127.0.0.1. */
export function hasNoResolver(): boolean {
  return serversIn(RESOLV_CONF).length === 0;
}
