import { randomFillSync } from 'node:crypto';
import type { Random } from '../../../modules/random.js';

/** The agent draws its identity and its challenges from this, so nobody must be able to predict it. */
export function secureRandom(): Random {
  const pool = new Uint32Array(256);
  let next = pool.length;
  return () => {
    if (next === pool.length) {
      randomFillSync(pool);
      next = 0;
    }
    return ((pool[next++] >>> 11) * 2 ** 32 + pool[next++]) / 2 ** 53;
  };
}
