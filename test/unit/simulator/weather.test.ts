import { describe, expect, test } from 'vitest';
import { scoreReport } from '../../../simulator/scoring/capacity.js';
import { rebootLoop, withWeather } from '../../../simulator/scenario/generate-weather.js';
import { generateSite } from '../../../simulator/scenario/generate.js';
import { followCapacity } from '../../../simulator/scoring/mean-capacity.js';
import { parseScenario } from '../../../simulator/scenario/parse-scenario.js';
import type { Scenario, Weather } from '../../../simulator/scenario/scenario.js';
import { followTimeline, type TimelineEntry } from '../../../simulator/scoring/timeline.js';
import { bareSite } from './bare-site.js';
import { CHAIN, siteOf, start } from './sites.js';

describe('moving signal', () => {
  const weather: Weather[] = [{ between: ['a', 'gate'], waves: [[4, 40, 0]], dips: [{ at: 100, lasts: 40, dB: 12 }] }];
  const paths = [{ a: 'gate/wlan0', b: 'a/wlan0', rssi: -60, back: -73 }];

  test('waves and dips move both directions of a path, in whole dB, until the weather is replaced', async () => {
    const mesh = await bareSite(['gate/0 a/0'], { paths, weather });
    const [reach] = mesh.card('gate/0').reaches;
    const seen: unknown[] = [];
    for (const seconds of [5, 10, 30, 110, 120, 130]) {
      await mesh.runUntil(seconds);
      const { unreachable, barelyConnected } = mesh.report();
      seen.push([reach.rssi, reach.back.rssi, [...unreachable, ...barelyConnected].join()]);
    }
    expect(seen).toEqual([
      [-57, -70, ''],
      [-56, -69, ''],
      [-64, -77, ''],
      [-72, -85, 'a'],
      [-72, -85, 'a'],
      [-64, -77, ''],
    ]);
    mesh.setWeather([]);
    expect([reach.rssi, reach.back.rssi]).toEqual([-60, -73]);
  });

  test('a score takes the weaker direction, and the signals and foreign networks of its moment', async () => {
    const foreign = [{ mode: 'ap', channel: 36, busy: 0.5, heardBy: { 'a/wlan0': -60 }, from: 40 }];
    const site = siteOf(['gate/0 a/0'], { paths, weather, foreign });
    const mesh = await bareSite(['gate/0 a/0'], site);
    await mesh.wait(10);
    const at = (seconds: number) => scoreReport(site, { ...mesh.report(), seconds }).capacity;
    // Frames go at 26, 39 and 19.5 Mbit/s.
    expect([at(0), at(10), at(30)].map(Math.round)).toEqual([21, 31, 16]);
    expect(at(40)).toBeLessThan(at(0) / 2);
  });
});

