import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { defaultConfig } from '../../../agent/config/load.js';
import { describeComparisons } from '../../../cli/compare/present.js';
import { summarise } from '../../../cli/sim/summary.js';
import { readScenario } from '../../../simulator/scenario/read-scenario.js';
import { readJsonScenario } from '../../fixtures/scenario-file.js';
import { Simulation } from '../../../simulator/simulation.js';
import { runRooftop } from '../../fixtures/command.js';
import { suiteFolder } from '../../fixtures/scratch.js';

const FARMS = 'etc/scenarios/five-farms.json';
const folder = suiteFolder();
const rooftop = (...args) => runRooftop(args);
const sim = (...args) => rooftop('sim', ...args);
const readTimeline = (file) =>
  readFileSync(file, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

test('--json prints one report, and --out gets configs and pictures that agree with it', () => {
  const out = join(folder, 'farms');
  const { status, stdout } = sim(FARMS, '--json', '--out', out);
  expect(status).toBe(0);
  const report = JSON.parse(stdout);
  const shed = report.nodes.find(({ name }) => name === 'shed');
  expect(shed.uplink).toEqual({ radio: 'wlan0', to: 'ridge/wlan0' });
  expect(report.seconds).toBeGreaterThan(report.settledAt);
  expect(readFileSync(join(out, 'shed/ospfd.conf'), 'utf8')).toContain(`router-id ${shed.address.split('/')[0]}`);
  for (const file of ['topology.svg', 'topology.dot'])
    expect(readFileSync(join(out, file), 'utf8')).toContain(shed.radios[0].cell);
  expect(JSON.parse(readFileSync(join(out, 'topology.json'), 'utf8')).nodes).toHaveLength(5);
});

test('a run that ends before anyone has a plan reports just that', () => {
  const report = JSON.parse(sim(FARMS, '--json', '--seconds', '0', '--out', join(folder, 'early')).stdout);
  expect(report).toMatchObject({ seconds: 0, connectedAt: null });
  expect(report.nodes.map(({ address }) => address)).toEqual(Array(5).fill(null));
});

test("a node's name cannot take the place of a picture", () => {
  const scenario = join(folder, 'dots.json');
  writeFileSync(scenario, readFileSync(FARMS, 'utf8').replaceAll('"east', '"topology.svg'));
  const out = join(folder, 'inner', 'out');
  const { status, stderr } = sim(scenario, '--seconds', '60', '--out', out);
  expect(status).toBe(0);
  // A slow machine gets progress lines.
  expect(stderr.replace(/^simulated .* have a route\n/gm, '')).toBe('');
  expect(readdirSync(out)).toEqual(expect.arrayContaining(['topology%2esvg', 'topology.svg']));
});

test.each([
  [['--seconds', '-3'], /--seconds must be a number/],
  [['--seed', '1.5'], /--seed must be a whole number/],
  [['--set', 'modules.links=nonsense'], /nonsense/],
  [['--serve', 'here:there'], /HOST:PORT/],
  [['--timeline', 'etc'], /Name another file/],
  [['--out', FARMS], /Name another folder/],
])('%j is refused with the reason', (flags, reason) => {
  const { status, stderr, stdout } = sim(FARMS, ...flags);
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toMatch(reason);
});

test.each([
  ['sim', '--timeline'],
  ['compare', '--chart'],
])('%s %s does not write over the scenario', (command, flag) => {
  const [scenario, text] = [join(folder, 'mine.json'), readFileSync(FARMS, 'utf8')];
  writeFileSync(scenario, text);
  const { status, stderr } = rooftop(command, scenario, '--seconds', '1', flag, `${folder}/./mine.json`);
  expect([status, readFileSync(scenario, 'utf8')]).toEqual([2, text]);
  expect(stderr).toContain('Name another file');
});

test("a run lasts the scenario's seconds, and its timeline ends in the reported state", () => {
  const [scenario, file] = [join(folder, 'timed.json'), join(folder, 'timeline.jsonl')];
  writeFileSync(scenario, JSON.stringify({ ...JSON.parse(readFileSync(FARMS, 'utf8')), seconds: 90 }));
  const report = JSON.parse(sim(scenario, '--json', '--timeline', file).stdout);
  expect(report).toMatchObject({ seconds: 90, outagePercent: null });
  const entries = readTimeline(file);
  const times = entries.map(({ at }) => at);
  expect(times).toEqual(times.toSorted((a, b) => a - b));
  for (const { name, uplink, radios } of report.nodes) {
    const states = entries.filter(({ node }) => node === name).map((entry) => [entry.uplink, entry.radios]);
    expect(states.at(-1)).toEqual([uplink, radios]);
    states.forEach((state, index) => expect(state).not.toEqual(states[index - 1]));
  }
  expect(sim(scenario, '--seconds', '30').stdout).toMatch(/after 30 simulated seconds[^]*counted from 600 s on/);
});

test('sim and compare give the same figures for the same made-up weather', () => {
  const flags = [FARMS, '--weather', '--seconds', '720'];
  const report = JSON.parse(sim(...flags, '--json').stdout);
  const { comparisons } = JSON.parse(rooftop('compare', ...flags, '--seeds', '1', '--json').stdout);
  const { outagePercent, longestOutage, retunesPerRadioDay } = report;
  const { mean } = comparisons[0].variants[0];
  expect(mean).toMatchObject({ outagePercent, longestOutage, retunesPerRadioDay });
  expect(mean.meanCapacity).toBeGreaterThan(0);
  expect(describeComparisons(comparisons, 1)).toMatch(
    new RegExp(`outage %.*\\ndefault +${outagePercent} +${longestOutage} `),
  );
  expect(summarise(readJsonScenario(FARMS), report)).toContain(
    `outage ${outagePercent}%, ${longestOutage} s at the longest`,
  );
});

test('a gateway that goes offline routes through the other, and is a gateway again once it is online', () => {
  const radios = [{ name: 'wlan0', band: '5' }];
  const scenario = join(folder, 'offline.json');
  const site = {
    channels: [149, 157],
    nodes: ['fibre', 'lte'].map((name) => ({ name, gateway: true, radios })),
    paths: [{ a: 'fibre/wlan0', b: 'lte/wlan0', rssi: -60 }],
    events: [
      { at: 200, offline: 'fibre' },
      { at: 400, online: 'fibre' },
    ],
  };
  writeFileSync(scenario, JSON.stringify(site));
  const timeline = join(folder, 'offline.jsonl');
  const { nodes } = JSON.parse(sim(scenario, '--json', '--seconds', '900', '--timeline', timeline).stdout);
  const whileOffline = readTimeline(timeline).findLast(({ node, at }) => node === 'fibre' && at <= 390);
  expect([whileOffline.uplink, nodes[0].uplink]).toEqual([{ radio: 'wlan0', to: 'lte/wlan0' }, null]);
});

describe('the summary', () => {
  async function run(scenario, seconds) {
    const simulation = await Simulation.create(scenario, { seed: 1, config: defaultConfig() });
    await simulation.runUntil(seconds);
    const report = simulation.report();
    await simulation.close();
    return { report, summary: summarise(scenario, report) };
  }
  const weak = readJsonScenario('test/fixtures/scenarios/barely-connected.json');
  const strong = { ...weak, paths: [{ ...weak.paths[0], rssi: -60 }] };

  test('counts the nodes when some have no route', async () => {
    const scenario = await readScenario('test/fixtures/site-lists/out-of-reach.csv', { warn: () => {} });
    expect((await run(scenario, 120)).summary).toMatch(/^1 of 2 connected;[^]*^Out of reach of any gateway: barn$/m);
  });

  test('does not call a node with an uplink out of reach', async () => {
    const { report, summary } = await run(weak, 300);
    expect(report).toMatchObject({
      unreachable: [],
      barelyConnected: ['far'],
      nodes: [{}, { uplink: { to: 'gw/wlan0' } }],
    });
    expect(summary).toMatch(/^2 of 2 connected, 1 of them barely;[^]*loses most packets: far$/m);
    expect(summary).not.toContain('Out of reach');
  });

  test.each([
    [[], /^All connected after/m],
    [[{ at: 100, down: 'far' }], /^far .*\(off\)[^]*^1 of 2 connected;[^]*^Switched off: far$/m],
    [[{ at: 100, offline: 'gw' }], /^gw .*\(no route\)[^]*^0 of 2 connected;/m],
  ])('speaks of the end of the run, after %j', async (events, text) => {
    expect((await run({ ...strong, events }, 150)).summary).toMatch(text);
  });
});
