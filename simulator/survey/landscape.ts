import type { Band } from '../../modules/radio-model.js';
import { bullingtonLoss, diffractionLoss } from '../terrain/diffraction.js';
import { RADIO_EARTH_KM, mastsToClear, topsOf, type Ends, type Profile } from '../terrain/profile.js';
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
const GLANCE_STEPS = 16;
const MOST_STEPS = 4000;
/** Coarse terrain is read between its samples too, or the step could straddle a crest. */
const STEP_METRES = { least: 15, most: 40 };
/** A great circle is worked out this often, and taken to be straight between. */
const KM_A_KNOT = 2;

/** The ground between two sites. */
export interface Crossing extends Profile {
  /** The samples that the terrain files have no height for. They lie on a line between those that are known. */
  gaps: (Point & { km: number })[];
}

/** What lies between the sites: their terrain, or else level land at the lowest elevation that the list gives. */
export class Landscape {
  private readonly plain: number;
  private readonly losses = new Map<string, number>();
  private readonly floors = new Map<string, number>();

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
    return remembered(this.losses, a, b, band, (near, far) => {
      const crossing = this.between(near, far);
      return diffractionLoss(crossing, mastsOn(crossing, near, far, band), MID_BAND_MHZ[band]);
    });
  }

  /** A floor under that loss, from a few samples. In hills it rules most pairs out at a small part of the cost. */
  leastLoss(a: SurveySite, b: SurveySite, band: Band): number {
    if (!this.terrain) return 0;
    return remembered(this.floors, a, b, band, (near, far) => {
      const glance = this.between(near, far, GLANCE_STEPS);
      if (glance.gaps.length > 0 || glance.km.length <= GLANCE_STEPS) return 0;
      const tops = topsOf(glance, mastsOn(glance, near, far, band));
      return bullingtonLoss(glance, tops, MID_BAND_MHZ[band], RADIO_EARTH_KM);
    });
  }

  between(a: SurveySite, b: SurveySite, mostSteps = MOST_STEPS): Crossing {
    const { terrain } = this;
    const { km: length, out } = sightBetween(a, b);
    const step = Math.max(STEP_METRES.least, Math.min(terrain?.metres ?? 0, STEP_METRES.most));
    const fine = terrain ? Math.max(Math.ceil((1000 * length) / step), 8) : LEVEL_STEPS;
    const steps = length < SAME_SPOT_KM ? 1 : Math.min(fine, mostSteps);
    const stepsAKnot = Math.max(1, Math.min(steps, Math.floor((steps * KM_A_KNOT) / length)));
    const [km, ground] = [new Float64Array(steps + 1), new Float64Array(steps + 1).fill(terrain ? NaN : this.plain)];
    for (let at = 0; at <= steps; at++) km[at] = (length * at) / steps;
    const gaps: Crossing['gaps'] = [];
    let [from, to]: Point[] = [a, a];
    for (let at = 0; terrain && at <= steps; at++) {
      if (at % stepsAKnot === 0) [from, to] = [to, travel(a, out, (length * (at + stepsAKnot)) / steps)];
      const along = (at % stepsAKnot) / stepsAKnot;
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

/** Works a figure out once for each pair, always in the same direction. */
function remembered(
  known: Map<string, number>,
  a: SurveySite,
  b: SurveySite,
  band: Band,
  compute: (near: SurveySite, far: SurveySite) => number,
): number {
  if (a.name > b.name) return remembered(known, b, a, band, compute);
  const key = `${band}/${a.name}/${a.height}/${b.name}/${b.height}`;
  let figure = known.get(key);
  if (figure === undefined) known.set(key, (figure = compute(a, b)));
  return figure;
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
