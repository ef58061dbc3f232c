import type { SiteNode } from '../site.js';

/**
 * The share of its line's speed that a gateway lets through, so that the queue is its own and not the modem's.
 * Downloads have crossed the line before they can be held back, and so need more room.
 */
export const SHAPED = { down: 0.9, up: 0.95 };
/** TCP's payload in a full Ethernet frame. */
const PAYLOAD = 1448 / 1514;

/** The Mbit/s of goodput, both ways together, that fill one direction of a line if `uploads` is the share that goes up. */
export function lineGoodput({ down, up }: NonNullable<SiteNode['speed']>, uploads: number): number {
  return PAYLOAD * Math.min((SHAPED.down * down) / (1 - uploads), (SHAPED.up * up) / uploads);
}
