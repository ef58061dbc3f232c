import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { explainNode } from '../../../agent/planning/explain/node.js';
import { renderChart } from '../../../cli/compare/chart.js';
import { variantsOf } from '../../../cli/compare/variants.js';
import { runRooftop } from '../../fixtures/command.js';
import { scratchFolder } from '../../fixtures/scratch.js';
import { firstRequest, planned, sketch } from './helpers.js';

const FARMS = 'etc/scenarios/five-farms.json';
const rooftop = (...args) => runRooftop(args);

test('an explanation gives the uplink, and the reason that each other path lost', async () => {
  const lost = ['a/0 gate/1 -80', 'a/0 gate/2 -84', 'a/0 gate/3 -90', 'a/0 gate/4 -60', 'a/0 b/0 -80'];
  const site = sketch(['a/0 gate/0', 'a/1 b/0', ...lost]);
  const overrides: any = { channels: [], pins: [], prefer: [], block: [['a', 'gate/4']] };
  const request = { ...firstRequest(site), overrides, current: await planned(site, { overrides }) };
  const text = explainNode(request, 'a').join('\n');
  for (const pattern of [
    /^a sends over 0 to gate\/0 \(-60 dBm, about 53 Mbit\/s alone\)/,
    /fair share is about 27 Mbit\/s. It also carries 1 other node/,
    /\d+: capacity down [345]\d\.\d%.*shares air with the uplink of b/,
    /gate\/1 .*capacity down 89\.\d%/,
    /estimates of real downloads/,
    /gate\/2 .*only a last resort/,
    /gate\/3 .*too weak/,
    /gate\/4 .*blocked by an operator/,
    /0 to b\/0 .*would be a loop/,
  ]) {
    expect(text).toMatch(pattern);
  }
  expect(explainNode(request, site.nodes[0].id.toString(16).padStart(8, '0')).join('\n')).toBe(text);
  expect(explainNode(request, 'gate')[0]).toContain('serves 2 nodes');
  expect(explainNode(firstRequest(site), 'b')[0]).toBe('b is not in a plan yet.');
});

test('explain simulates a scenario, and suggests a name for a mistyped one', () => {
  expect(rooftop('explain', 'east', '--scenario', FARMS).stdout).toContain('east > shed > ridge > gate');
  const refusal = { status: 2, stderr: expect.stringContaining('Did you mean shed') };
  expect(rooftop('explain', 'sheed', '--scenario', FARMS)).toMatchObject(refusal);
});

test('flags for one key are alternatives, and flags for different keys combine', () => {
  const names = variantsOf(['modules.channels=single,round-robin', 'mesh.channels=1,6']).map(({ name }) => name);
  expect(names).toEqual(['default', 'channels=single mesh.channels=1,6', 'channels=round-robin mesh.channels=1,6']);
});

test('compare runs each variant on each seed, and draws them', () => {
  const folder = scratchFolder();
  const flags = ['--seeds', '2', '--seconds', '90', '--json', '--chart', join(folder, 'chart.svg')];
  const { stdout } = rooftop('compare', FARMS, '--set', 'modules.channels=single', ...flags);
  const [standard, single] = JSON.parse(stdout).comparisons[0].variants;
  expect(standard.runs.map(({ seed }) => seed)).toEqual([1, 2]);
  expect(standard.mean).toMatchObject({ mostHops: 3, singlePoints: 3 });
  expect(standard.mean.capacity).toBeGreaterThan(1.5 * single.mean.capacity);
  expect(readFileSync(join(folder, 'chart.svg'), 'utf8')).toContain('>channels=single<');
});

test('compare prints a table unless it is asked for JSON', () => {
  expect(rooftop('compare', FARMS, '--seeds', '1', '--seconds', '1').stdout).toMatch(
    /^ +capacity +range.*\ndefault +0 /m,
  );
});

test.each([
  ['--set', 'modules.links=nonesuch'],
  ['--seeds', '0'],
  ['--chart', 'no/such/folder/chart.svg'],
])('compare refuses %s %s before it runs anything', (...flag) => {
  expect(rooftop('compare', FARMS, ...flag)).toMatchObject({ status: 2, stdout: '' });
});

test('names stay text in a chart', () => {
  const groups = [{ name: '<script>', bars: [{ name: '<script>', values: [0] }] }];
  expect(renderChart({ title: '"><script>', panels: ['x'], groups })).not.toMatch(/<script|NaN/);
});
