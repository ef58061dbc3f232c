import { describe, expect, test } from 'vitest';
import { activity, findClash } from '../../../bench/chaos/watch.js';
import { generateSite } from '../../../simulator/scenario/generate.js';
import { SOAK } from '../soak.js';
import { CHAIN, example, settled, siteOf, start } from './sites.js';

const cellsOf = (report) => {
  const cells = new Map();
  for (const { cell, channel, address } of report.nodes.flatMap(({ radios }) => radios)) {
    if (address) cells.set(cell, { channel, size: (cells.get(cell)?.size ?? 0) + 1 });
  }
  return [...cells.values()];
};

describe('from a cold start', () => {
  test('three nodes with two radios each make three pairs on three channels', async () => {
    const cells = cellsOf((await settled(example('office-2-2-2'))).report());
    expect(cells.map(({ size }) => size)).toEqual([2, 2, 2]);
    expect(new Set(cells.map(({ channel }) => channel))).toEqual(new Set([1, 6, 11]));
  });

  test('three nodes with one radio each share a cell, and look-alikes stay foreign', async () => {
    const mesh = await settled(example('office-1-1-1'));
    expect(cellsOf(mesh.report()).map(({ size }) => size)).toEqual([3]);
    const { local } = mesh.viewFrom('b');
    expect(local.neighbours.map(({ name }) => name).sort()).toEqual(['a', 'c']);
    expect(local.foreign.map(({ essid }) => essid)).toEqual(expect.arrayContaining(['mesh-printer', 'mesh-lab']));
  });

  const wext = ['interface.wlan0.driver=wext', 'interface.wlan1.driver=wext'];
  test.each([
    ['802.11s', []],
    ['wireless extensions', wext],
    ['native routing', ['modules.routing=native']],
  ])('five farms avoid the weak short cut, with %s', async (_name, set) => {
    const mesh = await settled(example('five-farms'), { set });
    expect(['ridge', 'shed', 'north', 'east'].map(mesh.parentOf)).toEqual(['gate', 'ridge', 'shed', 'shed']);
    expect(mesh.report().connectedAt).toBeLessThan(60);
  });

  test('old cards that find each other at once still learn of a busy channel, and keep off it', async () => {
    const heardBy = { 'gate/wlan0': -50, 'shed/wlan0': -50 };
    const foreign = [{ essid: 'farmhouse', mode: 'ap', channel: 36, busy: 0.6, heardBy }];
    const mesh = await settled(siteOf(['gate/0 shed/0'], { foreign }), { set: wext });
    for (const name of ['gate', 'shed'])
      expect(mesh.viewFrom(name).local.foreign).toMatchObject([{ essid: 'farmhouse' }]);
    expect(cellsOf(mesh.report())).toEqual([{ size: 2, channel: expect.not.toBeOneOf([36]) }]);
  });

  test('thirty roofs route along their planned uplinks within a minute, on little control traffic', async () => {
    const mesh = await start(generateSite({ nodes: 30, gateways: 2, seed: 5 }));
    await mesh.wait(125);
    const report = mesh.report();
    expect(report.connectedAt).toBeLessThan(60);
    expect(report.controlBytesPerRadioSecond).toBeLessThan(150);
    expect(findClash(mesh)).toBeNull();
    const { nodes } = mesh.snapshot();
    const planned = nodes.map(({ uplink }) => nodes.find(({ id }) => id === uplink?.node)?.name ?? null);
    expect(nodes.map(({ name }) => mesh.parentOf(name))).toEqual(planned);
  });

  test.each([
    [0.01, 'wlan0'],
    [0.5, 'wlan1'],
  ])(
    'a strong path that loses %d of its packets, beside a weaker clean one, makes %s the uplink',
    async (loss, radio) => {
      const mesh = await start(siteOf(['gate/0 far/0 -50', 'gate/1 far/1 -68']));
      mesh.host('gate').cards[0].reaches[0].loss = loss;
      await mesh.wait(70);
      expect(mesh.node('far').uplink!.radio).toBe(radio);
    },
  );

  test('a path that works in one direction only is never a link', async () => {
    const mesh = await start(siteOf(['gate/0 far/0 -50', 'gate/1 relay/0 -78', 'relay/1 far/1 -78']));
    mesh.host('far').cards[0].reaches[0].cut = true;
    await mesh.wait(90);
    expect(mesh.parentOf('far')).toBe('relay');
  });

  test('a node whose only path is poor is connected all the same, and stays so', async () => {
    const mesh = await start(siteOf(['gate/0 a/0', 'a/1 far/0 -84']));
    await mesh.wait(300);
    const before = mesh.host('far').tally.retunes;
    await mesh.wait(1200);
    expect(mesh.parentOf('far')).toBe('a');
    expect(mesh.host('far').tally.retunes).toBe(before);
    expect(mesh.snapshot().warnings.map(({ code }) => code)).toContain('weak-link');
  });

  test('a cable joins nodes on two bands into one mesh', async () => {
    const site = siteOf(['gate/0 a/0', 'b/0 c/0'], { channels: [1, 6, 36, 44], wires: [{ a: 'a/eth0', b: 'b/eth0' }] });
    for (const node of site.nodes.slice(2)) node.radios[0].band = '2.4';
    for (const node of site.nodes.slice(1, 3)) node.radios.push({ name: 'eth0', band: 'wired' });
    const mesh = await settled(site);
    expect(['a', 'b', 'c'].map(mesh.parentOf)).toEqual(['gate', 'a', 'b']);
    expect(mesh.node('b').radios[1]).toMatchObject({ channel: null, address: expect.stringMatching(/\/31$/) });
  });

  test('a mesh with no gateway still links and numbers its nodes', async () => {
    const mesh = await settled(siteOf(['a/0 b/0', 'b/1 c/0']));
    expect(mesh.snapshot().links.map(({ role, state }) => `${role} ${state}`)).toEqual(['uplink up', 'uplink up']);
    expect(mesh.snapshot().warnings[0].code).toBe('no-gateway');
  });

  test('a node that opts out leaves the planning to another', async () => {
    const mesh = await start(siteOf(CHAIN));
    mesh.host('gate').config.node.planner = false;
    await mesh.wait(70);
    expect(mesh.stranded()).toEqual([]);
    expect(mesh.host('gate').tally.plans).toBe(0);
  });

  test('nodes with routing that cannot work together say so, and do not link', async () => {
    const mesh = await settled(siteOf(['gate/0 a/0']));
    (mesh as any).world.agentOptions.routing = { name: 'native', family: 'native', needsTopology: true };
    mesh.host('a').startAgent();
    await mesh.wait(60);
    for (const name of ['gate', 'a']) {
      expect(mesh.viewFrom(name).warnings.map(({ code }) => code)).toContain('routing-mismatch');
      expect(mesh.viewFrom(name).links.filter(({ state }) => state !== 'down')).toEqual([]);
    }
  });
});

test.each([SOAK ? 24 : 4])(
  'a settled mesh makes no retune, routing reload or disk write in %d hours',
  async (hours) => {
    const mesh = await start(example('five-farms'));
    await mesh.wait(400);
    const before = activity(mesh);
    for (let hour = 0; hour < hours; hour++) {
      await mesh.wait(3600);
      // In one piece, the day could outlast Vitest's wait for a busy worker.
      await new Promise(setImmediate);
    }
    expect(activity(mesh)).toBe(before);
    expect(mesh.stranded()).toEqual([]);
  },
);

test('one seed gives one run, however it is cut into steps', async () => {
  const packetsOf = async (seed, stops) => {
    const mesh = await start(example('five-farms'), { seed });
    const packets: string[] = [];
    mesh.air.tap = (_card, _to, bytes) => packets.push(bytes.toString('base64'));
    for (const stop of stops) {
      await mesh.runUntil(stop);
      mesh.report();
    }
    return packets;
  };
  const [short, long, other] = [await packetsOf(7, [40]), await packetsOf(7, [13.3, 27, 80]), await packetsOf(8, [40])];
  expect(long.slice(0, short.length)).toEqual(short);
  expect(other).not.toEqual(short);
});
