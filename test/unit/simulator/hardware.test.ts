import { expect, test, vi } from 'vitest';
import { findClash, watchRecovery } from '../../../bench/chaos/watch.js';
import { CHAIN, secondsWithoutRoute, settled, SHARED_KEY, siteOf, start, startingLate } from './sites.js';

test('radios that swap names between boots resume their own cells', async () => {
  const mesh = await settled(siteOf(CHAIN));
  const before = mesh.node('a').radios;
  mesh.setPower('a', false);
  const [first, second] = mesh.host('a').cards;
  [first.name, second.name] = [second.name, first.name];
  mesh.setPower('a', true);
  expect((await watchRecovery(mesh, 60)).routedAfter).toBeLessThan(15);
  expect(mesh.node('a').radios).toEqual(before);
});

test('an unplugged radio is planned around, and used again when it is back', async () => {
  const mesh = await settled(siteOf(['gate/0 a/0', 'a/1 b/0', 'a/0 b/0 -80']));
  const host = mesh.host('a');
  const radioToB = () => mesh.node('b').uplink?.to;
  expect(radioToB()).toBe('a/wlan1');
  host.cards[1].faults.unplugged = true;
  host.announceCards();
  await mesh.wait(90);
  expect(radioToB()).toBe('a/wlan0');
  host.cards[1].faults.unplugged = false;
  host.announceCards();
  await mesh.wait(600);
  expect(radioToB()).toBe('a/wlan1');
});

test.each(['rejoin', 'reset'] as const)('a deaf radio that needs a %s gets one', async (cure) => {
  const mesh = await settled(siteOf(CHAIN));
  mesh.host('a').cards[1].faults.deaf = cure;
  mesh.stir();
  expect((await watchRecovery(mesh, 120)).routedAfter).toBeLessThan(90);
  const tried = mesh.lines.flatMap((line) => /^a: wlan1 hears nothing; trying a (\w+)/.exec(line)?.[1] ?? []);
  expect(tried).toEqual(cure === 'rejoin' ? ['rejoin'] : ['rejoin', 'reset']);
});

test('a radio that goes deaf while it has nobody to hear is reset within days, and takes in a newcomer', async () => {
  const mesh = await settled(startingLate(siteOf(['gate/0 a/0']), 'a'));
  await mesh.wait(600);
  mesh.host('gate').cards[0].faults.deaf = 'reset';
  await mesh.wait(2 * 86_400);
  mesh.setPower('a', true);
  await mesh.wait(60);
  expect(mesh.stranded()).toEqual([]);
});

test.each([
  ['on one node', 'a', 1],
  ['at the two ends of a link', 'gate', 0],
  ['far apart', 'c', 0],
])('two cards with one MAC address %s end up with two', async (_where, name, index) => {
  const mesh = await start(siteOf(CHAIN));
  const card = mesh.host(name).cards[index];
  card.permanentMac = mesh.host('a').cards[0].permanentMac;
  card.setMac(card.permanentMac);
  await mesh.wait(150);
  const macs = mesh.hosts.flatMap(({ cards }) => cards.map(({ mac }) => mac));
  expect(new Set(macs).size).toBe(macs.length);
  expect(mesh.stranded()).toEqual([]);
});

test.each([
  ['beside its original', 'a/1 clone/0'],
  ['far from its original', 'c/0 clone/0'],
])('a node cloned from a disk image %s takes a new identity, and the original keeps its own', async (_where, path) => {
  const mesh = await settled(startingLate(siteOf([...CHAIN, path]), 'clone'), SHARED_KEY);
  const original = { self: mesh.viewFrom('a').self, address: mesh.node('a').address };
  Object.assign(mesh.host('clone'), { disk: mesh.host('a').disk, identityFile: mesh.host('a').identityFile });
  mesh.setPower('clone', true);
  await mesh.wait(120);
  expect(mesh.stranded()).toEqual([]);
  expect(findClash(mesh)).toBeNull();
  expect({ self: mesh.viewFrom('a').self, address: mesh.node('a').address }).toEqual(original);
  expect(mesh.viewFrom('clone').self).not.toBe(original.self);
});

test('the ACK timeout starts long, and shrinks at once where both ends have a location', async () => {
  const site = siteOf(['gate/0 a/0', 'a/1 b/0']);
  Object.assign(site.nodes[0], { lat: -37.9, lon: 175.2 });
  Object.assign(site.nodes[1], { lat: -37.92, lon: 175.2 });
  const mesh = await start(site);
  const drive = vi.spyOn(mesh.host('a') as any, 'drive');
  await mesh.wait(70);
  const effects = drive.mock.calls.map(([, , effect]: any[]) => effect).filter(({ type }) => type === 'set-distance');
  const metres = (name) => effects.filter((effect) => effect.interface === name).map((effect) => effect.metres);
  expect(metres('wlan0')[0]).toBe(30_000);
  expect(metres('wlan0').at(-1)).toBeGreaterThan(2224);
  expect(metres('wlan0').at(-1)).toBeLessThan(3500);
  expect(metres('wlan1').at(-1)).toBeGreaterThanOrEqual(30_000);
});

test.each([
  [2.2, 3600],
  [20, 30_000],
  [45, 60_000],
])('without places, a link of %d km is sounded, and gets the timeout of %d m', async (km, metres) => {
  const site = siteOf(['gate/0 a/0']);
  site.nodes.forEach((node, at) => Object.assign(node, { lat: (at * km) / 111.2, lon: 0 }));
  const mesh = await start(site);
  for (const { config } of mesh.hosts) config.node.location = null;
  await mesh.wait(60);
  expect(await secondsWithoutRoute(mesh, ['a'], 120)).toBe(0);
  expect(mesh.hosts.map(({ cards }) => cards[0].ackMetres)).toEqual([metres, metres]);
});

test('an idle radio that now and then catches a faint beacon is not taken for deaf each time', async () => {
  const mesh = await settled(siteOf(['gate/0 a/0', 'gate/0 a/1 -88']));
  await mesh.wait(7200);
  expect(mesh.lines.filter((line) => line.startsWith('a: wlan1 hears nothing')).length).toBeLessThanOrEqual(2);
});
