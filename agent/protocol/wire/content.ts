import { createHash } from 'node:crypto';
import type { Content } from '../../topology/database.js';
import { KIND, type Kind } from '../../topology/records.js';
import { decode, type Codec } from './codec.js';
import { RECORD_CODECS } from './record-codecs.js';
import { bodyOf, trailerOf } from './signed-record.js';

const CODECS: Codec<unknown>[] = [];
for (const [name, kind] of Object.entries(KIND)) CODECS[kind] = RECORD_CODECS[name as Kind];

/** Decodes a record's bytes, or returns null if they are malformed. An empty record stands for a withdrawn one. */
export function contentOf(kind: number, bytes: Buffer): Content | null {
  // A copy of its own, since a slice would keep a whole packet, or Node's buffer pool, alive.
  const own = Buffer.allocUnsafeSlow(bytes.length);
  own.set(bytes);
  const readable = bodyOf(own).length > 0 && kind in CODECS;
  const value = readable ? decode(CODECS[kind], own) : undefined;
  if (value === null) return null;
  const hash = createHash('sha256').update(own).digest().readUInt32BE(0) >>> 1;
  return { kind, bytes: own, hash, value, hint: trailerOf(own)?.hint ?? null };
}
