import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import * as lab from './lab/index.mjs';

/** A site from its paths, such as `'gate/wlan0 relay/wlan0'`. Nodes whose names start with "gate" are gateways. */
function site(...paths) {
  const radios = [...new Set(paths.flatMap((path) => path.split(' ')))].map((radio) => radio.split('/'));
  return {
    country: 'NZ',
    channels: [1, 6, 11],
    nodes: [...new Set(radios.map(([node]) => node))].map((name) => ({
      name,
      gateway: name.startsWith('gate'),
      radios: radios.filter(([node]) => node === name).map(([, radio]) => ({ name: radio, band: '2.4' })),
    })),
    paths: paths.map((path) => path.split(' ')).map(([a, b]) => ({ a, b, rssi: -60 })),
  };
}

const inEarshot = (...nodes) =>
  site(...nodes.flatMap((a, i) => nodes.slice(i + 1).map((b) => `${a}/wlan0 ${b}/wlan0`)));

const valley = site(
  'gate/wlan0 relay/wlan0',
  'relay/wlan1 house/wlan0',
  'relay/wlan1 late/wlan0',
  'house/wlan0 later/wlan0',
);
const street = inEarshot('gate', 'house', 'stranger');
const border = inEarshot('gate-east', 'gate-west', 'east', 'mover');

let vm;
beforeAll(async () => {
  vm = await lab.bootVm({ radios: lab.radiosFor(valley, street, border), cores: lab.ALL_CORES });
});
afterAll(() => vm?.close());

async function build(scenario, options, context) {
  const mesh = await lab.scenarioMesh(vm, scenario, options);
  mesh.endWith(context);
  return mesh;
}

async function settle(mesh, names) {
  await mesh.waitUntilConnected({ names, seconds: 180 });
  const snapshot = await lab.waitUntilSettled(mesh, mesh.nodes[names[0]], { names });
  await mesh.waitUntilConnected({ names });
  return snapshot;
}

const plannerOf = (snapshot) => snapshot.nodes.find((node) => node.id === snapshot.planner)?.name;

describe.concurrent('on radios', { timeout: 600_000 }, () => {
  test('a late node joins a settled mesh, and so does another after the planner has died', async (context) => {
    const mesh = await build(valley, {}, context);
    const { gate, house } = mesh.nodes;
    await mesh.start(['gate', 'relay', 'house']);
    const first = await settle(mesh, ['gate', 'relay', 'house']);
    expect(first.nodes.flatMap((node) => node.radios.map((radio) => radio.state))).not.toContain('idle');
    const address = await house.address();

    await mesh.start(['late']);
    expect(plannerOf(await settle(mesh, ['gate', 'relay', 'house', 'late']))).toBe('gate');
    expect((await mesh.nextHops()).late).toEqual({ radio: 'wlan0', to: 'relay/wlan1' });

    await gate.powerOff();
    await mesh.start(['later']);
    const survivors = ['house', 'relay', 'late', 'later'];
    await mesh.waitUntilConnected({ names: survivors, seconds: 180 });
    expect(survivors).toContain(plannerOf(await house.snapshot()));
    expect(await house.address()).toBe(address);
  });

  test('SAE links carry traffic, and a node with the wrong key gets nothing and says why', async (context) => {
    const mesh = await build(street, { config: { mesh: { encryption: 'sae' } } }, context);
    const { house, stranger } = mesh.nodes;
    await stranger.configure({ mesh: { key: lab.newKey() } });
    await mesh.start();
    await settle(mesh, ['gate', 'house']);

    expect(await house.ping(lab.OUTSIDE, { seconds: 5 })).toBe(true);
    // Management frames are protected only once the peers have agreed on keys.
    expect(await house.run('iw dev wlan0 station dump')).toMatch(/authorized:\s+yes[^]*MFP:\s+yes/);
    const blamesKey = async () => (await stranger.snapshot()).warnings.some((warning) => warning.code === 'wrong-key');
    await mesh.waitFor('the stranger to blame its key', blamesKey, { every: 4 });
    expect(await stranger.addresses()).toEqual([]);
    expect(await stranger.routes()).toEqual([]);
  });

  test('two domains in earshot form two meshes, and a node that switches moves across', async (context) => {
    const domains = {
      mesh: { key: null },
      'domain.east': { key: lab.newKey(), pool: '10.0.0.0/12' },
      'domain.west': { key: lab.newKey(), pool: '10.16.0.0/12' },
    };
    const mesh = await build(border, { routing: 'native', config: domains }, context);
    const { mover } = mesh.nodes;
    for (const node of mesh.all)
      await node.configure({ node: { domain: node.name.includes('east') ? 'east' : 'west' } });
    await mesh.start();
    const [east, west] = await Promise.all([settle(mesh, ['east', 'gate-east']), settle(mesh, ['mover', 'gate-west'])]);

    expect([east.domain, west.domain]).toEqual(['east', 'west']);
    expect(east.nodes.map((node) => node.name)).toEqual(['east', 'gate-east']);
    expect(west.nodes.map((node) => node.name)).toEqual(['gate-west', 'mover']);
    expect([...east.warnings, ...west.warnings].map((warning) => warning.code)).not.toContain('wrong-key');
    const inEast = /^10\.(\d|1[0-5])\./;
    expect(await mover.address()).not.toMatch(inEast);

    await mover.rooftop('domain', 'switch', 'east');
    await mover.agent.kill();
    mover.startAgent();

    await mesh.waitUntilConnected({ names: ['mover', 'east', 'gate-east'], seconds: 180 });
    for (const { address } of await mover.addresses()) expect(address).toMatch(inEast);
    expect((await mesh.nextHops()).mover.to).toMatch(/^(gate-)?east\//);
  });
});
