import { expect, test } from 'vitest';
import { radiosFor } from '../system/lab/scenario.mjs';

test("the radio lab spends no radio on a cable's port, or on a foreign network without beacons", () => {
  const nodes = [{ radios: [{ band: '5' }, { band: 'wired' }] }];
  expect(radiosFor({ nodes, foreign: [{ essid: 'farm' }, { essid: '' }, { busy: 0.5 }] })).toBe(3);
});
