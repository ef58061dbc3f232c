import { expect, test } from 'vitest';
import { explainNode } from '../../../agent/planning/explain/node.js';
import { parseScenario } from '../../../simulator/scenario/parse-scenario.js';
import { FORMATS } from '../../../web/exports/formats.js';
import { meshviewer } from '../../fixtures/web/readers.js';
import { settled, siteOf } from './sites.js';

/** A site with tunnels as well, each given as `[node, node, milliseconds]`. */
function islands(lines: string[], tunnels: [string, string, number][], changes = {}) {
  const site = siteOf(lines);
  const nodes = site.nodes.map((node) => ({ ...node, ...changes[node.name] }));
  const wires = [];
  for (const [index, [a, b, tunnel]] of tunnels.entries()) {
    const name = `tun${index}`;
    for (const end of [a, b]) nodes.find((node) => node.name === end).radios.push({ name, band: 'wired', tunnel });
    wires.push({ a: `${a}/${name}`, b: `${b}/${name}` });
  }
  return parseScenario(JSON.stringify({ ...site, nodes, wires }), 'islands.json');
}

const exitOf = (mesh, name) => (mesh.parentOf(name) ? exitOf(mesh, mesh.parentOf(name)) : name);

test.each(['frr', 'native'])(
  'with %s, an island takes three hops and a poor link to its own backup gateway, and the tunnel only when that is gone',
  async (routing) => {
    const lines = ['gateHub/0 x/0', 'gateFar/0 a/0 -84', 'a/1 b/0', 'b/1 c/0'];
    const site = islands(lines, [['gateHub', 'c', 5]], { gateFar: { backup: true }, gateHub: { speed: 500 } });
    const mesh = await settled(site, { set: [`modules.routing=${routing}`] });
    await mesh.wait(50);
    expect(mesh.viewFrom('x').nodes.filter(({ online }) => online)).toHaveLength(6);
    expect(['a', 'b', 'c', 'x'].map((name) => exitOf(mesh, name))).toEqual([
      'gateFar',
      'gateFar',
      'gateFar',
      'gateHub',
    ]);
    const { agent, now } = mesh.host('c');
    expect(explainNode(agent.planRequest(now), 'c').join('\n')).toMatch(/a tunnel, 5 ms.*only a last resort/);

    mesh.setPower('gateFar', false);
    await mesh.wait(40);
    expect(['a', 'b', 'c'].map((name) => exitOf(mesh, name))).toEqual(['gateHub', 'gateHub', 'gateHub']);
    mesh.setPower('gateFar', true);
    // So faint a link takes minutes to be found again.
    await mesh.wait(300);
    expect(['a', 'b', 'c'].map((name) => exitOf(mesh, name))).toEqual(['gateFar', 'gateFar', 'gateFar']);
  },
);

test('of two tunnels, an island with no gateway takes the quicker, which also costs less', async () => {
  const tunnels = [
    ['gateSlow', 'a', 180],
    ['gateQuick', 'b', 20],
  ];
  const mesh = await settled(islands(['gateSlow/0 gateQuick/0', 'a/0 b/0'], tunnels));
  await mesh.wait(30);
  expect([exitOf(mesh, 'a'), exitOf(mesh, 'b')]).toEqual(['gateQuick', 'gateQuick']);
  const { nodes, links } = mesh.viewFrom('a');
  const cost = (name) => nodes.find((node) => node.name === name).radios.find(({ tunnel }) => tunnel).cost;
  expect(cost('a') - cost('b')).toBeGreaterThanOrEqual(1600);
  const seen = links.filter(({ tunnel }) => tunnel).map(({ tunnel, role, rate }) => [tunnel.roundTrip, role, rate]);
  expect(seen.sort()).toEqual([
    [180, 'backup', null],
    [20, 'uplink', null],
  ]);
});

test('every picture and export tells a tunnel from a radio link', async () => {
  const mesh = await settled(islands(['gate/0 a/0', 'far/0 b/0'], [['gate', 'far', 35]]));
  await mesh.wait(30);
  const render = (format) => FORMATS[format].render(mesh.viewFrom('gate'));
  for (const picture of ['svg', 'dot']) expect(await render(picture), picture).toMatch(/tunnel.*35 ms/s);
  const types = meshviewer.parse(JSON.parse(await render('meshviewer'))).links.map(({ type }) => type);
  expect(types.sort()).toEqual(['vpn', 'wifi', 'wifi']);
  const { links } = JSON.parse(await render('netjson'));
  expect(links.map(({ properties }) => properties).filter(({ tunnel }) => tunnel)).toMatchObject([
    { round_trip: 35, channel: null, rate: null },
  ]);
  expect((await render('prometheus')).match(/(?<=^rooftop_link_round_trip_seconds\{.*\} ).*/gm)).toEqual(['0.035']);
});

test('only a wired port can be a tunnel', () => {
  const site = siteOf(['gate/0 a/0']);
  site.nodes[0].radios[0].tunnel = 20;
  expect(() => parseScenario(JSON.stringify(site), 'site.json')).toThrow(/a radio cannot be a tunnel/);
});
