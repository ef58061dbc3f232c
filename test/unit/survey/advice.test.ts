import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readScenario } from '../../../simulator/scenario/read-scenario.js';
import { adviseOn } from '../../../simulator/survey/advice.js';
import { describeAdvice } from '../../../simulator/survey/describe-advice.js';
import { Connectivity } from '../../../simulator/survey/reach.js';
import { save } from '../config/helpers.js';

/** A chain north from the gateway, a kilometre a hop, and two roofs to the east that face only each other. */
const SURVEY = `site,lat,lon,gateway,band,gain,bearing,beam,blocked
gate,0,0,yes,5,12,0,60,isle;tip
ridge,0.009,0,,5,20,180,15,isle;tip
ridge,,,,5,6,0,60,
shed,0.018,0,,5,20,180,15,gate;tip
isle,0.018,0.018,,5,14,90,30,
tip,0.018,0.027,,5,14,270,30,
`;

const survey = (text) => readScenario(save('a.csv', text));

/** A report with the given `[from, to, channel]` uplinks. */
function reportOf(scenario, uplinks): any {
  const nodes = scenario.nodes.map(({ name, radios }) => {
    const own = uplinks.find(([from]) => from.startsWith(`${name}/`));
    const channelOf = (radio) => uplinks.find((uplink) => uplink.includes(`${name}/${radio}`))?.[2] ?? null;
    return {
      name,
      uplink: own ? { radio: own[0].split('/')[1], to: own[1] } : null,
      radios: radios.map((radio) => ({ name: radio.name, channel: channelOf(radio.name) })),
    };
  });
  return { nodes, stranded: [] };
}

const CHAIN = [
  ['ridge/wlan0', 'gate/wlan0', 36],
  ['shed/wlan0', 'ridge/wlan1', 149],
];
const advise = (scenario, uplinks = CHAIN) => adviseOn(scenario, reportOf(scenario, uplinks));

test('it names who is left out, the weakest links and the single points of failure', async () => {
  const advice = advise(await survey(SURVEY));
  expect(advice.leftOut).toEqual([
    { node: 'isle', bestPath: null, island: ['tip'], routed: false, nearest: { node: 'shed', km: 2 } },
    { node: 'tip', bestPath: null, island: ['isle'], routed: false, nearest: { node: 'shed', km: 3 } },
  ]);
  expect(advice.weakestLinks).toEqual([
    { from: 'shed/wlan0', to: 'ridge/wlan1', signal: -73, margin: 9, rate: 26, goodput: 22, km: 1, carries: 1 },
    { from: 'ridge/wlan0', to: 'gate/wlan0', signal: -67, margin: 15, rate: 39, goodput: 33, km: 1, carries: 2 },
  ]);
  expect(advice.singlePoints).toEqual([
    { node: 'gate', gateway: true, cutsOff: ['ridge', 'shed'] },
    { node: 'ridge', gateway: false, cutsOff: ['shed'] },
  ]);
  expect(describeAdvice(advice)).toContain('No single radio connects those left out');
});

test('fitting the radio that it suggests for reach does connect those nodes', async () => {
  const text = SURVEY.replace('shed,0.018,0,,5,20,180,15,gate;tip', '$&\nshed,,,,5,8,,360,');
  const [radio] = advise(await survey(text)).extraRadios;
  expect(radio).toMatchObject({ goal: 'reach', node: 'isle', towards: 'shed/wlan1', connects: ['isle', 'tip'] });
  const fitted = await survey(
    `${text}${radio.node},,,,${radio.band},${radio.antenna.gain},${radio.antenna.bearing},15,`,
  );
  expect(fitted.paths).toContainEqual({ a: 'shed/wlan1', b: 'isle/wlan1', rssi: radio.signal });
  expect(advise(fitted).leftOut).toEqual([]);
});

test('it suggests a way round a relay, but never through a blocked pair', async () => {
  const backup = async (text) => advise(await survey(text)).extraRadios.find(({ goal }) => goal === 'backup');
  expect(await backup(SURVEY)).toBeUndefined();
  // The antennas of the shed and the gateway are too weak for each other, but a dish at one end is enough.
  const open = SURVEY.replace('5,20,180,15,gate;tip', '5,12,180,60,tip').replace('yes,5,12', 'yes,5,9');
  expect(await backup(open)).toMatchObject({
    node: 'gate',
    towards: 'shed/wlan0',
    bypasses: ['ridge'],
    protects: ['shed'],
  });
});

test('in a scenario, a second radio at a shared gateway doubles the capacity', async () => {
  const nodes = ['gate', 'a', 'b'].map((name) => ({
    name,
    gateway: name === 'gate',
    radios: [{ name: 'wlan0', band: '5' }],
  }));
  const paths = ['a', 'b'].map((name) => ({ a: `${name}/wlan0`, b: 'gate/wlan0', rssi: -60 }));
  const scenario = await readScenario(save('a.json', JSON.stringify({ nodes, paths })));
  const advice = advise(
    scenario,
    paths.map(({ a, b }) => [a, b, 36]),
  );
  expect(advice.capacity).toBe(25.6);
  expect(advice.extraRadios).toMatchObject([{ goal: 'capacity', node: 'gate', capacity: 52, antenna: null }]);
  expect(describeAdvice(advice)).toContain('raises the estimated download from 25.6 to 52 Mbit/s');
});

test('a lone gateway gets advice too', async () => {
  const advice = advise(await survey(SURVEY.split('\n').slice(0, 2).join('\n').replace('isle;tip', '')), []);
  expect(describeAdvice(advice)).toMatch(/Nobody.*No radio link.*None.*No single radio makes/s);
});

test('the single points of failure are those found by switching each node off', () => {
  const names = [...'abcdefgh'];
  const pair = fc.tuple(fc.constantFrom(...names), fc.constantFrom(...names));
  const property = fc.property(
    fc.array(pair, { maxLength: 14 }),
    fc.subarray(names, { minLength: 1, maxLength: 2 }),
    (links, gateways) => {
      const reachOver = (pairs) =>
        new Connectivity({
          nodes: names.map((name) => ({ name, gateway: gateways.includes(name) })),
          paths: pairs.map(([a, b]) => ({ a: `${a}/0`, b: `${b}/0`, rssi: -60 })),
        } as any);
      const dependants = reachOver(links.slice(1)).dependants(links[0]);
      for (const lost of names) {
        const left = reachOver(links.filter((link) => !link.includes(lost))).from(gateways);
        const cutOff = [...reachOver(links).from(gateways)].filter((name) => name !== lost && !left.has(name));
        expect((dependants.get(lost) ?? []).sort()).toEqual(cutOff.sort());
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});