describe('outage and retunes', () => {
  async function chain(extra: Partial<Scenario> = {}) {
    const mesh = await bareSite(['gate/0 a/0', 'a/1 b/0'], extra);
    mesh.watchAll();
    return mesh;
  }

  test('there are no figures until the warm-up is over, and a steady mesh then scores nothing', async () => {
    const mesh = await chain();
    const capacity = followCapacity(mesh, siteOf(['gate/0 a/0', 'a/1 b/0']));
    await mesh.runUntil(600);
    expect(mesh.report()).toMatchObject({ outagePercent: null, longestOutage: null, retunesPerRadioDay: null });
    expect(capacity()).toBeNull();
    await mesh.runUntil(800);
    expect(mesh.report()).toMatchObject({ outagePercent: 0, longestOutage: 0, retunesPerRadioDay: 0 });
    expect(capacity()).toBeCloseTo(scoreReport(siteOf(['gate/0 a/0', 'a/1 b/0']), mesh.report()).capacity);
  });

  test('a radio that leaves for 15 s costs those behind it 20 s, and counts as one retune', async () => {
    const mesh = await chain();
    await mesh.runUntil(700.5);
    mesh.join('gate/0', null);
    await mesh.wait(15);
    mesh.join('gate/0', 'cell-0');
    await mesh.runUntil(1600);
    expect(mesh.steadiness.figures()).toEqual({ outagePercent: 2, longestOutage: 20, retunesPerRadioDay: 21.6 });
  });

  test('nobody is owed a route over a path or a node until it has worked for 90 s', async () => {
    const events = rebootLoop('b', { from: 700, off: 10, on: 0, cycles: 1 });
    const weather: Weather[] = [{ between: ['gate', 'a'], dips: [{ at: 620, lasts: 60, dB: 40 }] }];
    const mesh = await chain({ events, weather });
    // Without an agent, `b` comes back with no config. It is owed a route from 800 s on.
    await mesh.runUntil(829);
    expect(mesh.steadiness.figures()).toMatchObject({ longestOutage: 30, retunesPerRadioDay: 0 });
  });

  test('a gateway without the Internet is owed a route like any other node', async () => {
    const mesh = await bareSite(['gate1/0 gate2/0'], { events: [{ at: 701, offline: 'gate2' }] });
    await mesh.runUntil(710);
    expect(mesh.steadiness.figures()).toMatchObject({ outagePercent: 100, longestOutage: 10 });
  });
});

describe('made-up weather', () => {
  const site = generateSite({ nodes: 25, seed: 3 });
  const stormy = withWeather(site, { seed: 5, seconds: 14_400 });

  test('it has every kind of trouble, spares the gateway its power, and is a valid scenario', () => {
    expect(parseScenario(JSON.stringify(stormy), 'stormy.json')).toEqual(stormy);
    expect(stormy.weather!.every(({ waves }) => waves!.length === 3)).toBe(true);
    expect(stormy.weather!.some(({ dips }) => dips!.length > 0)).toBe(true);
    expect(stormy.paths.some(({ rssi, back = rssi }) => back < rssi)).toBe(true);
    expect(stormy.foreign.filter(({ from }) => from)).toHaveLength(1);
    expect(stormy.multicastLoss!.share).toBeGreaterThan(0);
    const solar = new Set(stormy.events.flatMap((event) => ('down' in event ? event.down : [])));
    expect(site.nodes.filter(({ name }) => solar.has(name)).map(({ gateway = false }) => gateway)).toEqual([
      false,
      false,
    ]);
  });

  test('the seed decides it, and a shorter run gets the start of it', () => {
    expect(withWeather(site, { seed: 6, seconds: 14_400 }).weather).not.toEqual(stormy.weather);
    expect(withWeather(site, { seed: 5, seconds: 6000 })).toEqual({
      ...stormy,
      seconds: 6000,
      events: stormy.events.filter(({ at }) => at <= 6000),
      weather: stormy.weather!.map((entry) => ({ ...entry, dips: entry.dips!.filter(({ at }) => at < 6000) })),
    });
  });

  test("a scenario's own weather stays", () => {
    const own = { weather: [{ between: ['a', 'gate'] as [string, string] }], multicastLoss: { share: 0, burst: 1 } };
    const { weather, multicastLoss, seconds } = withWeather(siteOf(CHAIN, { ...own, seconds: 900 }), { seed: 1 });
    expect({ weather: weather!.slice(0, -2), multicastLoss, seconds }).toEqual({ ...own, seconds: 900 });
  });

  test('in weather too, a shorter run is the start of a longer one', async () => {
    const timelineOf = async (seconds: number) => {
      const mesh = await start(withWeather(siteOf(CHAIN), { seed: 2, seconds }));
      const entries: TimelineEntry[] = [];
      followTimeline(mesh, (entry) => entries.push(entry));
      await mesh.runUntil(seconds);
      return entries;
    };
    const [short, long] = [await timelineOf(150), await timelineOf(400)];
    expect(short.some(({ uplink }) => uplink)).toBe(true);
    expect(long.filter(({ at }) => at <= 150)).toEqual(short);
  });
});
