import fc from 'fast-check';
import { expect, test } from 'vitest';
import { nodeOf } from '../../../simulator/scenario/scenario.js';
import { suiteFolder } from '../../fixtures/scratch.js';
import { lateRefusal } from '../config/helpers.js';
import { build, dish, gate, landOf, place } from './helpers.js';

const folder = suiteFolder();

/** A plain, with a bank of 7 m at 2 km south and a ridge of 150 m at 3 km north. */
const terrain = landOf(
  folder,
  (north) => 100 + (Math.abs(north + 2) < 0.2 ? 7 : Math.max(0, 150 - 100 * Math.abs(north - 3))),
);
const aimsOf = ({ radios }) => radios.map(({ proposed }) => proposed.aimsAt.toSorted().join());
const around = (name, bearing, km) =>
  place(name, km * Math.cos((bearing * Math.PI) / 180), km * Math.sin((bearing * Math.PI) / 180));

test('two places get antennas that face each other, and all that was assumed is said', async () => {
  const { scenario, site, said } = await build([place('hall', 0, 0), place('barn', 0, 3)]);
  expect([site('hall').radios[0].bearing, site('barn').radios[0].bearing]).toEqual([90, 270]);
  expect(scenario.paths[0].rssi).toBeGreaterThanOrEqual(-66);
  expect(said).toMatch(/"hall" is taken to be the gateway.*6 m above the ground.*5 GHz cards.*dBi.*level ground/s);
});

test('the gateway, the band and the masts can be chosen', async () => {
  const sites = [place('hall', 0, 0), place('barn', 0, 1)];
  const { site, said } = await build(sites, { gateways: ['BARN'], band: '2.4', mast: 9 });
  expect(site('barn')).toMatchObject({ gateway: true, height: 9, radios: [{ band: '2.4' }] });
  expect(site('hall').gateway).toBe(false);
  expect(said).not.toMatch(/gateway|above the ground/);
  expect(await lateRefusal(build(sites, { gateways: ['bran'] }))).toContain('Did you mean "barn"?');
  expect(await lateRefusal(build(sites, { band: '5', channels: [1] }))).toContain('--band');
});

test('a village in one direction shares a sector, and a far farm gets a dish', async () => {
  const village = [60, 75, 90, 105, 120].map((bearing) => around(`house ${bearing}`, bearing, 0.5));
  const { site } = await build([gate(), ...village, around('farm', 270, 5)]);
  expect(site('gate').radios.map(({ proposed }) => [proposed.kind, proposed.aimsAt.length])).toEqual([
    ['sector', 5],
    ['dish', 1],
  ]);
});

test('near sites do not use up the radios that far ones need', async () => {
  const near = [45, 135, 225, 315].map((bearing) => around(`near ${bearing}`, bearing, 0.9));
  const far = [0, 120, 240].map((bearing) => around(`far ${bearing}`, bearing, 5));
  // Each sees only the gateway.
  const sites = [...near, ...far].map((site, _, all) => ({ ...site, blocked: all.map(({ name }) => name) }));
  expect((await build([gate(), ...sites], { country: 'DE', mast: 12 })).connected).toHaveLength(8);
});

test('a site behind a ridge is reached over the one on top, and without that is told why not', async () => {
  const behind = place('behind', 6, 0);
  const { site, connected } = await build([gate(), behind, place('top', 3, 0)], { terrain });
  expect([connected.length, aimsOf(site('top')), site('top').height]).toEqual([3, ['gate', 'behind'], 6]);
  expect((await build([gate(), behind], { terrain })).said).toMatch(
    /"behind" cannot be reached: its best link, to "gate" \(6.0 km\), loses \d+ dB to the ground.*m up at/,
  );
});

test('masts are raised as far as a link needs, within what each site allows', async () => {
  const heights = async (near, far, options = {}) =>
    (await build([gate(near), place('barn', -4, 0, far)], { terrain, ...options })).scenario.survey.map(
      ({ height }) => height,
    );
  expect(await heights({}, {})).toEqual([12, 12]);
  expect(await heights({ height: 5 }, { maxHeight: 30 })).toEqual([5, 20]);
  expect(await heights({ maxHeight: 4 }, {}, { tallestMast: 6 })).toEqual([4, 6]);
});

test('radios that the list gives are kept, and faced in their own band', async () => {
  const given = gate(dish(90, { band: '2.4', gain: 14, beamWidth: 60 }));
  const { site, connected } = await build([given, place('east', 0, 2), place('further', 0, 3, dish(270))]);
  expect(site('gate')).toEqual(given);
  expect(site('east').radios.map(({ band, bearing }) => [band, bearing])).toEqual([
    ['2.4', 270],
    ['5', 90],
  ]);
  expect(connected).toHaveLength(3);
});

test('sites on one building link, and a lone one still gets a radio', async () => {
  expect((await build([gate(), place('loft', 0, 0)])).connected).toEqual(['gate', 'loft']);
  expect((await build([gate()])).site('gate').radios).toHaveLength(1);
});

test('each site that is out of reach is given its own cause', async () => {
  const sites = [place('astray', 0, 9000), place('gate', 0, 0, { blocked: ['hidden'] })];
  sites.push(place('hidden', 1, 0, { blocked: ['gate'] }), place('far', -40, 0), place('faint', 0, 20));
  const { said, connected } = await build(sites, { country: 'DE', mast: 40 });
  expect(connected).toEqual(['gate']);
  expect(said).toMatch(/"astray" cannot be reached: .* looks wrong/);
  expect(said).toMatch(/"hidden" cannot be reached: .* blocked/);
  expect(said).toMatch(/"far" cannot be reached: .* 40 km away/);
  expect(said).toMatch(/"faint" cannot be reached: .* dB too weak .* at lawful power/);
});

test('any proposal is lawful, has one to four radios a site, and connects just those that it says', async () => {
  const km = fc.integer({ min: -60, max: 60 }).map((tenths) => tenths / 10);
  const places = fc.array(fc.tuple(km, km), { minLength: 1, maxLength: 14, size: 'max' });
  const property = fc.asyncProperty(places, fc.constantFrom(['DE', 26], ['NZ', 36]), async (spots, [country, eirp]) => {
    const sites = [gate(), ...spots.map(([north, east], at) => place(`s${at}`, north, east))];
    const { scenario, lawful, connected } = await build(sites, { country, terrain });
    for (const { name, radios, unreached, height } of scenario.survey) {
      expect([1, 2, 3, 4]).toContain(radios.length);
      expect(height).toBeLessThanOrEqual(15);
      expect(connected.includes(name)).toBe(!unreached);
      for (const radio of radios) {
        expect(radio.power + radio.gain).toBeLessThanOrEqual(eirp);
        const heard = lawful.paths.filter(
          ({ a, b, rssi, back }) => [a, b].includes(`${name}/${radio.name}`) && Math.min(rssi, back) >= -82,
        );
        const partners = heard.flatMap(({ a, b }) => [a, b].map(nodeOf));
        if (!unreached && name !== 'gate') expect(partners).toEqual(expect.arrayContaining(radio.proposed.aimsAt));
      }
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 25 });
});
