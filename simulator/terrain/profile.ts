import { EARTH_RADIUS_KM, degrees } from './sphere.js';

/** Ordinary air bends a ray down, as if the Earth were a third larger and the ray straight. */
export const RADIO_EARTH_KM = (4 / 3) * EARTH_RADIUS_KM;
/** The share of the first Fresnel zone's radius that must be free for the ground to cost nothing. */
const CLEAR_SHARE = 0.6;

/** The ground from one site to another, both included. */
export interface Profile {
  /** From 0, ascending. */
  km: Float64Array;
  /** Metres above the sea. */
  ground: Float64Array;
}

/** A value for each end of a profile. */
export type Ends = [number, number];

export const lengthOf = ({ km }: Profile): number => km[km.length - 1];

/** Metres by which the Earth rises above the chord, `near` and `far` km from its ends. */
export function bulge(near: number, far: number): number {
  return (500 * near * far) / RADIO_EARTH_KM;
}

/** In metres. */
export function wavelength(mhz: number): number {
  return 299.792458 / mhz;
}

/** The radius of the first Fresnel zone in metres, `near` and `far` km from the ends. */
export function fresnelRadius(near: number, far: number, mhz: number): number {
  return Math.sqrt((1000 * wavelength(mhz) * near * far) / (near + far));
}

/** The antennas' metres above the sea. */
export function topsOf({ ground }: Profile, masts: Ends): Ends {
  return [ground[0] + masts[0], ground[ground.length - 1] + masts[1]];
}

/** Degrees above the horizontal at which each antenna sees the other. */
export function tiltsOf(profile: Profile, masts: Ends): Ends {
  const [here, there] = topsOf(profile, masts);
  const km = lengthOf(profile);
  const [rise, drop] = [Math.atan2(there - here, 1000 * km), km / (2 * RADIO_EARTH_KM)];
  return [degrees(rise - drop), degrees(-rise - drop)];
}

/**
 * The lowest masts that keep `share` of the Fresnel zone free; null if none up to `tallest` do. The shorter mast is
 * raised first and then both together, to whole metres. A share of 0 asks only for a line of sight.
 */
export function mastsToClear(
  profile: Profile,
  mhz: number,
  masts: Ends,
  tallest: Ends = [Infinity, Infinity],
  share = CLEAR_SHARE,
): Ends | null {
  const { km, ground } = profile;
  const length = lengthOf(profile);
  const [near, far] = topsOf(profile, [0, 0]);
  const raised = (level: number, end: number): number => Math.max(masts[end], Math.min(level, tallest[end]));
  let level = 0;
  for (let at = 1; at < km.length - 1; at++) {
    const [along, rest] = [km[at] / length, length - km[at]];
    const top = ground[at] + bulge(km[at], rest) + share * fresnelRadius(km[at], rest, mhz);
    const wanted = top - near * (1 - along) - far * along;
    for (;;) {
      const short = wanted - raised(level, 0) * (1 - along) - raised(level, 1) * along;
      if (short <= 0) break;
      if (level >= Math.max(...tallest)) return null;
      // The ray rises by no more than the masts do, so this never overshoots.
      level += Math.ceil(short);
    }
  }
  return [raised(level, 0), raised(level, 1)];
}
