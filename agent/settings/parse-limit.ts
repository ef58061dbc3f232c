import { parseRate, splitRates } from '../../text/rates.js';
import { MBITS } from './limits.js';
import type { Limit } from './types.js';

/** `20/5` is down and up, one figure stands for both, and either may be `none`. */
export function parseLimit(text: string): Limit {
  const [down, up] = splitRates(text, 'limit', '20/5').map((half) =>
    /^none$/i.test(half) ? null : parseRate(half, MBITS),
  );
  return { down, up };
}
