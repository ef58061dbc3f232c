// A signed record is its usual bytes, the first four bytes of the signer's key, and a signature.
import type { Statement } from '../../identity/keys.js';
import { KIND } from '../../topology/records.js';
import type { Reader } from './bytes.js';
import { decode } from './codec.js';

const HINT_BYTES = 4;
export const TRAILER_BYTES = HINT_BYTES + 64;
/** A withdrawn record has no bytes, so its signature follows an empty struct. */
const WITHDRAWN = Buffer.of(0);
const FRAME = { read: (input: Reader): number => input.framed(() => input.end) };

function hasTrailer(bytes: Buffer): boolean {
  return bytes.length > TRAILER_BYTES && decode(FRAME, bytes) === bytes.length - TRAILER_BYTES;
}

/** What it would be without a signature. */
export function bodyOf(bytes: Buffer): Buffer {
  return hasTrailer(bytes) ? bytes.subarray(0, bytes[0] === 0 ? 0 : -TRAILER_BYTES) : bytes;
}

export function withTrailer(body: Buffer, key: string, signature: string): Buffer {
  const trailer = Buffer.from(key.slice(0, 2 * HINT_BYTES) + signature, 'hex');
  return Buffer.concat([body.length > 0 ? body : WITHDRAWN, trailer]);
}

/** `hint` tells a forgery from a record that the same node signed with an earlier key. */
export function trailerOf(bytes: Buffer): { hint: string; signature: string } | null {
  if (!hasTrailer(bytes)) return null;
  const start = bytes.length - TRAILER_BYTES;
  return {
    hint: bytes.toString('hex', start, start + HINT_BYTES),
    signature: bytes.toString('hex', start + HINT_BYTES),
  };
}

/** What the signature covers. `allMeasurements` is known by its hash, so that must not change with its number. */
export function signedPart(origin: number, kind: number, sequence: number, body: Buffer): Statement['bytes'] {
  const header = Buffer.alloc(9, kind);
  header.writeUInt32BE(origin, 1);
  header.writeUInt32BE(kind === KIND.allMeasurements ? 0 : sequence, 5);
  return Buffer.concat([header, body]);
}
