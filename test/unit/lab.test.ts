import { expect, test } from 'vitest';
import { radiosFor } from '../system/lab/scenario.mjs';
import { joinsIn } from '../system/lab/wifi.mjs';

test("the radio lab spends no radio on a cable's port, or on a foreign network without beacons", () => {
  const nodes = [{ radios: [{ band: '5' }, { band: 'wired' }] }];
  expect(radiosFor({ nodes, foreign: [{ essid: 'farm' }, { essid: '' }, { busy: 0.5 }] })).toBe(3);
});

test('a device that is thrown off has joined twice, and one whose handshake timed out only once', () => {
  const joined = 'wlan0: CTRL-EVENT-CONNECTED - Connection to 02:00:00:00:00:00 completed [id=0 id_str=]\n';
  const left = (reason) => `wlan0: CTRL-EVENT-DISCONNECTED bssid=02:00:00:00:00:00 reason=${reason}\n`;
  expect([2, 3, 4, 15].map((reason) => joinsIn(joined + left(reason) + joined))).toEqual([2, 2, 2, 1]);
  expect(['', joined, joined + left(15)].map(joinsIn)).toEqual([0, 1, 0]);
});
