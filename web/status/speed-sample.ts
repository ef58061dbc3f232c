// The bytes that another node's speed test downloads.
import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { createAllowance } from './allowance.js';
import { refusal, type Reply } from './reply.js';

export const SAMPLE_MS = 2000;
export const SAMPLE_BYTES = 16 * 2 ** 20;
const CHUNK_BYTES = 2 ** 16;
/** Anyone on a LAN may ask, so samples can take only a small share of a link's time. */
const PER_SECOND = 1 / 20;
const BURST = 4;

export function createSampleRoute(): () => Reply {
  const allowed = createAllowance(PER_SECOND, BURST);
  let busyUntil = 0;
  return () => {
    if (performance.now() < busyUntil || !allowed()) {
      return refusal(429, 'It has served other speed tests just now.', { 'Retry-After': String(1 / PER_SECOND) });
    }
    const until = (busyUntil = performance.now() + SAMPLE_MS);
    const stream = Readable.from(chunksUntil(until), { objectMode: false }).once('close', () => {
      if (busyUntil === until) busyUntil = 0;
    });
    return { type: 'application/octet-stream', body: Buffer.alloc(0), stream };
  };
}

function* chunksUntil(until: number): Generator<Buffer> {
  // Random, since some bridges compress.
  const chunk = randomBytes(CHUNK_BYTES);
  for (let sent = 0; sent < SAMPLE_BYTES && performance.now() < until; sent += chunk.length) yield chunk;
}
