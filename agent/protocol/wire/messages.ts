// The messages that a packet carries. docs/protocol.md gives their meaning.
import { certificateCodec, type Certificate } from '../../identity/certificate.js';
import type { Tuning } from '../io.js';
import { MALFORMED, Writer, type Reader } from './bytes.js';
import {
  appended,
  decode,
  flag,
  hex,
  list,
  mac,
  nullable,
  share,
  struct,
  text,
  u32,
  u8,
  varint,
  type Codec,
} from './codec.js';
import { HEADER_BYTES, TAG_BYTES } from './packet.js';
import { cell, channel } from './record-codecs.js';

/** As many as one `heard` message can list. */
export const MAX_NEIGHBOURS = 128;
export const BUCKETS = 64;
export const VERSIONS_PER_MESSAGE = 80;
export const PIECE_BYTES = 1024;
/** The most that a piece needs besides its bytes. */
export const PIECE_OVERHEAD = 24;

/** Names one version of one record. */
export interface Version {
  origin: number;
  kind: number;
  sequence: number;
  hash: number;
}

/** Up to `PIECE_BYTES` of a record, which lie at `start` in `source`. */
export interface Piece extends Version {
  /** Milliseconds since the origin made the record. */
  age: number;
  size: number;
  index: number;
  source: Buffer;
  start: number;
}

/** Ties a session to a node's own key. */
export interface Voucher {
  certificate: Certificate;
  signature: string;
  /** As in its `info` record. */
  boot: number;
}

export interface Messages {
  /** `cut` is the dB by which the sender is below its highest lawful power. */
  hello: { sequence: number; digest: number; cut: number };
  heard: { radios: { node: number; slot: number; delivery: number; wanted: boolean }[] };
  /** `certify` asks for a `voucher`. `second` says why the last was refused: that node is in the mesh already. */
  challenge: { nonce: string; certify?: boolean; second?: boolean };
  reply: { nonce: string; mac: string; routing: string; name: string; capabilities: number; voucher?: Voucher | null };
  probe: { answer: boolean };
  leaving: { backIn: number; to: Tuning | null };
  buckets: { digests: number[] };
  have: { versions: Version[] };
  want: { versions: Version[] };
  pieces: { batch: number; pieces: Piece[] };
  ack: { batches: number[] };
  /** The cell has met radar on `channels`, and the sender is about to take it to the channel `to`. */
  radar: { channels: number[]; to: number | null };
}

export type Message = { [Type in keyof Messages]: { type: Type; body: Messages[Type] } }[keyof Messages];

export function pieceLength(size: number, index: number): number {
  return Math.min(PIECE_BYTES, size - index * PIECE_BYTES);
}

// Versions and pieces are the bulk of all traffic, so they are written out rather than composed.
const version: Codec<Version> = {
  read: (input) => ({ origin: input.u32(), kind: input.u8(), sequence: input.u32(), hash: input.u32() }),
  write(output, value) {
    output.u32(value.origin);
    output.u8(value.kind);
    output.u32(value.sequence);
    output.u32(value.hash);
  },
};

const piece: Codec<Piece> = {
  read(input) {
    const { origin, kind, sequence, hash } = version.read(input);
    const age = input.u32();
    const size = input.varint();
    const index = input.varint();
    const length = pieceLength(size, index);
    if (length <= 0 && index > 0) throw MALFORMED;
    return { origin, kind, sequence, hash, age, size, index, source: input.source, start: input.skip(length) };
  },
  write(output, value) {
    version.write(output, value);
    output.u32(value.age);
    output.varint(value.size);
    output.varint(value.index);
    const length = pieceLength(value.size, value.index);
    const whole = length === value.source.length;
    output.bytes(whole ? value.source : value.source.subarray(value.start, value.start + length));
  },
};

const nonce = hex(8);
const versions = struct({ versions: list(version, VERSIONS_PER_MESSAGE) });

/** A message's type number is its place here, from 1. Only append. */
const CODECS: { [Type in keyof Messages]: Codec<Messages[Type]> } = {
  hello: struct({ sequence: u8, digest: u32, cut: appended(u8, 0) }),
  heard: struct({ radios: list(struct({ node: u32, slot: u8, delivery: share, wanted: flag }), MAX_NEIGHBOURS) }),
  challenge: struct<Messages['challenge']>({ nonce, certify: appended(flag, false), second: appended(flag, false) }),
  reply: struct<Messages['reply']>({
    nonce,
    mac,
    routing: text(63),
    name: text(63),
    capabilities: appended(varint, 0),
    voucher: appended(
      nullable(struct<Voucher>({ certificate: certificateCodec, signature: hex(64), boot: u32 })),
      null,
    ),
  }),
  probe: struct({ answer: flag }),
  leaving: struct({ backIn: varint, to: appended(nullable(struct<Tuning>({ cell, channel })), null) }),
  buckets: struct({ digests: list(u32, BUCKETS) }),
  have: versions,
  want: versions,
  pieces: struct({ batch: u32, pieces: list(piece, 64) }),
  ack: struct({ batches: list(u32, 64) }),
  radar: struct({ channels: list(channel, 64), to: nullable(channel) }),
};
const TYPES = Object.keys(CODECS) as (keyof Messages)[];

export function message<Type extends keyof Messages>(type: Type, body: Messages[Type]): Buffer {
  const output = new Writer(type === 'pieces' ? 1200 : 64);
  output.u8(TYPES.indexOf(type) + 1);
  CODECS[type].write(output, body);
  return output.finish();
}

function readAll(input: Reader): Message[] {
  const messages: Message[] = [];
  while (input.at < input.end) {
    const type = TYPES[input.u8() - 1] as keyof Messages | undefined;
    if (type) messages.push({ type, body: CODECS[type].read(input) } as Message);
    else input.skip(input.varint());
  }
  return messages;
}

/** All the messages of a packet that this version knows, or null if any is malformed. */
export function messagesOf(packet: Buffer): Message[] | null {
  return decode({ read: readAll }, packet, HEADER_BYTES, packet.length - TAG_BYTES);
}
