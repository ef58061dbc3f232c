// What a proposal weighs against what. The unit is one more hop on a site's way to its gateway.
import { USABLE_DBM } from '../../../modules/radio-model.js';

/** The top rate needs the first. Under the second, weather begins to tell. */
const FULL_RATE_DBM = -64;
export const GOOD_DBM = -70;
const FRAIL_DBM = -78;

export const COST = {
  radio: 0.3,
  /** For each site that already shares the radio. */
  sharing: 0.1,
  /** Times the square of the number of sites that send through one radio. */
  crowding: 0.01,
  /** A radio that both fetches and passes on a packet halves its speed. */
  repeating: 0.5,
  /** On top of the weaker signal, since the loss behind an obstacle is less sure than that of free space. */
  groundDb: 0.15,
  unknownGround: 2,
  /** For each dB outside the half-power beam, where real antennas have nulls that the model's pattern lacks. */
  offBeamDb: 0.1,
};

export function weakness(signal: number): number {
  if (signal < USABLE_DBM) return Infinity;
  const under = (level: number): number => Math.max(0, level - signal);
  return 0.03 * under(FULL_RATE_DBM) + 0.25 * under(GOOD_DBM) + under(FRAIL_DBM);
}

export function mastCost(from: number, to: number): number {
  return to > from ? 0.3 + 0.06 * (to - from) : 0;
}
