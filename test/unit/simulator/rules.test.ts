import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { DEFAULT_CHANNELS } from '../../../agent/config/radio-values.js';
import { explainNode } from '../../../agent/planning/explain/node.js';
import { generateOperatorKey, signSettings } from '../../../agent/settings/document.js';
import { emptySettings } from '../../../agent/settings/validate.js';
import { describeStatus } from '../../../cli/status/describe.js';
import { folder, rooftop, save } from '../config/helpers.js';
import { CHAIN, european, lawful, secondsWithoutRoute, settled, siteOf, start } from './sites.js';

const PAIR = ['gate/0 a/0 -55'];
const NZ = {
  channels: [36, 40, 44, 48, 149, 153, 157, 161],
  limits: Object.fromEntries(
    [36, 40, 44, 48, 149, 153, 157, 161].map((channel) => [channel, { eirp: channel < 100 ? 30 : 36 }]),
  ),
  widths: [20, 40, 80],
};
const radioOf = (mesh, name, at = 0) => mesh.node(name).radios[at];
const warningsOf = (mesh, name) =>
  mesh
    .viewFrom(name)
    .warnings.map(({ message }) => message)
    .join('\n');

function reconfigure(host, node, channels = host.config.mesh.channels) {
  const { config } = host;
  host.config = {
    ...config,
    interfaces: new Map(),
    node: { ...config.node, ...node },
    mesh: { ...config.mesh, channels },
  };
  if (host.powered) host.startAgent();
}
/** A config from before placement and gain. */
const silent = (host, channels = DEFAULT_CHANNELS) => reconfigure(host, { placement: null, gain: null }, channels);

test('status and explain give the power, its limit and the rule', async () => {
  const mesh = await lawful(european(PAIR, { gain: 19 }), 200);
  expect(radioOf(mesh, 'a').power).toBe(7);
  const rule = /ES allows 26 dBm EIRP on 100-140, with radar checks; the antenna gives 19 dB/;
  for (const text of [describeStatus(mesh.viewFrom('a')), explainNode(mesh.planRequest(), 'a').join('\n')]) {
    expect(text).toContain('7 dBm of at most 7');
    expect(text).toMatch(rule);
  }
  expect(mesh.snapshot().links[0].signal).toBeCloseTo(-65, -0.5);
});

test('a thin link keeps to the channels that allow most power, and a strong one leaves those to it', async () => {
  const site = european(['gate/0 near/0 -45', 'gate/1 far/0 -72'], { gain: 10 });
  const mesh = await lawful({ ...site, channels: [100, 149, 165] }, 400);
  expect(radioOf(mesh, 'far')).toMatchObject({ channel: 100, power: 16 });
  expect(radioOf(mesh, 'near')).toMatchObject({ power: 3 });
  expect(mesh.stranded()).toEqual([]);
  // Measured at 3 dBm, and known as it would be at 16.
  expect(Math.max(...mesh.planRequest().site.paths.map(({ signal }) => signal))).toBeCloseTo(-46, -0.5);
});

test.each(['single', 'round-robin'])(
  'the module %s is not offered a channel that is too weak for a link',
  async (name) => {
    const site = { ...siteOf(['gate/0 a/0 -74', 'gate/1 b/0 -74']), channels: [36, 149], limits: { 36: { eirp: 7 } } };
    const mesh = await settled(site, { set: [`modules.channels=${name}`] });
    expect(['a', 'b'].map((node) => radioOf(mesh, node).channel)).toEqual([149, 149]);
  },
);

test('a card that cannot detect radar is found, and served on a channel without', async () => {
  const site = european(['gate/0 a/0 -50', 'gate/1 b/0 -50'], { gain: 8 });
  site.nodes[2].radios[0].radar = false;
  const mesh = await lawful(site, 400);
  expect([mesh.parentOf('a'), mesh.parentOf('b')]).toEqual(['gate', 'gate']);
  expect(radioOf(mesh, 'b').channel).toBeGreaterThanOrEqual(149);
});

test.each([
  [
    { gain: 19, radar: false },
    -55,
    /no lawful channel in common.* cards that detect radar/,
    /100-116, 132-140 would need a card that detects radar/,
  ],
  [{ gain: 30 }, -55, /antennas of at most 26 dBi/, /would need an antenna of 26 dBi or less/],
  [
    { gain: 19 },
    -78,
    /6 dB short at lawful power.* 6 dB more antenna gain.* licence for 32 dBm/,
    /A link needs \d dB more/,
  ],
])(
  'where antennas of %j leave a path of %d dBm no lawful link, all are told what would',
  async (radio, dBm, report, status) => {
    const mesh = await lawful(european([`gate/0 a/0 ${dBm}`], radio), 200);
    const { unreachable, barelyConnected, problems } = mesh.report();
    expect([...unreachable, ...barelyConnected]).toEqual(['a']);
    expect(problems).toEqual([expect.stringMatching(report)]);
    expect(warningsOf(mesh, 'a')).toMatch(status);
  },
);

