import { expect, test } from 'vitest';
import { scoreReport } from '../../../simulator/scoring/capacity.js';
import { parseScenario } from '../../../simulator/scenario/parse-scenario.js';
import { settled, siteOf } from './sites.js';

const HOUSES = ['a', 'b', 'c'];

/** Three houses in a row between two gateways, as a scenario file gives them. */
function row(lines: Record<string, object>, events: object[] = []) {
  const site = siteOf(['gateWest/0 a/0', 'a/1 b/0', 'b/1 c/0', 'c/1 gateEast/0']);
  const nodes = site.nodes.map((node) => ({ ...node, ...lines[node.name] }));
  return parseScenario(JSON.stringify({ ...site, nodes, events }), 'row.json');
}

/** Where each house's packets leave the mesh, by the routes in force. */
function exits(mesh) {
  const exit = (name) => (mesh.parentOf(name) ? exit(mesh.parentOf(name)) : name);
  return HOUSES.map(exit);
}

test.each(['frr', 'native'])(
  'with %s, even the house next to a slow line is routed to the fast one',
  async (routing) => {
    const site = row({ gateWest: { speed: 2 }, gateEast: { speed: '100/20' } });
    const mesh = await settled(site, { set: [`modules.routing=${routing}`] });
    expect(exits(mesh)).toEqual(HOUSES.map(() => 'gateEast'));
    mesh.setPower('gateEast', false);
    await mesh.wait(60);
    expect(exits(mesh)).toEqual(HOUSES.map(() => 'gateWest'));
    expect(scoreReport(site, mesh.report()).capacity).toBeLessThan(2 / 3);
  },
);

test('a backup gateway carries nothing until the main one is offline, and stands back when that returns', async () => {
  const site = row({ gateWest: { backup: true } }, [
    { at: 80, offline: 'gateEast' },
    { at: 160, online: 'gateEast' },
  ]);
  const mesh = await settled(site);
  for (const [seconds, serving, idle] of [
    [79, 'gateEast', 'gateWest'],
    [110, 'gateWest', 'gateEast'],
    [190, 'gateEast', 'gateWest'],
  ] as const) {
    await mesh.runUntil(seconds);
    expect(exits(mesh), `at ${seconds} s`).toEqual(HOUSES.map(() => serving));
    expect([...scoreReport(site, mesh.report()).rates.keys()].sort()).toEqual([...HOUSES, idle]);
  }
});

test('a speed must be one, and belongs to a gateway', () => {
  expect(() => row({ a: { speed: 5 } })).toThrow(/only a gateway has a line/);
  expect(() => row({ gateWest: { speed: '5/4/3' } })).toThrow(/as 50\/10/);
});
