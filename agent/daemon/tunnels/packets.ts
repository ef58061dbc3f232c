// What two nodes say to each other to open a tunnel. docs/protocol.md has the rules.
import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import type { MeshConfig } from '../../config/types.js';
import { certificateCodec } from '../../identity/certificate.js';
import { tagOf } from '../../identity/keys.js';
import { deriveSecret } from '../../protocol/names.js';
import type { Passport } from '../../protocol/trust/passports.js';
import * as wire from '../../protocol/wire/codec.js';
import { LEAST_MTU } from '../interfaces/largest-packet.js';

/** What WireGuard gives its interfaces: it fits 1500 bytes over IPv6 too. */
export const MOST_MTU = 1420;
export const COOKIE_BYTES = 16;

/** The first byte of each kind of packet, in version 1. WireGuard's own begin with 1 to 4. */
export const MARK = { probe: 0x50, echo: 0x51, call: 0x52, answer: 0x53 };
const [NONCE_BYTES, TAG_BYTES] = [12, 16];
const CIPHER = 'chacha20-poly1305';

const VERDICTS = ['welcome', 'revoked', 'unknown', 'unsound', 'self', 'full', 'unable'] as const;
export type Verdict = (typeof VERDICTS)[number];

/** What the dialler found out about the way to the hub. */
export interface Path {
  mtu: number;
  roundTrip: number;
}

export interface CallTerms extends Path {
  cookie: string;
  /** The place of the hub in the dialler's `connect`. */
  line: number;
  publicKey: string;
}

export interface AnswerTerms {
  verdict: Verdict;
  publicKey: string | null;
}

/** An empty `charter` in a call only asks for the hub's. */
type Signed<Terms> = Passport & { terms: Terms; charter: Buffer | null };

export interface Bodies {
  probe: { nonce: string; cookie: string };
  echo: Bodies['probe'];
  call: Signed<CallTerms>;
  answer: Signed<AnswerTerms>;
}

export type Packet = { [Kind in keyof Bodies]: { kind: Kind; body: Bodies[Kind] } }[keyof Bodies];

const callTerms = wire.struct<CallTerms>({
  cookie: wire.hex(COOKIE_BYTES),
  line: wire.u8,
  publicKey: wire.hex(32),
  mtu: wire.checked(wire.varint, (mtu) => mtu >= LEAST_MTU && mtu <= MOST_MTU),
  roundTrip: wire.checked(wire.varint, (milliseconds) => milliseconds <= 60_000),
});

const answerTerms = wire.struct<AnswerTerms>({
  verdict: wire.convert<Verdict, number>(
    wire.u8,
    (index) => VERDICTS[index] ?? 'unable',
    (verdict) => VERDICTS.indexOf(verdict),
  ),
  publicKey: wire.nullable(wire.hex(32)),
});

function signed<Terms>(terms: wire.Codec<Terms>): wire.Codec<Signed<Terms>> {
  const passport = { certificate: certificateCodec, signature: wire.hex(64) };
  return wire.struct<Signed<Terms>>({ terms, ...passport, charter: wire.nullable(wire.blob) });
}

const probe = wire.struct<Bodies['probe']>({ nonce: wire.hex(8), cookie: wire.hex(COOKIE_BYTES) });

const CODECS: { [Kind in keyof Bodies]: wire.Codec<Bodies[Kind]> } = {
  ...{ probe, echo: probe },
  ...{ call: signed(callTerms), answer: signed(answerTerms) },
};

/** What a passport signs. The hub's covers the call too, whose key is used only once. */
export function termsOf(call: CallTerms, answer?: AnswerTerms): Buffer {
  return Buffer.concat([wire.encode(callTerms, call), ...(answer ? [wire.encode(answerTerms, answer)] : [])]);
}

/** From a key in the config, which even a node that has missed every change of the shared secret still has. */
export class Seal {
  readonly tag: number;
  private readonly key: Buffer;

  constructor(meshKey: Uint8Array, domain: string) {
    this.key = deriveSecret(meshKey, `tunnel ${domain}`);
    this.tag = tagOf(this.key);
  }

  static allOf({ keys, domain }: MeshConfig): Seal[] {
    return keys.map((key) => new Seal(key, domain));
  }

  /** The packet is padded to `size` bytes if it is smaller. */
  close<Kind extends keyof Bodies>(kind: Kind, body: Bodies[Kind], size = 0): Buffer {
    const [mark, nonce, content] = [Buffer.of(MARK[kind]), randomBytes(NONCE_BYTES), wire.encode(CODECS[kind], body)];
    const padding = Buffer.alloc(Math.max(size - 1 - NONCE_BYTES - content.length - TAG_BYTES, 0));
    const cipher = createCipheriv(CIPHER, this.key, nonce, { authTagLength: TAG_BYTES });
    const plain = Buffer.concat([content, padding]);
    cipher.setAAD(mark, { plaintextLength: plain.length });
    return Buffer.concat([mark, nonce, cipher.update(plain), cipher.final(), cipher.getAuthTag()]);
  }

  /** Null for whatever is not a whole packet under this key. */
  open(packet: Buffer): Packet | null {
    const kind = (Object.keys(MARK) as (keyof Bodies)[]).find((name) => MARK[name] === packet[0]);
    if (!kind || packet.length <= 1 + NONCE_BYTES + TAG_BYTES) return null;
    const sealed = packet.subarray(1 + NONCE_BYTES, -TAG_BYTES);
    const cipher = createDecipheriv(CIPHER, this.key, packet.subarray(1, 1 + NONCE_BYTES), {
      authTagLength: TAG_BYTES,
    });
    cipher.setAAD(packet.subarray(0, 1), { plaintextLength: sealed.length }).setAuthTag(packet.subarray(-TAG_BYTES));
    const plain = cipher.update(sealed);
    try {
      cipher.final();
    } catch {
      return null;
    }
    const body = wire.decode<Packet['body']>(CODECS[kind], plain);
    return body && ({ kind, body } as Packet);
  }
}
