import { createPrivateKey, createPublicKey, randomBytes, type KeyObject } from 'node:crypto';

export const KEY_BYTES = 32;

// Node takes Ed25519 keys only in an envelope. These are the fixed headers of RFC 8410; the raw key follows.
const PKCS8_HEADER = Buffer.from('302e020100300506032b657004220420', 'hex');
const SPKI_HEADER = Buffer.from('302a300506032b6570032100', 'hex');

/** Both halves are 32 raw bytes. Nodes hold only the public one. */
export interface OperatorKey {
  privateKey: Uint8Array;
  publicKey: Uint8Array;
}

export function generateOperatorKey(): OperatorKey {
  const privateKey = randomBytes(KEY_BYTES);
  return { privateKey, publicKey: publicKeyOf(privateKey) };
}

export function publicKeyOf(privateKey: Uint8Array): Buffer {
  return createPublicKey(signingKey(privateKey)).export({ format: 'der', type: 'spki' }).subarray(SPKI_HEADER.length);
}

export function signingKey(privateKey: Uint8Array): KeyObject {
  return createPrivateKey({ key: Buffer.concat([PKCS8_HEADER, privateKey]), format: 'der', type: 'pkcs8' });
}

/** PKCS #8 PEM, as OpenSSL writes it, so that it cannot be mistaken for the public key or the mesh key. */
export function pemOf({ privateKey }: OperatorKey): string {
  return signingKey(privateKey).export({ format: 'pem', type: 'pkcs8' }).toString();
}

export function verifyingKey(publicKey: Uint8Array): KeyObject {
  return createPublicKey({ key: Buffer.concat([SPKI_HEADER, publicKey]), format: 'der', type: 'spki' });
}
