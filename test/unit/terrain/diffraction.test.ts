import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  bullingtonLoss,
  diffractionLoss,
  heightsOverSmoothEarth,
  knifeEdgeLoss,
} from '../../../simulator/terrain/diffraction.js';
import { bulge, fresnelRadius, mastsToClear, tiltsOf, topsOf } from '../../../simulator/terrain/profile.js';
import { smoothEarthLoss } from '../../../simulator/terrain/smooth-earth.js';
import { PATH_3 } from './itu-path-3.js';

const profileOf = (km, heights) => ({
  km: Float64Array.from(heights, (_, at) => (km * at) / (heights.length - 1)),
  ground: Float64Array.from(heights),
});

describe("ITU-R's validation examples for the delta-Bullington method, to 0.05 dB", () => {
  const RADIUS = 8500;

  test.each([
    [30, 30, 1000, 110.1894677, 30, 17.62040631, 0, 17.62040631],
    [50, 10, 2500, 132.6734925, 11.9416848, 25.1016907, 0, 25.1016907],
    [20, 20, 600, 102.8893122, 22.52524312, 20.25488733, 0, 20.25488733],
    [40, 50, 200, 118.7202148, 50, 10.1899085, 0, 10.1899085],
    [70, 5, 150, 152.2011247, 5.664441408, 16.27593106, 10.63765222, 20.73949248],
  ])('path 3, with masts of %d and %d m at %d MHz', (a, b, mhz, near, far, bullington, smooth, total) => {
    const tops = topsOf(PATH_3, [a, b]);
    expect(heightsOverSmoothEarth(PATH_3, tops)).toEqual([expect.closeTo(near, 5), expect.closeTo(far, 5)]);
    expect(bullingtonLoss(PATH_3, tops, mhz, RADIUS)).toBeCloseTo(bullington, 1);
    expect(smoothEarthLoss(17.39688966, [near, far], mhz, RADIUS)).toBeCloseTo(smooth, 1);
    expect(diffractionLoss(PATH_3, [a, b], mhz, RADIUS)).toBeCloseTo(total, 1);
  });

  test.each([
    [37.97366242, 119.2363492, 1000, 69.45434151],
    [57.97664284, 99.82603022, 2500, 85.53863749],
    [27.97366242, 109.2363492, 600, 66.31647651],
    [47.97366242, 139.2363492, 200, 45.7547348],
    [78.00115495, 99.67579634, 150, 43.35361839],
  ])('the smooth Earth of path 2, beyond the horizon from %d and %d m at %d MHz', (near, far, mhz, loss) => {
    expect(smoothEarthLoss(132.315397, [near, far], mhz, RADIUS)).toBeCloseTo(loss, 1);
  });
});

test('a knife edge loses what the Fresnel integrals give', () => {
  const exact = (nu) => {
    let [cosine, sine] = [0, 0];
    for (let step = 0.5; step < 2000; step++) {
      const phase = (Math.PI / 2) * ((nu * step) / 2000) ** 2;
      [cosine, sine] = [cosine + (Math.cos(phase) * nu) / 2000, sine + (Math.sin(phase) * nu) / 2000];
    }
    return -20 * Math.log10(Math.hypot(1 - cosine - sine, cosine - sine) / 2);
  };
  for (const nu of [-0.7, -0.3, 0, 0.5, 1, 2.4, 5]) expect(Math.abs(knifeEdgeLoss(nu) - exact(nu))).toBeLessThan(0.15);
  expect(knifeEdgeLoss(-1)).toBe(0);
});

test('over 80 km the Earth bulges 94 m, and both antennas look down', () => {
  expect(bulge(40, 40)).toBeCloseTo(94.2, 1);
  expect(fresnelRadius(40, 40, 5500)).toBeCloseTo(33, 1);
  const level = profileOf(80, Array(65).fill(0));
  expect(mastsToClear(level, 5500, [6, 6])).toEqual([114, 114]);
  expect(tiltsOf(level, [6, 6])).toEqual([expect.closeTo(-0.27, 2), expect.closeTo(-0.27, 2)]);
  expect(tiltsOf(profileOf(1, [0, 100]), [6, 6])).toEqual([expect.closeTo(5.71, 2), expect.closeTo(-5.71, 2)]);
});

test('on any ground the loss is the same both ways, and the masts that clear it are the lowest that do', () => {
  const heights = fc.array(fc.integer({ min: 0, max: 300 }), { minLength: 3, maxLength: 40 });
  const mast = fc.integer({ min: 0, max: 30 });
  const property = fc.property(heights, fc.integer({ min: 1, max: 400 }), mast, mast, (ground, tenths, a, b) => {
    const profile = profileOf(tenths / 10, ground);
    const loss = diffractionLoss(profile, [a, b], 5500);
    expect(loss).toBeGreaterThanOrEqual(0);
    expect(diffractionLoss(profileOf(tenths / 10, ground.toReversed()), [b, a], 5500)).toBeCloseTo(loss, 4);
    const clear = mastsToClear(profile, 5500, [a, b])!;
    expect(bullingtonLoss(profile, topsOf(profile, clear), 5500, 8495)).toBe(0);
    const level = Math.max(clear[0] > a ? clear[0] : 0, clear[1] > b ? clear[1] : 0);
    if (level > 0) expect(mastsToClear(profile, 5500, [a, b], [level - 1, level - 1])).toBeNull();
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
