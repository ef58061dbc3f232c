// The loss of a general path by Recommendation ITU-R P.526, the "delta-Bullington" method.
import { RADIO_EARTH_KM, lengthOf, topsOf, wavelength, type Ends, type Profile } from './profile.js';
import { smoothEarthLoss } from './smooth-earth.js';

/** The dB lost at a single sharp edge. `nu` is √2 times its height above the ray, in Fresnel radii. */
export function knifeEdgeLoss(nu: number): number {
  return nu > -0.78 ? 6.9 + 20 * Math.log10(Math.hypot(nu - 0.1, 1) + nu - 0.1) : 0;
}

/** The dB that the ground takes, beyond the loss of free space. */
export function diffractionLoss(profile: Profile, masts: Ends, mhz: number, radius = RADIO_EARTH_KM): number {
  if (profile.km.length < 3) return 0;
  const tops = topsOf(profile, masts);
  const actual = bullingtonLoss(profile, tops, mhz, radius);
  // One edge stands in poorly for a round Earth, so the amount by which it falls short on a smooth path is added.
  const heights = heightsOverSmoothEarth(profile, tops);
  const round = smoothEarthLoss(lengthOf(profile), heights, mhz, radius);
  if (round === 0) return actual;
  const smooth = { km: profile.km, ground: new Float64Array(profile.km.length) };
  return actual + Math.max(0, round - bullingtonLoss(smooth, heights, mhz, radius));
}

/** Takes the whole profile for one edge: where the two horizons cross, or else the point that intrudes most. */
export function bullingtonLoss(profile: Profile, [near, far]: Ends, mhz: number, radius: number): number {
  const { km, ground } = profile;
  const length = lengthOf(profile);
  // Slopes are in metres a kilometre above the ray. An edge's height ÷ √(d₁ d₂) is the geometric mean of its two.
  let [fromNear, fromFar, closest] = [-Infinity, -Infinity, Infinity];
  for (let at = 1; at < km.length - 1; at++) {
    const rest = length - km[at];
    const above = ground[at] + (500 * km[at] * rest) / radius - (near * rest + far * km[at]) / length;
    fromNear = Math.max(fromNear, above / km[at]);
    fromFar = Math.max(fromFar, above / rest);
    closest = Math.min(closest, (above * above) / (km[at] * rest));
  }
  const steepness = fromNear < 0 ? -Math.sqrt(closest) : Math.sqrt(fromNear * fromFar);
  const edge = knifeEdgeLoss(steepness * Math.sqrt((0.002 * length) / wavelength(mhz)));
  return edge + (1 - Math.exp(-edge / 6)) * (10 + 0.02 * length);
}

/** The antennas' metres above the line that best fits the ground, once it is lowered by the highest obstacle. */
export function heightsOverSmoothEarth(profile: Profile, [near, far]: Ends): Ends {
  const { km, ground } = profile;
  const [length, last] = [lengthOf(profile), km.length - 1];
  let [area, moment, obstacle, fromNear, fromFar] = [0, 0, 0, 0, 0];
  for (let at = 1; at <= last; at++) {
    const step = km[at] - km[at - 1];
    area += step * (ground[at] + ground[at - 1]);
    moment += step * (ground[at] * (2 * km[at] + km[at - 1]) + ground[at - 1] * (km[at] + 2 * km[at - 1]));
    const above = ground[at] - near - ((far - near) * km[at]) / length;
    if (above <= 0 || at === last) continue;
    obstacle = Math.max(obstacle, above);
    fromNear = Math.max(fromNear, above / km[at]);
    fromFar = Math.max(fromFar, above / (length - km[at]));
  }
  const lowering = obstacle > 0 ? obstacle / (fromNear + fromFar) : 0;
  return [
    near - Math.min(ground[0], (2 * area * length - moment) / length ** 2 - lowering * fromNear),
    far - Math.min(ground[last], (moment - area * length) / length ** 2 - lowering * fromFar),
  ];
}
