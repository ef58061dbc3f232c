// A shared secret that only one node can read. It is ECIES: X25519 with a key used once, HKDF-SHA256, and ChaCha20-Poly1305.
import { createCipheriv, createDecipheriv, createPrivateKey, diffieHellman, hkdfSync } from 'node:crypto';
import type { KeyObject } from 'node:crypto';
import { deriveSecret } from '../protocol/names.js';
import { blob, decode, encode, struct, varint } from '../protocol/wire/codec.js';
import { importPublicKey, rawPublicKey } from './keys.js';

/** The fixed header of RFC 8410. */
const PKCS8_HEADER = Buffer.from('302e020100300506032b656e04220420', 'hex');
const KEY_BYTES = 32;
const TAG_BYTES = 16;
/** Each key seals one envelope. */
const NONCE = Buffer.alloc(12);

/** From an order until all nodes change over: time for its secret to cross the mesh, poor links included. */
export const SWITCH_AFTER = 20_000;

export interface Parcel {
  secret: Buffer;
  /** The milliseconds until it is used. */
  wait: number;
}

const parcelCodec = struct<Parcel>({ secret: blob, wait: varint });

function exchangeKey(seed: Uint8Array): KeyObject {
  const key = Buffer.concat([PKCS8_HEADER, deriveSecret(seed, 'exchange')]);
  return createPrivateKey({ key, format: 'der', type: 'pkcs8' });
}

function sharedKey(own: KeyObject, other: string, sender: string, receiver: string): Buffer {
  const shared = diffieHellman({ privateKey: own, publicKey: importPublicKey('X25519', other) });
  return Buffer.from(hkdfSync('sha256', shared, Buffer.from(sender + receiver, 'hex'), 'rooftop 1 envelope', 32));
}

/** What envelopes for the holder of `seed` are sealed to. */
export function addresseeOf(seed: Uint8Array): string {
  return rawPublicKey(exchangeKey(seed));
}

/** `fresh` is 32 random bytes. Null for an addressee that is no key. */
export function sealEnvelope(parcel: Parcel, addressee: string, fresh: Uint8Array): Buffer | null {
  try {
    const own = exchangeKey(fresh);
    const sender = rawPublicKey(own);
    const key = sharedKey(own, addressee, sender, addressee);
    const cipher = createCipheriv('chacha20-poly1305', key, NONCE, { authTagLength: TAG_BYTES });
    const content = encode(parcelCodec, parcel);
    return Buffer.concat([Buffer.from(sender, 'hex'), cipher.update(content), cipher.final(), cipher.getAuthTag()]);
  } catch {
    return null;
  }
}

/** Null if it is altered, or for another node. */
export function openEnvelope(envelope: Buffer, seed: Uint8Array): Parcel | null {
  try {
    const own = exchangeKey(seed);
    const sender = envelope.toString('hex', 0, KEY_BYTES);
    const key = sharedKey(own, sender, sender, rawPublicKey(own));
    const cipher = createDecipheriv('chacha20-poly1305', key, NONCE, { authTagLength: TAG_BYTES });
    cipher.setAuthTag(envelope.subarray(-TAG_BYTES));
    return decode(
      parcelCodec,
      Buffer.concat([cipher.update(envelope.subarray(KEY_BYTES, -TAG_BYTES)), cipher.final()]),
    );
  } catch {
    return null;
  }
}
