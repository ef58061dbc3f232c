import { expect, test } from 'vitest';
import { explainNode } from '../../../agent/planning/explain/node.js';
import { chooseAccessMoves } from '../../../agent/topology/access/channels.js';
import { CAPABILITY } from '../../../agent/topology/capabilities.js';
import { seededRandom } from '../../../modules/random.js';
import { CHAIN, siteOf, start } from './sites.js';

/** Every node has Wi-Fi at 2.4 GHz, and links in `band`. */
function housesOf(lines: string[], band, extra = {}) {
  const site = siteOf(lines, { ...(band === '2.4' && { channels: [1, 6, 11] }), ...extra });
  const nodes = site.nodes.map((node) => ({
    ...node,
    radios: node.radios.map((radio) => ({ ...radio, band })),
    access: [{ name: 'ap0', band: '2.4' as const }],
  }));
  return { ...site, nodes };
}
const wifiOf = (mesh, name) => mesh.host(name).access[0].channel;
const linksOf = (mesh, name) => mesh.node(name).radios.map(({ channel }) => channel);
const moves = (mesh) => mesh.hosts.reduce((sum, { access }) => sum + access[0].moves, 0);

test('a house has Wi-Fi before any plan, then clear of its own links, and keeps its channel through restarts', async () => {
  const site = housesOf(CHAIN, '2.4');
  const mesh = await start(site);
  const names = site.nodes.map(({ name }) => name);
  await mesh.wait(8);
  for (const name of names) expect([mesh.node(name).address, wifiOf(mesh, name)]).toEqual([null, expect.any(Number)]);
  await mesh.wait(200);
  for (const name of names) expect(linksOf(mesh, name), name).not.toContain(wifiOf(mesh, name));
  expect(mesh.lines.join('\n')).toMatch(/the planner moves ap0/);
  // The gateway has two channels left, and takes the one that its neighbour's other link does not have.
  expect(linksOf(mesh, 'a')).not.toContain(wifiOf(mesh, 'gate'));
  expect(mesh.viewFrom('c').nodes.find(({ name }) => name === 'a')!.access![0].channel).toBe(wifiOf(mesh, 'a'));
  const explained = explainNode(mesh.planRequest(), 'a').join('\n');
  expect(explained).toContain(`The Wi-Fi on ap0 is on channel ${wifiOf(mesh, 'a')}.`);
  expect(explained).toContain(`  ${linksOf(mesh, 'a')[0]}: shared with the link on a/wlan0`);
  // The mesh's radios see the beacons next to them, and do not take those for a foreign network.
  expect(mesh.viewFrom('a').local.foreign).not.toEqual([]);
  expect(mesh.planRequest().site.radios.flatMap(({ busy }) => busy)).toEqual([]);

  const before = moves(mesh);
  for (const name of ['gate', 'b']) {
    mesh.stopAgent(mesh.host(name));
    mesh.host(name).startAgent();
    await mesh.wait(150);
  }
  expect(moves(mesh)).toBe(before);
});

test('neighbours take different channels, and keep off one that a foreign network fills', async () => {
  const foreign = [{ essid: 'pub', mode: 'ap', channel: 6, busy: 0.7, heardBy: { 'gate/wlan0': -60, 'a/wlan0': -60 } }];
  const mesh = await start(housesOf(['gate/0 a/0'], '5', { foreign }));
  await mesh.wait(150);
  expect([wifiOf(mesh, 'gate'), wifiOf(mesh, 'a')].sort()).toEqual([1, 11]);
});

test('under a planner that knows nothing of Wi-Fi, a node gets out of the way by itself', async () => {
  const site = housesOf(['gate/0 a/0'], '2.4');
  const mesh = await start(site);
  mesh.host('a').config.node.planner = false;
  await mesh.wait(150);
  const [gate, a] = ['gate', 'a'].map((name) => (mesh.host(name).agent as any).machines);
  const describe = gate.records.describe.bind(gate.records);
  gate.records.describe = () => ({ ...describe(), capabilities: describe().capabilities & ~CAPABILITY.access });
  gate.access.run = () => {};
  gate.records.reviewSoon();
  a.access.take({ node: a.env.id, radio: 'ap0', channel: linksOf(mesh, 'a')[0] }, 'the test');
  await mesh.wait(30);
  expect(linksOf(mesh, 'a')).toContain(wifiOf(mesh, 'a'));
  await mesh.waitForLog(/^a: this node moves ap0/, 100);
  expect(linksOf(mesh, 'a')).not.toContain(wifiOf(mesh, 'a'));
});

test('on any site the moves come to an end, on lawful channels, and on no link that could be avoided', () => {
  const random = seededRandom(1);
  const pick = (list) => list[Math.floor(random() * list.length)];
  for (let round = 0; round < 100; round++) {
    const rival = (kind) => ({ name: 'x', kind, covers: [pick([1, 6, 11])] });
    const site = Array.from({ length: 8 }, (_, node) => ({
      ...{ node, radio: 'ap0', channels: pick([[1, 6, 11], [1, 6, 11], [6]]), channel: pick([null, 1, 13]) },
      rivals: [rival('own'), rival(pick(['own', 'idle'])), rival('neighbour'), rival('neighbour')],
      ...{ peers: [] as number[], busy: [{ channel: pick([1, 6, 11]), share: random() }] },
    }));
    for (const a of site)
      for (const b of site.slice(0, a.node).filter(() => random() < 0.5))
        [a, b].forEach((end) => end.peers.push(a.node + b.node - end.node));
    let rounds = 0;
    for (let made; (made = chooseAccessMoves(site, () => true)).length > 0;) {
      for (const { node, channel } of made) site[node].channel = channel;
      expect(++rounds).toBeLessThan(10);
    }
    for (const { channels, channel, rivals } of site) {
      const own = rivals.flatMap(({ kind, covers }) => (kind === 'own' && channels.length > 1 ? covers : []));
      expect(channels.filter((one) => !own.includes(one))).toContain(channel);
    }
  }
});
