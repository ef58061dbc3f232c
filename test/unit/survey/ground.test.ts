import { describe, expect, test } from 'vitest';
import { readScenario } from '../../../simulator/scenario/read-scenario.js';
import { adviseOn } from '../../../simulator/survey/advice.js';
import { describeAdvice } from '../../../simulator/survey/describe-advice.js';
import { suiteFolder } from '../../fixtures/scratch.js';
import { lateRefusal } from '../config/helpers.js';
import { build, dish, gate, landOf, place } from './helpers.js';

const folder = suiteFolder();

const pair = (km, more = {}) => [gate({ ...dish(0), ...more }), place('barn', km, 0, { ...dish(180), ...more })];
const idle = ({ nodes }): any => ({ nodes: nodes.map(({ name }) => ({ name, uplink: null, radios: [] })) });

describe('without terrain', () => {
  test('80 km between masts of 6 m needs high ground, and is no link', async () => {
    const { scenario, said } = await build(pair(80, { height: 6 }));
    expect(scenario.paths).toEqual([]);
    expect(said).toMatch(/"gate" to "barn" \(80.0 km\) needs high ground.*bulges 94 m.*114 m up at "gate"/);
    expect(adviseOn(scenario, idle(scenario)).extraRadios).toEqual([]);
  });

  test('so it does when no height is given', async () => {
    const { connected, said } = await build(pair(80));
    expect(connected).toEqual(['gate']);
    expect(said).toContain('needs high ground');
  });

  test('the masts that it names do clear the link', async () => {
    const { scenario, said } = await build(pair(80, { height: 114 }));
    expect([scenario.paths[0].rssi, said]).toEqual([-71, '']);
  });

  test('a site counts as a hill by as much as it stands above the lowest', async () => {
    const hills = pair(80, { height: 6, elevation: 1200 });
    expect((await build(hills)).connected).toEqual(['gate']);
    expect((await build([...hills, place('mill', 1, 0, { elevation: 1000 })])).connected).toContain('barn');
  });

  test('a link without heights keeps its signal, and one that needs more than a roof is named', async () => {
    const [short, long] = [await build(pair(3)), await build(pair(20))];
    expect([short.scenario.paths[0].rssi, short.said]).toEqual([-42, '']);
    expect(long.scenario.paths[0].rssi).toBe(-59);
    expect(long.said).toMatch(/taken to be clear.*"gate" to "barn"/);
    expect((await build(pair(20), { mast: 6 })).scenario.paths[0].rssi).toBeLessThan(-70);
  });

  test('the example survey loses nothing to the ground', async () => {
    const { survey, landscape, notes } = await readScenario('etc/survey.csv');
    expect(survey.flatMap((a) => survey.map((b) => landscape.loss(a, b, '5'))).filter(Boolean)).toEqual([]);
    expect(notes).toEqual([]);
  });

  test('a site on the far side of the world is not answered with a relay', async () => {
    const { scenario } = await build([...pair(3), place('mill', 0, 9000, dish(180))]);
    const text = describeAdvice(adviseOn(scenario, idle(scenario)));
    expect(text).toMatch(/mill: it is \d{4} km from .* looks wrong/);
    expect(text).not.toContain('relay');
  });
});

describe('with terrain', () => {
  /** A plain at 100 m. It has a ridge of 40 m at 2 km north, a void at 6 km south, and the sea from 20 km south. */
  const terrain = landOf(folder, (north) => {
    if (Math.abs(north + 6) < 0.3) return -32768;
    return north < -21 && north > -39 ? -80 : north <= -20 ? 1 : Math.abs(north - 2) < 0.2 ? 140 : 100;
  });
  const south = (from, to) => [place('gate', -to, 0, dish(0)), place('barn', -from, 0, dish(180))];

  test('a ridge costs a link its signal, and the masts that are named give it back', async () => {
    const { scenario, said } = await build(pair(4), { terrain });
    expect(said).toMatch(/assumed to be 6 m above the ground/);
    const [, loss, near, far] = /loses (\d+) dB to the ground. Antennas (\d+) m up at "gate" and (\d+) m/.exec(said);
    expect(Math.abs(scenario.paths[0].rssi + 45 + +loss)).toBeLessThanOrEqual(1);
    expect(+loss).toBeGreaterThan(35);
    const raised = pair(4).map((site, end) => ({ ...site, height: +[near, far][end] }));
    expect((await build(raised, { terrain })).scenario.paths[0].rssi).toBe(-45);
  });

  test('the advice offers no radio through the ridge', async () => {
    const sites = [gate(dish(0, { gain: 20 })), place('barn', 4, 0, dish(90, { gain: 20 }))];
    const offered = async (options) => {
      const { scenario } = await build(sites, options);
      return adviseOn(scenario, idle(scenario)).extraRadios.map(({ goal }) => goal);
    };
    expect([await offered({}), await offered({ terrain })]).toEqual([['reach'], []]);
  });

  test('a void on a link or under a site is said, and is not sea level', async () => {
    const across = await build(south(5, 7), { terrain });
    expect(across.said).toMatch(/not known on the links "gate" to "barn": the terrain has voids/);
    expect(new Set(across.scenario.landscape.between(...across.scenario.survey).ground.map(Math.round))).toEqual(
      new Set([100]),
    );
    const within = await build(south(5, 6), { terrain });
    expect(within.said).toMatch(/void \(no data\) at "gate"/);
    expect(within.connected).toEqual(['barn', 'gate']);
  });

  test('the depth of the sea does not clear a link', async () => {
    expect((await build(south(20.9, 39.1), { terrain })).said).toMatch(/loses 1\d dB to the ground/);
  });

  test('a site outside the files is named with its tile, and files that miss every site are refused', async () => {
    const outside = place('mill', 0, 57, dish(270));
    expect((await build([place('gate', 0, 54, dish(90)), outside], { terrain })).said).toMatch(
      /do not cover "mill".*Add N00E011.hgt/,
    );
    expect(await lateRefusal(build([outside], { terrain }))).toMatch(/covers none of the sites.*N00E011.hgt/);
  });

  test("an elevation far from the terrain's is questioned", async () => {
    expect((await build(pair(1, { elevation: 328 }), { terrain })).said).toMatch(/elevation of "gate" and "barn"/);
  });
});
