import { refusal } from './reply.js';

export const TOO_SOON = refusal(429, 'Ask again in a second.', { 'Retry-After': '1' });

/** A token bucket: the function says whether one more may be served now. */
export function createAllowance(perSecond: number, burst: number): () => boolean {
  let [left, at] = [burst, performance.now()];
  return () => {
    const now = performance.now();
    [left, at] = [Math.min(burst, left + ((now - at) / 1000) * perSecond), now];
    if (left < 1) return false;
    left--;
    return true;
  };
}
