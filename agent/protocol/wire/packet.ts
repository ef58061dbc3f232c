import type { PacketKey } from './packet-key.js';

const VERSION = 1;
const UNICAST = 1;
export const HEADER_BYTES = 17;
export const TAG_BYTES = 16;
/** What fits in the smallest IPv6 MTU, so that nothing is ever fragmented. */
export const MAX_PACKET_BYTES = 1232;
export const MAX_BODY_BYTES = MAX_PACKET_BYTES - HEADER_BYTES - TAG_BYTES;

export interface Header {
  unicast: boolean;
  node: number;
  slot: number;
  /** 48 random bits, drawn at each start: the index of RFC 8967. */
  session: number;
  /** Rises with every packet of the session. */
  counter: number;
}

export type Rejection = 'truncated' | 'oversized' | 'unknownVersion' | 'forged';

/** The addresses are covered too, so that a packet is worthless from another source or to another receiver. */
function digestOf(key: PacketKey, packet: Buffer, from: string, to: string | null): string {
  return key.digest(`${from} ${to ?? ''}\n`, packet, packet.length - TAG_BYTES);
}

/** Takes the same time wherever the two differ. */
export function hasTag(packet: Buffer, digest: string): boolean {
  const start = packet.length - TAG_BYTES;
  let difference = 0;
  for (let at = 0; at < TAG_BYTES; at++) difference |= packet[start + at] ^ digest.charCodeAt(at);
  return difference === 0;
}

export function seal(key: PacketKey, header: Header, messages: Buffer[], from: string, to: string | null): Buffer {
  const packet = Buffer.allocUnsafe(messages.reduce((sum, { length }) => sum + length, HEADER_BYTES + TAG_BYTES));
  packet[0] = VERSION;
  packet[1] = header.unicast ? UNICAST : 0;
  packet.writeUInt32BE(header.node, 2);
  packet[6] = header.slot;
  packet.writeUIntBE(header.session, 7, 6);
  packet.writeUInt32BE(header.counter, 13);
  let at = HEADER_BYTES;
  for (const message of messages) {
    packet.set(message, at);
    at += message.length;
  }
  packet.write(digestOf(key, packet, from, to), at, 'latin1');
  return packet;
}

/** Checks that a holder of one of the keys sent this packet. Whether it is fresh is for the caller to find out. */
export function open(keys: PacketKey[], packet: Buffer, from: string, ownAddress: string): Header | Rejection {
  if (packet.length < HEADER_BYTES + TAG_BYTES) return 'truncated';
  if (packet.length > MAX_PACKET_BYTES) return 'oversized';
  if (packet[0] !== VERSION) return 'unknownVersion';
  const unicast = (packet[1] & UNICAST) !== 0;
  if (!keys.some((key) => hasTag(packet, digestOf(key, packet, from, unicast ? ownAddress : null)))) return 'forged';
  return {
    unicast,
    node: packet.readUInt32BE(2),
    slot: packet[6],
    session: packet.readUIntBE(7, 6),
    counter: packet.readUInt32BE(13),
  };
}
