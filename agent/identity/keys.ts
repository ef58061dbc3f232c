// Ed25519 signatures. Public keys and signatures are passed round in hex.
import { createPublicKey, sign, verify, type KeyObject } from 'node:crypto';
import { sha256Of } from '../../text/sha256.js';
import { signingKey } from '../settings/operator-key.js';

/** What a signature is for. It is signed too, with the domain, so that none can stand for another. */
export type Purpose = 'grant' | 'node' | 'handover' | 'charter' | 'record' | 'reply' | 'deed' | 'tunnel';

export interface Statement {
  purpose: Purpose;
  domain: string;
  bytes: Uint8Array;
}

function textOf({ purpose, domain, bytes }: Statement): Buffer {
  return Buffer.concat([Buffer.from(`rooftop 1 ${purpose} ${domain}\n`), bytes]);
}

export function rawPublicKey(privateKey: KeyObject): string {
  return Buffer.from(createPublicKey(privateKey).export({ format: 'jwk' }).x!, 'base64url').toString('hex');
}

/** As a JWK, a key is read some twenty times faster than as DER. */
export function importPublicKey(crv: 'Ed25519' | 'X25519', key: string): KeyObject {
  return createPublicKey({ key: { kty: 'OKP', crv, x: Buffer.from(key, 'hex').toString('base64url') }, format: 'jwk' });
}

export class Signer {
  readonly publicKey: string;
  private readonly key: KeyObject;

  constructor(seed: Uint8Array) {
    this.key = signingKey(seed);
    this.publicKey = rawPublicKey(this.key);
  }

  sign(statement: Statement): string {
    return sign(null, textOf(statement), this.key).toString('hex');
  }
}

export function isSigned(statement: Statement, publicKey: string, signature: string): boolean {
  try {
    return verify(null, textOf(statement), importPublicKey('Ed25519', publicKey), Buffer.from(signature, 'hex'));
  } catch {
    return false;
  }
}

/** Tells two things apart in four bytes, and is never 0. It proves nothing. */
export function tagOf(bytes: Uint8Array | string): number {
  return parseInt(sha256Of(bytes).slice(0, 8), 16) || 1;
}

export const hexOf = (bytes: Uint8Array): string => Buffer.from(bytes).toString('hex');
