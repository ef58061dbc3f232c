import { coveredBy, frequencyOf, type Width } from '../../modules/radio-model.js';

export interface Tuning {
  /** The primary channel. */
  channel: number;
  width: Width;
}

/** The outermost MHz at each side of a channel holds no subcarriers. */
const GUARD_MHZ = 1;
const SLICE_MHZ = 0.25;

function centreOf({ channel, width }: Tuning): number {
  const parts = coveredBy(channel, width);
  return (frequencyOf(parts[0]) + frequencyOf(parts[parts.length - 1])) / 2;
}

/** The MHz between the edges of two channels: 0 if they touch, and less if they overlap. */
export function gapBetween(a: Tuning, b: Tuning): number {
  return Math.abs(centreOf(a) - centreOf(b)) - (a.width + b.width) / 2;
}

/** Whether a receiver finds a sender's preamble, which is repeated on every 20 MHz of its block. */
export function findsPreamble(sender: Tuning, receiver: Tuning): boolean {
  return coveredBy(sender.channel, sender.width).includes(receiver.channel);
}

/** The dB that 802.11's transmit mask allows at a distance from the centre. Cards are far below its outer floor. */
function maskAt(mhz: number, width: Width): number {
  const slope = (from: number, to: number): number => Math.min(1, Math.max(0, (mhz - from) / (to - from)));
  const [inner, outer, end] = [width / 2 - GUARD_MHZ, width / 2 + GUARD_MHZ, 1.5 * width];
  return mhz >= end ? -Infinity : -20 * slope(inner, outer) - 8 * slope(outer, width) - 12 * slope(width, end);
}

/** The dB, 0 or less, of a sender's power that a receiver takes in. */
export function spillInto(sender: Tuning, receiver: Tuning): number {
  const apart = centreOf(receiver) - centreOf(sender);
  const half = receiver.width / 2 - GUARD_MHZ;
  let taken = 0;
  for (let mhz = SLICE_MHZ / 2 - half; mhz < half; mhz += SLICE_MHZ)
    taken += SLICE_MHZ * 10 ** (maskAt(Math.abs(apart + mhz), sender.width) / 10);
  return Math.min(0, 10 * Math.log10(taken / (sender.width - 2 * GUARD_MHZ)));
}
