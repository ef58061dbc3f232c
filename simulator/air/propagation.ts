// What the simulated air does to a frame. The agent has its own ideas of this, and shares none of these numbers.
import type { Reach } from './card.js';

/** The weakest signal at which nearly every frame gets through. */
export const CLEAR_DBM = -82;
/** Beyond this loss each way, retries no longer make a link of any use. */
const WORST_LOSS = 0.75;
/** The dBm that each 802.11n rate needs, fastest first, at 20 MHz with one stream. */
const RATES = [
  { dBm: -64, rate: 65 },
  { dBm: -65, rate: 58.5 },
  { dBm: -66, rate: 52 },
  { dBm: -70, rate: 39 },
  { dBm: -74, rate: 26 },
  { dBm: -77, rate: 19.5 },
  { dBm: -79, rate: 13 },
];
const LOWEST_RATE = 6.5;

/** 1% on a clear path. Below that, half, and 5% more for each further dB. */
export function lossAt(rssi: number): number {
  return rssi >= CLEAR_DBM ? 0.01 : Math.min(0.5 + (CLEAR_DBM - 1 - rssi) / 20, 1);
}

/** The Mbit/s on which a driver settles. */
export function settledRate(rssi: number): number {
  return RATES.find(({ dBm }) => rssi >= dBm)?.rate ?? LOWEST_RATE;
}

/** The odds that one frame, sent once, does not arrive. */
export function frameLoss({ from, loss, cut, worth }: Reach): number {
  if (cut) return 1;
  const bySignal = from.radio ? lossAt(worth) : 0;
  return bySignal + loss * (1 - bySignal);
}

/** Whether the path is clear both ways, at the power and width that its radios have. */
export function isClear({ worth, cut, back }: Reach): boolean {
  return !cut && !back.cut && Math.min(worth, back.worth) >= CLEAR_DBM;
}

/** Whether it would be on its best lawful channel. */
export function couldBeClear({ rssi, leastCut, cut, back }: Reach): boolean {
  return !cut && !back.cut && Math.min(rssi - leastCut, back.rssi - back.leastCut) >= CLEAR_DBM;
}

/** Whether users' packets cross it now, however slowly. */
export function carries(reach: Reach): boolean {
  const { from, to, back } = reach;
  if (from.cell === 0 || from.cell !== to.cell || from.faults.deaf || to.faults.deaf) return false;
  return frameLoss(reach) <= WORST_LOSS && frameLoss(back) <= WORST_LOSS;
}
