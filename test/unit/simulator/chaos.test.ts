import { expect, test } from 'vitest';
import { causeMishap, endPassingMishaps } from '../../../bench/chaos/mishaps.js';
import { runChaos, watchClashes } from '../../../bench/chaos/run.js';
import { seededRandom } from '../../../modules/random.js';
import { sample, seedsUpTo } from '../soak.js';
import { bareSite } from './bare-site.js';

test.each(sample(seedsUpTo(36), 8))('the invariants hold under chaos (replay: npm run chaos -- %d)', async (seed) => {
  expect(await runChaos(seed)).toBeNull();
});

test('the mishaps include gales, busy links, reboot loops and dead upstreams, and those can be ended', async () => {
  const mesh = await bareSite(['gate/0 a/0 -62']);
  const random = seededRandom(1);
  const told = Array.from({ length: 100 }, () => causeMishap(mesh, random).what).join('\n');
  for (const kind of [/gale/, /multicast is lost/, /reboots \d times/, /"offline"/]) expect(told).toMatch(kind);
  mesh.apply({ at: 0, offline: 'gate' });
  endPassingMishaps(mesh);
  await mesh.wait(30);
  const state = [mesh.card('a/0').reaches[0].rssi, mesh.air.multicastLoss, mesh.host('gate').upstream];
  expect(state).toEqual([-62, null, true]);
});

test('an address that stays held twice behind one gateway is caught, but not one in another part', async () => {
  const mesh = await bareSite(['gate1/0 a/0', 'a/1 b/0', 'gate2/0 c/0']);
  const lastingClash = watchClashes(mesh);
  const { routerId } = mesh.host('a').network!;
  mesh.configure('c', { routerId });
  await mesh.wait(400);
  mesh.configure('b', { routerId });
  await mesh.wait(290);
  expect(lastingClash()).toBeNull();
  await mesh.wait(30);
  expect(lastingClash()).toBe(`from 405 s, a holds ${routerId} and b holds ${routerId}`);
});
