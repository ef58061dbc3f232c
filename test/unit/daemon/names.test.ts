import { existsSync, readFileSync } from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { NamesFile } from '../../../agent/daemon/lan/names-file.js';
import { nodeNames } from '../../../agent/daemon/lan/node-names.js';
import { scratch } from '../../fixtures/dashboard/rig.js';

const node = (number, name, more = {}) => ({
  ...{ id: `0000000${number}`, name, online: true, lan: `10.0.${number}.1/24` },
  ...more,
});
const labelsOf = (name) => [...nodeNames([node(1, name)]).keys()].map((each) => each.replace('.internal', ''));

afterEach(() => vi.useRealTimers());

test.for([
  ['Shed', ['shed']],
  ["O'Brien's barn (2)", ['obriens-barn-2']],
  ['a.b #c', ['a-b-c']],
  ['Peña', ['pena', 'xn--pea-8ma']],
  ['школа', ['xn--80atdl2c']],
  ['Rooftop', []],
  ['***', []],
])('%s is named %j, and by its ID', ([name, labels]) => {
  expect(labelsOf(name)).toEqual([...labels, '00000001']);
});

test('of twins, the one in reach has the name, and then the one with the lower ID, in any order', () => {
  const shed = (nodes) => [nodes, nodes.toReversed()].map((order) => nodeNames(order).get('shed.internal'));
  expect(shed([node(1, 'shed'), node(2, 'shed')])).toEqual(['10.0.1.1', '10.0.1.1']);
  expect(shed([node(1, 'shed', { online: false }), node(2, 'shed')])).toEqual(['10.0.2.1', '10.0.2.1']);
  expect(shed([node(1, 'Shed!'), node(2, 'shed')])).toEqual(['10.0.2.1', '10.0.2.1']);
});

test("no name leads to another node's address", () => {
  const lost = node(3, 'old', { online: false, lan: '10.0.1.1/24' });
  expect([...nodeNames([node(1, '00000002'), node(2, 'rooftop'), lost, node(4, 'new', { lan: null })])]).toEqual([
    ['00000001.internal', '10.0.1.1'],
    ['00000002.internal', '10.0.2.1'],
  ]);
});

test('a restarted agent keeps the names that it finds until it has had time to hear of the nodes', async () => {
  vi.useFakeTimers();
  const host = { config: { node: { runDir: scratch()('run') } }, troubles: { set() {} } };
  const [first, hosts] = [new NamesFile(host), `${host.config.node.runDir}/names/hosts`];
  expect(existsSync(hosts)).toBe(false);
  first.follow([node(1, 'gate'), node(2, 'shed')]);
  await first.close();
  const second = new NamesFile(host);
  second.follow([node(1, 'gate', { lan: '10.0.9.1/24' })]);
  await vi.advanceTimersByTimeAsync(1000);
  expect(readFileSync(hosts, 'utf8')).toMatch(/10.0.9.1 gate.internal\n10.0.2.1 shed.internal/);
  await vi.advanceTimersByTimeAsync(60_000);
  expect(readFileSync(hosts, 'utf8')).not.toContain('shed');
  await second.close();
});