test('a licence, or an indoor placement, opens what it names', async () => {
  const site = european(PAIR, { gain: 19, radar: false });
  const licensed = await settled(site, { set: ['mesh.licence=149-157: 30'] });
  expect(radioOf(licensed, 'a')).toMatchObject({ cell: expect.any(String), power: 11 });
  expect(licensed.viewFrom('a').nodes[0].radios[0].limit!.rule).toMatch(/the licence allows 30 dBm/);
  const indoors = await settled(site, { set: ['node.placement=indoor'] });
  expect(radioOf(indoors, 'a')).toMatchObject({ cell: expect.any(String), power: 4 });
});

test('a config that is silent on its roof runs as it did, and is told the rule and the cure', async () => {
  const mesh = await start({ ...european(PAIR, { gain: 19 }), channels: [36, 100] });
  mesh.hosts.forEach((host) => silent(host));
  await mesh.wait(60);
  expect([mesh.parentOf('a'), radioOf(mesh, 'a').channel, radioOf(mesh, 'a').power]).toEqual(['gate', 36, 17]);
  expect(warningsOf(mesh, 'gate')).toMatch(
    /a: wlan0 .*36 is for indoor use only in ES.* 23 dBm.* "placement = outdoor"/,
  );
});

test.each(['gate', 'a'])(
  'with such a config on %s, a lawful node finds it, and never sends where it waits',
  async (name) => {
    const site = european(PAIR, { gain: 8 });
    const mesh = await start(site);
    silent(mesh.host(name));
    const channels = new Set();
    const [card] = mesh.host(name === 'a' ? 'gate' : 'a').cards;
    mesh.afterSecond.push(() => channels.add(card.tuning?.channel));
    await mesh.wait(300);
    expect(mesh.parentOf('a')).toBe('gate');
    expect([channels.has(100), channels.has(36), channels.has(40)]).toEqual([true, false, false]);
  },
);

test('a network moves off indoor channels by the steps in the manual, with three minutes of outage at the most', async () => {
  const operator = generateOperatorKey();
  const site = { ...european(CHAIN, { gain: 19 }), channels: [36, 40, 100, 108, 116, 132] };
  const mesh = await start(site, { set: [`mesh.operator_key=${Buffer.from(operator.publicKey).toString('hex')}`] });
  mesh.hosts.forEach((host) => silent(host));
  await mesh.wait(100);
  let outage = 0;
  const step = async (change) => {
    change();
    outage += await secondsWithoutRoute(mesh, ['a', 'b', 'c'], 200);
  };
  for (const host of mesh.hosts) await step(() => silent(host, site.channels));
  const settings = { ...emptySettings(), serial: 1, channels: [100, 108, 116, 132] };
  await step(() => mesh.publishSettings(signSettings(settings, operator.privateKey, 'default')));
  for (const host of mesh.hosts.toReversed()) await step(() => reconfigure(host, { placement: 'outdoor', gain: 19 }));
  expect(outage).toBeLessThan(180);
  expect(mesh.stranded()).toEqual([]);
  expect(new Set(mesh.report().nodes.flatMap(({ radios }) => radios.map(({ power }) => power)))).toEqual(new Set([7]));
  expect(mesh.snapshot().settings).toMatchObject({ serial: 1, undone: null });
});

test.each([
  [-55, 80],
  [-75, 40],
  [-80, 20],
])('a link of %d dBm that is asked for 80 MHz gets %d', async (dBm, width) => {
  const mesh = await settled(siteOf([`gate/0 a/0 ${dBm}`], NZ), { set: ['interface.wlan0.width=80'] });
  expect([mesh.parentOf('a'), radioOf(mesh, 'a').width, radioOf(mesh, 'gate').width]).toEqual(['gate', width, width]);
  expect(mesh.report().problems.join().includes(`${width} MHz wide, not 80`)).toBe(width < 80);
  expect(mesh.snapshot().links[0].width).toBe(width);
});

test("a module's width, power and RTS reach the cards and the exports, and the plan then stands", () => {
  const scenario = save('pair.json', JSON.stringify(siteOf(PAIR, NZ)));
  const module = `modules.channels=${resolve('test/fixtures/planning/wide.mjs')}`;
  const { stdout, stderr } = rooftop([
    'sim',
    scenario,
    '--seconds',
    '700',
    '--json',
    '--log',
    '--out',
    'out',
    '--set',
    module,
  ]);
  const settings = { width: 80, power: 9, rts: true };
  expect(JSON.parse(stdout).nodes).toMatchObject([{ radios: [settings] }, { radios: [settings], uplink: {} }]);
  expect(stderr.match(/new plan, changing 2/g)).toHaveLength(1);
  const { nodes, links } = JSON.parse(readFileSync(`${folder}/out/topology.json`, 'utf8'));
  expect([nodes[0].properties.radios, links[0].properties]).toMatchObject([[settings], { width: 80, signal: -63 }]);
  expect(readFileSync(`${folder}/out/topology.svg`, 'utf8')).toMatch(/ch \d+\/80 · 9 dBm · RTS/);
});

test('a change of power alone keeps the link', async () => {
  const mesh = await settled(siteOf(PAIR, NZ));
  reconfigure(mesh.host('a'), { gain: 28 });
  expect(await secondsWithoutRoute(mesh, ['a'], 30)).toBe(0);
  expect(radioOf(mesh, 'a').power).toBe(radioOf(mesh, 'a').channel < 100 ? 2 : 8);
});
