import type { Band } from '../../modules/radio-model.js';
import { diffractionLoss } from '../terrain/diffraction.js';
import { mastsToClear, type Ends, type Profile } from '../terrain/profile.js';
import { sightBetween, travel, type Point } from '../terrain/sphere.js';
import type { Terrain } from '../terrain/terrain.js';
import { MID_BAND_MHZ, SAME_SPOT_KM } from './link-budget.js';
import type { SurveySite } from './site.js';

/** Metres above the ground of an antenna on an ordinary roof. */
export const ROOF_METRES = 6;
/** Without terrain, a site that states no height may stand on a rise that we cannot see, of up to this. */
export const UNSEEN_RISE_METRES = 30;
/** No link is this long, and sites further apart than this are not one network. */
export const FARTHEST_KM = 250;

const LEVEL_STEPS = 64;
const MOST_STEPS = 4000;
const FINEST_STEP_METRES = 10;
/** A great circle is worked out this often, and taken to be straight between. */
const STEPS_A_KNOT = 32;

/** The ground between two sites. */
export interface Crossing extends Profile {
  /** The samples that the terrain files have no height for. They lie on a line between those that are known. */
  gaps: (Point & { km: number })[];
}

/** What lies between the sites: their terrain, or else level land at the lowest elevation that the list gives. */
export class Landscape {
  private readonly plain: number;
  private readonly losses = new Map<string, number>();

  constructor(
    sites: SurveySite[],
    readonly terrain: Terrain | null = null,
  ) {
    const known = sites.flatMap((site) => this.elevationOf(site) ?? []);
    this.plain = known.length > 0 ? Math.min(...known) : 0;
  }

  /** Metres above the sea. The terrain's figure comes first, since the ground round the site has the same errors. */
  elevationOf(site: SurveySite): number | undefined {
    const height = this.terrain?.heightAt(site.lat, site.lon) ?? NaN;
    return Number.isNaN(height) ? site.elevation : height;
  }

  /** The dB that the ground takes between two sites' antennas. */
  loss(a: SurveySite, b: SurveySite, band: Band): number {
    if (a.name > b.name) return this.loss(b, a, band);
    const key = `${band}/${a.name}/${a.height}/${b.name}/${b.height}`;
    let loss = this.losses.get(key);
    if (loss === undefined) {
      const crossing = this.between(a, b);
      loss = diffractionLoss(crossing, mastsOn(crossing, a, b, band), MID_BAND_MHZ[band]);
      this.losses.set(key, loss);
    }
    return loss;
  }

  between(a: SurveySite, b: SurveySite): Crossing {
    const { terrain } = this;
    const { km: length, out } = sightBetween(a, b);
    const fine = terrain ? (1000 * length) / Math.max(terrain.metres, FINEST_STEP_METRES) : LEVEL_STEPS;
    const steps = length < SAME_SPOT_KM ? 1 : Math.min(MOST_STEPS, Math.max(Math.ceil(fine), 8));
    const [km, ground] = [new Float64Array(steps + 1), new Float64Array(steps + 1).fill(terrain ? NaN : this.plain)];
    for (let at = 0; at <= steps; at++) km[at] = (length * at) / steps;
    const gaps: Crossing['gaps'] = [];
    let [from, to]: Point[] = [a, a];
    for (let at = 0; terrain && at <= steps; at++) {
      if (at % STEPS_A_KNOT === 0) [from, to] = [to, travel(a, out, (length * (at + STEPS_A_KNOT)) / steps)];
      const along = (at % STEPS_A_KNOT) / STEPS_A_KNOT;
      const lat = at === steps ? b.lat : from.lat + (to.lat - from.lat) * along;
      const lon = at === steps ? b.lon : from.lon + (to.lon - from.lon) * along;
      ground[at] = terrain.heightAt(lat, lon);
      if (Number.isNaN(ground[at])) gaps.push({ lat, lon, km: km[at] });
    }
    ground[0] = this.elevationOf(a) ?? ground[0];
    ground[steps] = this.elevationOf(b) ?? ground[steps];
    if (gaps.length > 0) bridge(ground, this.plain);
    // Some files give the depth of the sea, and a ray has to clear the water.
    const water = Math.min(0, ground[0], ground[steps]);
    for (let at = 0; at <= steps; at++) ground[at] = Math.max(ground[at], water);
    return { km, ground, gaps };
  }
}

/** The heights that a link is worked out with. One that is not stated is as high as the link needs, within reason. */
export function mastsOn(profile: Profile, a: SurveySite, b: SurveySite, band: Band): Ends {
  if (a.height !== undefined && b.height !== undefined) return [a.height, b.height];
  const [least, most] = [ROOF_METRES, UNSEEN_RISE_METRES].map((rise): Ends => [a.height ?? rise, b.height ?? rise]);
  return mastsToClear(profile, MID_BAND_MHZ[band], least, most) ?? most;
}

/** Draws a straight line across each gap, and a level one across a gap at an end. */
function bridge(ground: Float64Array, otherwise: number): void {
  let known = -1;
  ground.forEach((height, at) => {
    if (Number.isNaN(height)) return;
    const start = known < 0 ? height : ground[known];
    for (let gap = known + 1; gap < at; gap++) ground[gap] = start + ((height - start) * (gap - known)) / (at - known);
    known = at;
  });
  ground.fill(known < 0 ? otherwise : ground[known], known + 1);
}
