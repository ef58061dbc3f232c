// Who has Internet and why not, as every agent tells it.
import { expect, test } from 'vitest';
import { networkOf } from '../../../modules/ipv4.js';
import { CHAIN, RING, settled, SHARED_KEY, siteOf, SPARE_PATH } from './sites.js';

const causes = (mesh, viewer) =>
  Object.fromEntries(mesh.viewFrom(viewer).nodes.map(({ name, internet }) => [name, internet.cause?.message ?? null]));
const warnings = (mesh, viewer, code) =>
  mesh.viewFrom(viewer).warnings.flatMap((warning) => (warning.code === code ? warning.message : []));

function tell(mesh, name, input) {
  const host = mesh.host(name);
  host.agent.handle(host.now, input);
  host.drain();
}

test('both sides of a dead relay name it', async () => {
  const mesh = await settled(siteOf(CHAIN));
  expect(causes(mesh, 'c')).toEqual({ gate: null, a: null, b: null, c: null });
  mesh.setPower('a', false);
  await mesh.wait(10);
  expect(causes(mesh, 'gate')).toEqual({ gate: null, a: 'a is down', b: 'a is down', c: 'a is down' });
  await mesh.wait(600);
  expect(causes(mesh, 'c')).toMatchObject({ a: 'a is down', b: 'a is down', c: 'a is down' });
});

test('the last gateway offers its dead line, and every house says that it is dead', async () => {
  const mesh = await settled(siteOf(['gate1/0 a/0', 'a/1 gate2/0']));
  const offers = () => ['gate1', 'gate2'].map((name) => mesh.host(name).network!.offersDefault);
  tell(mesh, 'gate1', { type: 'upstream', up: true, dark: true });
  await mesh.wait(3);
  expect([offers(), causes(mesh, 'a')]).toEqual([[false, true], { gate1: null, gate2: null, a: null }]);
  tell(mesh, 'gate2', { type: 'upstream', up: true, dark: true });
  await mesh.wait(3);
  expect(offers()).toEqual([true, true]);
  expect(causes(mesh, 'a').a).toMatch(/^the line of gate. is down$/);
});

test('the route shown is the one in use, before any new plan', async () => {
  const mesh = await settled(siteOf(RING));
  const parent = mesh.parentOf('b');
  mesh.apply({ at: 0, cut: ['b', parent] });
  await mesh.wait(6);
  const { nodes } = mesh.viewFrom('gate');
  const { uplink, via, internet } = nodes.find(({ name }) => name === 'b');
  const nameOf = ({ node }) => nodes.find(({ id }) => id === node).name;
  expect([nameOf(uplink), nameOf(via), internet.online]).toEqual([parent, parent === 'a' ? 'c' : 'a', true]);
});

test('a blind relay is left where there is another way, and named where there is none', async () => {
  const mesh = await settled(siteOf([...SPARE_PATH]));
  for (const name of ['a', 'b']) tell(mesh, name, { type: 'blind', blind: true });
  await mesh.wait(3);
  expect(causes(mesh, 'gate')).toMatchObject({ c: 'b forwards nothing', leaf: 'a forwards nothing' });
  tell(mesh, 'b', { type: 'blind', blind: false });
  await mesh.wait(120);
  expect([mesh.parentOf('leaf'), causes(mesh, 'gate').leaf]).toEqual(['b', null]);
  expect(warnings(mesh, 'gate', 'node-trouble')).toEqual([]);
});

test('of the nodes whose probes are lost, the one nearest the gateway is named', async () => {
  const mesh = await settled(siteOf(CHAIN));
  for (const name of ['b', 'c']) tell(mesh, name, { type: 'answered', answered: false });
  await mesh.wait(2);
  expect(warnings(mesh, 'a', 'no-internet')).toEqual(['2 nodes have no Internet: packets from b do not come back']);
});

test('only the LAN that an upstream overlaps is moved, and an upstream as wide as the pool is a warning', async () => {
  const mesh = await settled(siteOf(CHAIN));
  const lans = () => mesh.hosts.map(({ network }) => network!.lan.address);
  const before = lans();
  tell(mesh, 'gate', { type: 'upstream', up: true, subnets: [networkOf(before[2]), '192.168.1.2/24'] });
  await mesh.wait(40);
  const after = lans();
  expect(after.map((lan, node) => lan === before[node])).toEqual([true, true, false, true]);
  tell(mesh, 'gate', { type: 'upstream', up: true, subnets: ['10.0.0.2/8'] });
  await mesh.wait(60);
  expect([lans(), mesh.stranded()]).toEqual([after, []]);
  expect(warnings(mesh, 'c', 'node-trouble')).toEqual([expect.stringContaining('(10.0.0.2/8) overlaps the LAN')]);
});

test('a single point of failure counts only those whom no plan could reach', async () => {
  const mesh = await settled(siteOf(SPARE_PATH));
  expect(mesh.parentOf('leaf')).toBe('a');
  expect(warnings(mesh, 'gate', 'single-point-of-failure')).toEqual([
    'if gate fails, no backup path exists for 4 nodes',
    'if b fails, no backup path exists for 1 node',
  ]);
});

test('two nodes with one name are a warning', async () => {
  const mesh = await settled(siteOf(CHAIN), SHARED_KEY);
  const host = mesh.host('c');
  host.config = { ...host.config, node: { ...host.config.node, name: 'a' } };
  host.startAgent();
  await mesh.wait(10);
  expect(warnings(mesh, 'gate', 'same-name')).toEqual([
    expect.stringMatching(/^2 nodes are called a \(\w{8}, \w{8}\)$/),
  ]);
});

test('a lost node is forgotten everywhere, through a restart, and only until it is back', async () => {
  const mesh = await settled(siteOf(CHAIN));
  const host = mesh.host('a');
  const listed = () => mesh.viewFrom('gate').nodes.map(({ name }) => name);
  const forget = (name) => [host.agent!.forget(host.now, name), host.drain()][0];
  expect([forget('c'), forget('d')]).toEqual([
    expect.stringContaining('c is online'),
    expect.stringContaining('no node'),
  ]);
  mesh.setPower('c', false);
  await mesh.wait(10);
  expect(forget('c')).toBeNull();
  await mesh.wait(2);
  host.startAgent();
  await mesh.wait(20);
  expect(listed()).toEqual(['a', 'b', 'gate']);
  for (const on of [true, false]) {
    mesh.setPower('c', on);
    await mesh.wait(90);
    expect(listed()).toEqual(['a', 'b', 'c', 'gate']);
  }
});
