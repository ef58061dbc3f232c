import { beforeAll, expect, test } from 'vitest';
import { seededRandom } from '../../../modules/random.js';
import * as h from './helpers.js';

const site = h.generated({ nodes: 24, gateways: 2, seed: 4 });
let first;
beforeAll(async () => {
  first = await h.planned(site);
});

const tunings = (assignments) =>
  assignments.flatMap(({ routerId, radios }) =>
    radios.map((r) => [routerId, r.slot, r.cell, r.channel, r.address].join()),
  );
const moved = (before, after) => tunings(after).filter((tuning) => !tunings(before).includes(tuning)).length;
const aLeaf = () =>
  site.nodes.findIndex(({ id, gateway }) => !gateway && first.every(({ uplink }) => uplink?.node !== id));

test('the same request gives the same plan', async () => {
  expect(await h.planned(site)).toEqual(first);
});

test('wandering signals and another planner change nothing, not even a cost', async () => {
  for (const seed of [1, 2, 3]) {
    expect(await h.planned(h.wobble(site, seededRandom(seed)), { current: first, seed })).toEqual(first);
  }
});

test('a far better plan replaces a working one, unless min_gain asks for more', async () => {
  const current = await h.planned(site, {}, ['modules.links=strongest', 'modules.channels=round-robin']);
  const better = await h.planned(site, { current });
  expect(h.capacityOfPlan(site, better)).toBeGreaterThan(2 * h.capacityOfPlan(site, current));
  expect(better.map(({ routerId, lan }) => [routerId, lan])).toEqual(
    current.map(({ routerId, lan }) => [routerId, lan]),
  );
  const timid = await h.planned(site, { current }, ['modules.links.min_gain=10']);
  expect(timid.map(({ uplink }) => uplink)).toEqual(current.map(({ uplink }) => uplink));
});

test('where signals move, a link needs more reason to leave a busy channel', async () => {
  const pair = h.sketch(['a/0 gate/0 -50'], [36, 149]);
  const current = await h.planned(pair);
  const { channel } = current[0].radios[0];
  const leaves = async (spread, share) => {
    const radios = pair.radios.map((radio) => ({ ...radio, busy: [{ channel, share }] }));
    const paths = pair.paths.map((path) => ({ ...path, spread }));
    return (await h.planned({ ...pair, radios, paths }, { current }))[0].radios[0].channel !== channel;
  };
  expect([await leaves(0, 0.2), await leaves(3, 0.2), await leaves(3, 0.5)]).toEqual([true, false, true]);
});

test('a newcomer moves only a few radios', async () => {
  const rest = h.without(site, first, [aLeaf()]);
  const before = await h.planned(rest.site);
  const after = await h.planned(site, { current: before.toSpliced(aLeaf(), 0, null) });
  expect(moved(before, after)).toBeLessThan(site.radios.length / 4);
});

test('when a member of a cell loses power, the others keep their name and addresses, and it returns to them', async () => {
  const star = h.sketch(['gate/0 a/0', 'gate/0 b/0']);
  const whole = await h.planned(star);
  const rest = h.without(star, whole, [0]);
  const mended = await h.planned(rest.site, rest);
  expect(moved(whole, mended)).toBe(0);
  expect(await h.planned(star, { current: [whole[0], ...mended] })).toEqual(whole);
});

test('a newcomer never takes the address of a member that is out of reach', async () => {
  const star = h.sketch(['gate/0 a/0', 'gate/0 b/0']);
  const old = h.without(star, [], [1]).site;
  const [a, gate] = await h.planned(old);
  const rest = h.without(star, [a, null, gate], [0]);
  const addresses = (await h.planned(rest.site, rest)).flatMap(({ radios }) => radios.map(({ address }) => address));
  expect(addresses).not.toContain(a.radios[0].address);
});

test('two cells that came to share a name are told apart, and a borrowed name is given back', async () => {
  const pair = h.sketch(['gate/0 a/0', 'gate/1 b/0']);
  const current = await h.planned(pair);
  for (const { radios } of current) for (const radio of radios) radio.cell = 'mesh-same';
  expect([...h.cellsOf(await h.planned(pair, { current }))].filter((name) => name === 'mesh-same')).toHaveLength(1);
  expect(h.cellsOf(await h.planned(pair, { current, reservedCells: ['mesh-same'] }))).not.toContain('mesh-same');
});
