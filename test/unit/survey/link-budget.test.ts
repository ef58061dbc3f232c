import { describe, expect, test } from 'vitest';
import { signalOver } from '../../../simulator/survey/link-budget.js';
import { sightBetween } from '../../../simulator/terrain/sphere.js';

describe('the link budget', () => {
  const dish = { band: '5', gain: 20, bearing: 0, beamWidth: 20, power: 17 };
  const sight = { km: 1, out: 0, back: 180 };
  const facing = { ...dish, bearing: 180 };

  test('has the distance and bearings of a known flight, Los Angeles to New York', () => {
    const { km, out, back } = sightBetween({ lat: 33.95, lon: -118.4 }, { lat: 40.6333, lon: -73.7833 });
    expect([km / 10, out, back].map(Math.round)).toEqual([397, 66, 274]);
    expect(sightBetween({ lat: 0, lon: 179.995 }, { lat: 0, lon: -179.995 }).km).toBeCloseTo(1.112, 3);
  });

  test('is power and gains, less 107.3 dB for a kilometre at 5.5 GHz and 8 dB of losses', () => {
    expect(signalOver(sight, dish, facing)).toBe(-59);
    expect(signalOver({ ...sight, km: 2 }, dish, facing)).toBe(-65);
    expect(signalOver(sight, dish, { ...facing, power: 10 })).toBe(-66);
  });

  test('loses 3 dB at the edge of the beam on either side of north, and 25 behind it', () => {
    expect([10, 350, 180].map((bearing) => signalOver(sight, { ...dish, bearing }, facing))).toEqual([-62, -62, -84]);
    expect(signalOver(sight, facing, dish)).toBeNull();
    expect(signalOver(sight, dish, { ...facing, band: '2.4' })).toBeNull();
  });

  test('takes off what the ground costs', () => {
    expect(signalOver(sight, dish, facing, 10)).toBe(-69);
    expect(signalOver(sight, dish, facing, 40)).toBeNull();
  });

  test('is the same on one building, whichever way the antennas face', () => {
    const here = sightBetween({ lat: 44, lon: -121 }, { lat: 44, lon: -121 });
    expect([dish, facing].map((other) => signalOver(here, dish, other))).toEqual([-59, -59]);
  });
});
