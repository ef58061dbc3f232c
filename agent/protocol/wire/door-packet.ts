// Door packets carry charters and sealed secrets to nodes that cannot read the others. docs/protocol.md has the rules.
import { certificateCodec, type Certificate } from '../../identity/certificate.js';
import { MAX_CHARTER_BYTES } from '../../identity/charter.js';
import { blob, checked, decode, encode, flag, mac, nullable, struct, u32, varint } from './codec.js';
import type { PacketKey } from './packet-key.js';
import { hasTag, MAX_PACKET_BYTES, TAG_BYTES } from './packet.js';

/** In the place of a packet's version, so that an earlier release drops it. */
const DOOR = 2;
export const PAGE_BYTES = 1024;

export interface Knock {
  /** The tags of the sender's charter and of the keys in it, or 0. */
  charter: number;
  keys: number;
  serial: number;
  holdsSecret: boolean;
  /** It answers another knock, and so needs no answer but a request. */
  answer: boolean;
  /** With it, the sender asks for what it lacks. */
  request: { certificate: Certificate; mac: string } | null;
  page: { size: number; index: number; bytes: Buffer } | null;
  envelope: Buffer | null;
}

const page = checked(
  struct<NonNullable<Knock['page']>>({ size: varint, index: varint, bytes: blob }),
  ({ size, index, bytes }) =>
    size <= MAX_CHARTER_BYTES && bytes.length > 0 && bytes.length === Math.min(PAGE_BYTES, size - index * PAGE_BYTES),
);

const knock = struct<Knock>({
  charter: u32,
  keys: u32,
  serial: varint,
  holdsSecret: flag,
  answer: flag,
  request: nullable(struct({ certificate: certificateCodec, mac })),
  page: nullable(page),
  envelope: nullable(blob),
});

export function isDoorPacket(packet: Buffer): boolean {
  return packet[0] === DOOR;
}

export function sealKnock(key: PacketKey, value: Knock): Buffer {
  return tagged(key, Buffer.concat([Buffer.of(DOOR), encode(knock, value)]));
}

export function tagged(key: PacketKey, bytes: Buffer): Buffer {
  const packet = Buffer.concat([bytes, Buffer.alloc(TAG_BYTES)]);
  packet.write(key.digest('', packet, packet.length - TAG_BYTES), packet.length - TAG_BYTES, 'latin1');
  return packet;
}

/** It may be a replay, which can only repeat what its sender would say again. */
export function openKnock(keys: PacketKey[], packet: Buffer): Knock | null {
  const end = packet.length - TAG_BYTES;
  if (end < 1 || packet.length > MAX_PACKET_BYTES) return null;
  return keys.some((key) => hasTag(packet, key.digest('', packet, end))) ? decode(knock, packet, 1, end) : null;
}
