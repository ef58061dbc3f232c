import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { generateSite } from '../../../simulator/scenario/generate.js';
import { parseScenario } from '../../../simulator/scenario/parse-scenario.js';
import { runRooftop } from '../../fixtures/command.js';
import { scratchFolder } from '../../fixtures/scratch.js';

const generate = (...args) => runRooftop(['generate', ...args], { maxBuffer: 2 ** 26 });

test('a seed keeps its site, since published figures rest on it', () => {
  const site = JSON.stringify(generateSite({ nodes: 30, seed: 2 }));
  expect(createHash('sha256').update(site).digest('hex').slice(0, 16)).toBe('108f97abfd19fbd2');
});

test('a wide site has the same roofs, with radar channels and cards that may use them', () => {
  const [narrow, wide] = [false, true].map((wide) => generateSite({ nodes: 12, wide }));
  expect(wide).toMatchObject({ paths: narrow.paths, foreign: narrow.foreign, widths: [20, 40, 80] });
  expect(wide.channels.filter((channel) => !wide.limits![channel]?.radar)).toEqual(narrow.channels);
  expect(wide.channels).toHaveLength(21);
  expect(wide.nodes.flatMap(({ radios }) => radios).every(({ radar }) => radar)).toBe(true);
});

test.each([
  [['1'], { nodes: 1 }],
  [['20', '--gateways', '3', '--band', '2.4', '--seed', '7'], { nodes: 20, gateways: 3, band: '2.4', seed: 7 }],
  [['500', '--wide'], { nodes: 500, wide: true }],
])('generate %j prints a scenario that reads back', (args, recipe: any) => {
  const { stdout } = generate(...args);
  expect(parseScenario(stdout, 'site.json')).toEqual(generateSite(recipe));
});

test.each([
  [['0'], 'from 1 to 5000'],
  [['5001'], 'from 1 to 5000'],
  [['many'], 'is not a number'],
  [['5', '--gateways', '6'], 'Give 5 or fewer'],
  [['5', '--band', '6'], '--band'],
  [['5', '--band', '2.4', '--wide'], 'Leave out --wide'],
  [['5', '--out', 'no/such/folder/site.json'], 'Name another file'],
])('generate %j is refused', (args, words) => {
  expect(generate(...args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(words) });
});

test('a file is replaced only by force', () => {
  const folder = scratchFolder();
  const file = join(folder, 'site.json');
  writeFileSync(file, 'mine');
  expect(generate('3', '--out', file)).toMatchObject({ status: 2, stderr: expect.stringContaining('--force') });
  expect(readFileSync(file, 'utf8')).toBe('mine');
  expect(generate('3', '--out', file, '--force')).toMatchObject({ status: 0, stdout: '' });
  expect(readFileSync(file, 'utf8')).toBe(generate('3').stdout);
});
