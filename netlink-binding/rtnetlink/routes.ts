import { Attributes, put } from '../core/attributes.js';
import { LinuxError } from '../core/errors.js';
import { ADDRESS_FAMILY, familyOf, formatIp, parseCidr, parseIp } from './ip.js';
import type { Route, RouteRequest } from './types.js';

export const ROUTE_MESSAGE = { add: 24, remove: 25, get: 26 };
const ATTRIBUTE = { destination: 1, index: 4, gateway: 5, metric: 6, source: 7, nextHops: 9, via: 18 };
const TYPES = { unicast: 1, blackhole: 6, unreachable: 7, prohibit: 8, other: 0 };
const SCOPE = { global: 0, link: 253, any: 255 };
const MAIN_TABLE = 254;
const STATIC_PROTOCOL = 4;
const ONLINK = 0x4;
const CLONED = 0x200;
const HEADER_BYTES = 12;
const NEXT_HOP_HEADER_BYTES = 8;
const VIA_FAMILY_BYTES = 2;

export function everyRoute(family: 4 | 6): Buffer[] {
  return [Buffer.alloc(HEADER_BYTES).fill(ADDRESS_FAMILY[family], 0, 1)];
}

/** In a removal, what is left out matches anything. */
export function encodeRoute(route: RouteRequest, index: number | null, purpose: 'add' | 'remove'): Buffer[] {
  const { family, bytes, length } = parseCidr(route.destination);
  const adding = purpose === 'add';
  const protocol = route.protocol ?? (adding ? STATIC_PROTOCOL : 0);
  if ((protocol & 255) !== protocol) throw new LinuxError('invalid', 'a route protocol is a number from 0 to 255');
  const type = TYPES[route.type ?? (adding ? 'unicast' : 'other')];
  const direct = type === TYPES.unicast && !route.gateway;
  const scope = !adding ? SCOPE.any : direct ? SCOPE.link : SCOPE.global;
  const flags = adding && route.onlink ? ONLINK : 0;
  const parts: Buffer[] = [
    Buffer.from([ADDRESS_FAMILY[family], length, 0, 0, MAIN_TABLE, protocol, scope, type, flags, 0, 0, 0]),
    put.bytes(ATTRIBUTE.destination, bytes),
  ];
  if (index !== null) parts.push(put.u32(ATTRIBUTE.index, index));
  if (route.gateway) parts.push(encodeGateway(route.gateway, family));
  if (route.source) parts.push(put.bytes(ATTRIBUTE.source, parseIp(route.source, family).bytes));
  if (route.metric) parts.push(put.u32(ATTRIBUTE.metric, route.metric));
  return parts;
}

/** An IPv4 route may have an IPv6 next hop, which goes in an attribute that names its family. */
function encodeGateway(gateway: string, routeFamily: 4 | 6): Buffer {
  const { family, bytes } = parseIp(gateway, routeFamily === 6 ? 6 : undefined);
  if (family === routeFamily) return put.bytes(ATTRIBUTE.gateway, bytes);
  return put.bytes(ATTRIBUTE.via, Buffer.from([ADDRESS_FAMILY[family], 0, ...bytes]));
}

function gatewayIn(attributes: Attributes): Buffer | null {
  return attributes.bytes(ATTRIBUTE.gateway) ?? attributes.bytes(ATTRIBUTE.via)?.subarray(VIA_FAMILY_BYTES) ?? null;
}

function firstHop(attributes: Attributes, flags: number): { index: number | null; via: Buffer | null; flags: number } {
  const hops = attributes.bytes(ATTRIBUTE.nextHops);
  if (!hops) return { index: attributes.unsigned(ATTRIBUTE.index), via: gatewayIn(attributes), flags };
  const hop = new Attributes(hops.subarray(NEXT_HOP_HEADER_BYTES, hops.readUInt16LE()));
  return { index: hops.readInt32LE(4), via: gatewayIn(hop), flags: hops[2] };
}

/** Null for anything but an IP route in the main table. */
export function decodeRoute(message: Buffer): { index: number | null; route: Omit<Route, 'interface'> } | null {
  const [addressFamily, length, , , table, protocol, , type] = message;
  const family = familyOf(addressFamily);
  const flags = message.readUInt32LE(8);
  if (!family || table !== MAIN_TABLE || flags & CLONED) return null;
  const attributes = new Attributes(message.subarray(HEADER_BYTES));
  const destination = attributes.bytes(ATTRIBUTE.destination) ?? Buffer.alloc(family === 4 ? 4 : 16);
  const source = attributes.bytes(ATTRIBUTE.source);
  const hop = firstHop(attributes, flags);
  return {
    index: hop.index,
    route: {
      family,
      destination: `${formatIp(destination)}/${length}`,
      gateway: hop.via && formatIp(hop.via),
      source: source && formatIp(source),
      metric: attributes.unsigned(ATTRIBUTE.metric) ?? 0,
      protocol,
      onlink: (hop.flags & ONLINK) !== 0,
      type: (Object.keys(TYPES) as Route['type'][]).find((name) => TYPES[name] === type) ?? 'other',
    },
  };
}
