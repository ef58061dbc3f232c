import type { Band } from '../../modules/radio-model.js';
import { turn, type Sight } from '../terrain/sphere.js';
import type { Antenna } from './site.js';

/** What common cards manage at their higher rates. */
export const DEFAULT_POWER_DBM = 17;
export const MID_BAND_MHZ = { '2.4': 2437, '5': 5500 };
/** Sites this close share a building. Their bearings mean nothing, and each antenna counts as 0 dBi at this distance. */
export const SAME_SPOT_KM = 0.01;

/** A pigtail and connectors at each end, and a margin for weather and imperfect aim. */
const LOSS_DB = 2 * 1 + 6;
/** How far below its main beam a real antenna's side and back lobes lie. */
const FRONT_TO_BACK_DB = 25;
/** Weaker signals are lost in the noise, and stronger ones saturate the receiver. */
const AUDIBLE_DBM = { min: -90, max: -20 };

/** A parabolic main lobe, which is 3 dB down at half the beam width. */
export function gainTowards(antenna: Antenna, direction: number, km: number): number {
  if (km < SAME_SPOT_KM) return 0;
  if (antenna.beamWidth >= 360) return antenna.gain;
  return antenna.gain - Math.min(12 * (turn(antenna.bearing, direction) / antenna.beamWidth) ** 2, FRONT_TO_BACK_DB);
}

/** The dB lost from one antenna to the other with nothing in the way. */
export function openLoss(km: number, band: Band): number {
  return 32.45 + 20 * Math.log10(Math.max(km, SAME_SPOT_KM) * MID_BAND_MHZ[band]) + LOSS_DB;
}

/** Whole dBm in the weaker direction, less the dB that the `ground` takes; null if the radios cannot hear each other. */
export function signalOver(sight: Sight, a: Antenna, b: Antenna, ground = 0): number | null {
  if (a.band !== b.band) return null;
  const gain = gainTowards(a, sight.out, sight.km) + gainTowards(b, sight.back, sight.km);
  const signal = Math.floor(Math.min(a.power, b.power) + gain - openLoss(sight.km, a.band) - ground);
  return signal < AUDIBLE_DBM.min ? null : Math.min(signal, AUDIBLE_DBM.max);
}
