import { expect, test } from 'vitest';
import { generateOperatorKey, signSettings } from '../../../agent/settings/document.js';
import { emptySettings } from '../../../agent/settings/validate.js';
import { CHAIN, settled, siteOf } from './sites.js';

const operator = generateOperatorKey();
const set = [`mesh.operator_key=${Buffer.from(operator.publicKey).toString('hex')}`];
const signed = (settings, key = operator.privateKey) =>
  signSettings({ ...emptySettings(), ...settings }, key, 'default');
const serials = (mesh) => mesh.snapshot().nodes.map(({ settingsSerial }) => settingsSerial);

test('signed settings reach every node, also one that was off during a power cut of the rest', async () => {
  const mesh = await settled(siteOf(CHAIN), { set });
  mesh.setPower('c', false);
  expect(mesh.publishSettings(signed({ serial: 5, dns: ['10.9.9.9'], lanLimit: 8 }))).toBeNull();
  await mesh.wait(5);
  for (const on of [false, true]) for (const { name } of mesh.hosts) mesh.setPower(name, on);
  await mesh.wait(60);
  expect(serials(mesh)).toEqual([5, 5, 5, 5]);
  expect(mesh.host('c').network).toMatchObject({ dns: ['10.9.9.9'], lanLimit: 8 });
});

test('an older, wrongly signed or unsigned document is refused', async () => {
  const mesh = await settled(siteOf(CHAIN), { set });
  mesh.publishSettings(signed({ serial: 5 }));
  expect(mesh.publishSettings(signed({ serial: 4 }))).toMatch(/already at 5/);
  expect(mesh.publishSettings(signed({ serial: 6 }, generateOperatorKey().privateKey))).toMatch(/not signed/);
  expect(mesh.publishSettings(Buffer.from('{"serial":7}'))).toMatch(/not signed/);
  await mesh.wait(10);
  expect(serials(mesh)).toEqual([5, 5, 5, 5]);
});

test('a node that trusts another operator cannot flood its settings onto the rest', async () => {
  const mesh = await settled(siteOf(CHAIN), { set });
  const [thief, host] = [generateOperatorKey(), mesh.host('b')];
  host.config = { ...host.config, mesh: { ...host.config.mesh, operatorKey: thief.publicKey } };
  host.startAgent();
  await mesh.wait(10);
  expect(host.agent!.publishSettings(host.now, signed({ serial: 9 }, thief.privateKey))).toBeNull();
  await mesh.wait(10);
  expect(serials(mesh)).toEqual([0, 9, 0, 0]);
});

test('the allowed channels move the mesh, and a block of a last link is reported instead', async () => {
  const mesh = await settled(siteOf(CHAIN), { set });
  mesh.publishSettings(signed({ serial: 1, channels: [44, 157], block: [['b', 'c']] }));
  await mesh.wait(60);
  expect(new Set(mesh.snapshot().links.map(({ channel }) => channel))).toEqual(new Set([44, 157]));
  expect(mesh.stranded()).toEqual([]);
  expect(mesh.snapshot().warnings.find(({ code }) => code === 'planning')?.message).toMatch(/block/i);
});

test('settings that cut a node off undo themselves', async () => {
  const mesh = await settled(siteOf(CHAIN), { set });
  mesh.publishSettings(signed({ serial: 1, dns: ['10.1.1.1'] }));
  await mesh.wait(30);
  const card = mesh.host('c').cards[0];
  const broken = [44, 157].find((channel) => channel !== card.tuning!.channel)!;
  card.faults.ignores.add(broken);
  mesh.publishSettings(signed({ serial: 2, dns: ['10.2.2.2'], channels: [broken] }));
  await mesh.wait(200);
  expect(mesh.snapshot().settings).toMatchObject({ serial: 1, undone: 2 });
  expect(mesh.stranded()).toEqual([]);
  expect(mesh.hosts.map(({ network }) => network!.dns[0])).toEqual(Array(4).fill('10.1.1.1'));
});

test("both ends of a retuned link route by the agent's view for a while, and the other nodes do not", async () => {
  const mesh = await settled(siteOf(CHAIN), { set });
  await mesh.wait(60);
  const bridging = () => mesh.hosts.filter(({ network }) => network!.bridging).map(({ name }) => name);
  const channels = () => mesh.hosts.map(({ cards }) => cards.map(({ tuning }) => tuning?.channel).join());
  const before = channels();
  const taken = mesh.snapshot().links.map(({ channel }) => channel);
  const channel = [36, 44, 149, 157, 165].find((each) => !taken.includes(each));
  mesh.publishSettings(signed({ serial: 1, pins: [{ radio: 'c/wlan0', channel }] }));
  const seconds = new Map<string, number>();
  for (let second = 0; second < 60; second++) {
    await mesh.wait(1);
    for (const name of bridging()) seconds.set(name, (seconds.get(name) ?? 0) + 1);
  }
  expect(mesh.hosts.filter((_, at) => channels()[at] !== before[at]).map(({ name }) => name)).toEqual(['b', 'c']);
  expect(Object.fromEntries(seconds)).toEqual({ b: 10, c: 10 });
});
