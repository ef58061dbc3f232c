import { isIP, isIPv6 } from 'node:net';
import { domainToASCII } from 'node:url';
import { ValueError, failAt, quoted } from '../../text/place.js';
import { parseNumber, splitList } from '../../text/values.js';

/** A node has 32 mesh interfaces at most, and these leave room for its radios. */
export const MOST_TUNNELS = { dialled: 4, accepted: 20 };

/** Each tunnel's WireGuard takes one of these UDP ports, by which any node can tell a tunnel's packets. */
export const TUNNEL_PORTS = { first: 6700, last: 6763 };

const PORTS_TAKEN = `the tunnels themselves use the ports ${TUNNEL_PORTS.first} to ${TUNNEL_PORTS.last}`;

export interface Endpoint {
  /** A name, or an IPv4 or IPv6 address. */
  host: string;
  port: number;
}

export interface TunnelsConfig {
  listen: number | null;
  connect: Endpoint[];
}

export const TUNNEL_KEYS = { listen: parseListen, connect: parseConnect };

/** A hub that took one of these first would keep the service from starting. */
const NODES_OWN_PORTS: Record<number, string> = { 53: 'DNS', 67: 'DHCP', 1001: 'respondd' };

/** Tunnels must leave `meshPort` free, or the node would hear no hellos. */
export function tunnelsOf(given: Partial<TunnelsConfig>, meshPort: number, where: string): TunnelsConfig {
  const tunnels = { listen: null, connect: [], ...given };
  const user = tunnels.listen === meshPort ? 'hellos' : NODES_OWN_PORTS[tunnels.listen ?? 0];
  if (user) failAt(where, `the node needs port ${tunnels.listen} for ${user}. Choose another, such as 51820.`);
  if (hasTunnels({ tunnels }) && isTunnelPort(meshPort)) {
    failAt(where, `${PORTS_TAKEN}, and port in [mesh] is among them. Move the mesh to another port first.`);
  }
  return tunnels;
}

export function hasTunnels({ tunnels }: { tunnels: TunnelsConfig }): boolean {
  return tunnels.listen !== null || tunnels.connect.length > 0;
}

export function spellEndpoint({ host, port }: Endpoint): string {
  return `${isIPv6(host) ? `[${host}]` : host}:${port}`;
}

function parsePort(text: string): number {
  return parseNumber(text, { min: 1, max: 65535, whole: true });
}

function parseListen(text: string): number {
  if (text.includes(':')) throw new ValueError('a node listens on all its addresses. Write only the port, as 51820.');
  const port = parsePort(text);
  if (isTunnelPort(port)) throw new ValueError(`${PORTS_TAKEN}. Choose another, such as 51820.`);
  return port;
}

function isTunnelPort(port: number): boolean {
  return port >= TUNNEL_PORTS.first && port <= TUNNEL_PORTS.last;
}

function parseConnect(text: string): Endpoint[] {
  const all = splitList(text).map(parseEndpoint);
  const distinct = [...new Map(all.map((endpoint) => [spellEndpoint(endpoint), endpoint])).values()];
  if (distinct.length <= MOST_TUNNELS.dialled) return distinct;
  throw new ValueError(`a node can dial ${MOST_TUNNELS.dialled} others at most. Let another node dial the rest.`);
}

function parseEndpoint(text: string): Endpoint {
  const [, bracketed, plain, port] = /^(?:\[([^\]%]+)\]|([^:/[\]]+)):([^:]+)$/.exec(text) ?? [];
  const host = bracketed ?? (plain && (isIP(plain) ? plain : nameOf(plain)));
  if (host && (bracketed === undefined || isIPv6(host))) return { host: host.toLowerCase(), port: parsePort(port) };
  throw new ValueError(
    `${quoted(text)} is not HOST:PORT. Write one such as hub.example.org:51820, 192.0.2.1:51820 or [2001:db8::1]:51820.`,
  );
}

/** A resolver would read a mistyped address such as 192.0.2 as another address, so a name may not end in a number. */
function nameOf(text: string): string | null {
  const name = domainToASCII(text);
  return name.length <= 253 && /^(\w[\w-]{0,62}\.)*(?!\d+\.?$)\w[\w-]{0,62}\.?$/.test(name) ? name : null;
}
