import type { Band } from '../../modules/radio-model.js';
import { quoted } from '../../text/place.js';
import { mastsToClear, type Ends } from '../terrain/profile.js';
import { ROOF_METRES, type Landscape } from './landscape.js';
import { MID_BAND_MHZ } from './link-budget.js';
import type { SurveySite } from './site.js';

/** The lowest masts that free a link's Fresnel zone from the ground, starting from those that the sites have. */
export function clearingOf(landscape: Landscape, a: SurveySite, b: SurveySite, band: Band): Ends {
  const masts: Ends = [a.height ?? ROOF_METRES, b.height ?? ROOF_METRES];
  const profile = landscape.between(a, b);
  const tallest: Ends[] = [
    [Infinity, Infinity],
    [Infinity, masts[1]],
    [masts[0], Infinity],
  ];
  const ways = tallest.map((most) => mastsToClear(profile, MID_BAND_MHZ[band], masts, most)!);
  return ways.sort((x, y) => x[0] + x[1] - y[0] - y[1])[0];
}

export function describeClearing([near, far]: Ends, a: SurveySite, b: SurveySite): string {
  return `Antennas ${near} m up at ${quoted(a.name)} and ${far} m up at ${quoted(b.name)} would clear it`;
}
