import { createHash, randomBytes } from 'node:crypto';
import { generateOperatorKey } from '../../../agent/settings/operator-key.js';
import { PIECE_BYTES, pieceHash, type Order } from '../../../agent/updates/order.js';

export const operator = generateOperatorKey();
export const pieces = [randomBytes(PIECE_BYTES), randomBytes(PIECE_BYTES), randomBytes(100)];
export const sha256 = createHash('sha256').update(Buffer.concat(pieces)).digest('hex');

export function orderWith(changes: Partial<Order> = {}): Order {
  const contents = { size: 2 * PIECE_BYTES + 100, sha256, pieces: pieces.map(pieceHash) };
  const packages = [{ format: 'deb' as const, arch: 'arm64', version: '0.10.0-1', ...contents }];
  const stages = [['test'], ['leaf'], ['relay']];
  return { domain: 'valley', serial: 7, packages, stages, skip: [], window: null, trial: 60, ...changes };
}
