import { describe, expect, test } from 'vitest';
import { backupNaming, migrationOf, replacementOf } from '../../../agent/identity/changeover.js';
import { admissionOf, allowanceOf, restorationOf, revocationOf } from '../../../agent/identity/members.js';
import { generateOperatorKey, signSettings } from '../../../agent/settings/document.js';
import { emptySettings } from '../../../agent/settings/validate.js';
import { give, invitation, online, revoke, secretOf, setUp, warningsOf } from './orders.js';
import { CHAIN, RING, secondsWithoutRoute, settled, SHARED_KEY, siteOf, SPARE_PATH, startingLate } from './sites.js';

const STAR = ['gate/0 a/0', 'gate/1 b/0', 'b/1 c/0'];
const GATEWAYS_PLAN = { planners: 'gateways' };

describe('a revoked node', () => {
  test.each(['frr', 'native'])('is out for good, and the others keep their routes (%s)', async (routing) => {
    const mesh = await settled(siteOf(STAR), { ...GATEWAYS_PLAN, set: [`modules.routing=${routing}`] });
    const [old, packets] = [secretOf(mesh, 'a'), [] as Buffer[]];
    mesh.air.tap = (_card, _to, bytes) => packets.push(bytes);
    revoke(mesh, 'a');
    expect(await secondsWithoutRoute(mesh, ['b', 'c'], 60)).toBe(0);
    expect(mesh.stranded()).toEqual(['a']);
    expect(mesh.viewFrom('c').nodes.map(({ name }) => name)).toEqual(['b', 'c', 'gate']);
    expect(new Set(['gate', 'b', 'c'].map((name) => secretOf(mesh, name))).size).toBe(1);
    expect(mesh.host('c').network!.secrets).not.toContain(old);
    expect(secretOf(mesh, 'a')).toBe(old);
    expect(mesh.lines).toContainEqual(expect.stringMatching(/gate.*out of reach: a$/));
    expect(warningsOf(mesh, 'node-trouble', 'a')).toContainEqual(expect.stringContaining('has revoked this node'));

    for (const wiped of [false, true]) {
      for (const { name } of mesh.hosts) mesh.setPower(name, false);
      for (const { name } of mesh.hosts) mesh.apply({ at: 0, up: name, wiped: wiped && name === 'a' });
      await mesh.wait(90);
      expect(mesh.stranded()).toEqual(['a']);
      expect(online(mesh)).toEqual(['b', 'c', 'gate']);
    }
    const [secret] = JSON.parse(mesh.host('c').identityFile!).state[0].secrets;
    expect(Buffer.concat(packets).includes(Buffer.from(secret, 'hex'))).toBe(false);
    expect(
      JSON.stringify([mesh.host('a').identityFile, mesh.host('c').disk, mesh.lines, mesh.snapshot()]),
    ).not.toContain(secret);
  });

  test('that is a relay keeps its routes until the others have left it', async () => {
    const mesh = await settled(siteOf(RING), { set: ['modules.routing=native'] });
    const before = mesh.host('a').network!.topology;
    revoke(mesh, 'a');
    await mesh.wait(5);
    expect([mesh.parentOf('b'), mesh.host('a').network!.topology]).toEqual(['c', before]);
  });

  test('draws no working cell to itself with its beacons', async () => {
    const mesh = await settled(siteOf(['gate/0 b/0', 'b/1 c/0', 'b/1 a/0']));
    revoke(mesh, 'a');
    await mesh.wait(60);
    expect(await secondsWithoutRoute(mesh, ['b', 'c'], 900)).toBe(0);
    expect(mesh.lines.filter((line) => line.includes('another part is in range'))).toEqual([]);
  });

  test('is refused even with the new secret', async () => {
    const mesh = await settled(siteOf(STAR));
    revoke(mesh, 'a');
    await mesh.wait(40);
    mesh.host('a').identityFile = mesh.host('b').identityFile;
    mesh.host('a').startAgent();
    await mesh.wait(90);
    expect(mesh.viewFrom('gate').local.counters.uncertified).toBeGreaterThan(0);
    expect(online(mesh)).toEqual(['b', 'c', 'gate']);
  });

  test('that was the planner or a relay is planned round', async () => {
    const mesh = await settled(siteOf([...SPARE_PATH, 'gate2/0 gate/2']), GATEWAYS_PLAN);
    const { planner, nodes } = mesh.viewFrom('b');
    const other = nodes.find(({ gateway, id }) => gateway && id !== planner)!.name;
    revoke(mesh, 'a');
    await mesh.wait(90);
    expect(mesh.parentOf('leaf')).toBe('b');
    revoke(mesh, nodes.find(({ id }) => id === planner)!.name, { on: other });
    await mesh.wait(120);
    expect(mesh.viewFrom(other).planner).toBe(mesh.viewFrom(other).self);
  });

  test('comes back when it is restored, or as a new box with a new code', async () => {
    const mesh = await settled(siteOf(STAR));
    const early = invitation(mesh, 'c');
    for (const name of ['a', 'c']) revoke(mesh, name);
    await mesh.wait(60);
    expect(mesh.stranded()).toEqual(['a', 'c']);
    give(mesh, (snapshot, key) => restorationOf(snapshot, key, 'a'));
    for (const [code, stranded] of [
      [early, ['c']],
      [invitation(mesh, 'c'), []],
    ]) {
      setUp(mesh.host('c'), code);
      mesh.host('c').startAgent();
      await mesh.wait(120);
      expect(mesh.stranded()).toEqual(stranded);
    }
  });

  test('cannot be handed the order, and its dependants are named first', async () => {
    const mesh = await settled(siteOf([...RING, 'b/2 far/0', 'far/1 farther/0']));
    const cutOff = (name) => revocationOf(mesh.viewFrom('gate'), mesh.operator, name).cutOff;
    expect(['a', 'b', 'far', 'farther'].map(cutOff)).toEqual([[], ['far', 'farther'], ['farther'], []]);
    expect(() => revocationOf(mesh.viewFrom('a'), mesh.operator, 'a')).toThrow(/must not get the new secret/);
    expect(() => cutOff('fartehr')).toThrow(/Did you mean "farther"/);
  });
});

test('nodes that were off, wiped or not yet set up catch up with two changes of secret', async () => {
  const mesh = await settled(startingLate(siteOf([...CHAIN, 'gate/1 d/0', 'c/1 late/0']), 'late'), GATEWAYS_PLAN);
  for (const name of ['b', 'd']) mesh.setPower(name, false);
  for (const name of ['one', 'two']) {
    revoke(mesh, name);
    expect(await secondsWithoutRoute(mesh, ['a'], 12)).toBe(0);
  }
  expect(await secondsWithoutRoute(mesh, ['a'], 60)).toBe(0);
  for (const up of ['b', 'd', 'late']) mesh.apply({ at: 0, up, wiped: up === 'd' });
  await mesh.wait(150);
  expect(mesh.stranded()).toEqual([]);
  expect(new Set(mesh.hosts.map(({ name }) => secretOf(mesh, name))).size).toBe(1);
});

test('of two orders that cross, one wins everywhere, and status names the revocation that was lost', async () => {
  const mesh = await settled(siteOf(CHAIN));
  revoke(mesh, 'one');
  revoke(mesh, 'two', { on: 'c' });
  expect(await secondsWithoutRoute(mesh, ['a', 'b', 'c'], 60)).toBe(0);
  const [won] = mesh.viewFrom('gate').identity!.revoked;
  expect(mesh.viewFrom('c').identity!.revoked).toEqual([won]);
  expect(warningsOf(mesh, 'node-trouble').join()).toContain(`revocation of ${won === 'one' ? 'two' : 'one'} was lost`);
});

test('orders given in a part that had missed a revocation leave all nodes with one secret', async () => {
  const mesh = await settled(siteOf(CHAIN));
  mesh.apply({ at: 0, cut: ['a', 'b'] });
  revoke(mesh, 'one');
  for (const planner of [false, true])
    give(mesh, (snapshot, key) => allowanceOf(snapshot, key, 'c', { planner }), { on: 'c' });
  await mesh.wait(60);
  mesh.apply({ at: 0, mend: ['a', 'b'] });
  await mesh.wait(200);
  expect(mesh.stranded()).toEqual([]);
  expect(warningsOf(mesh, 'node-trouble').join()).toContain('revocation of one was lost');
});

test('a node is a gateway only while the operator allows it', async () => {
  const mesh = await settled(siteOf(CHAIN), GATEWAYS_PLAN);
  const host = mesh.host('c');
  host.config = { ...host.config, node: { ...host.config.node, gateway: true } };
  host.startAgent();
  const offers = async (gateway?) => {
    if (gateway !== undefined) give(mesh, (snapshot, key) => allowanceOf(snapshot, key, 'c', { gateway }));
    await mesh.wait(20);
    return [host.network!.offersDefault, mesh.viewFrom('a').nodes.find(({ name }) => name === 'c')!.upstream];
  };
  expect(await offers()).toEqual([false, false]);
  expect(warningsOf(mesh, 'node-trouble')).toEqual([expect.stringMatching(/^c: it may not be a gateway/)]);
  expect([await offers(true), await offers(false)]).toEqual([
    [true, true],
    [false, false],
  ]);
  expect(warningsOf(mesh, 'forgery')).toEqual([]);
});

test("the backup key takes a network back from a thief, and the old key's codes and settings stop working", async () => {
  const mesh = await settled(startingLate(siteOf([...CHAIN, 'gate/1 late/0']), 'late'));
  const [backup, thiefs, fresh] = [1, 2, 3].map(generateOperatorKey);
  const settings = (key, serial) => mesh.publishSettings(signSettings({ ...emptySettings(), serial }, key.privateKey));
  give(mesh, (snapshot, key) => backupNaming(snapshot, key, backup));
  await mesh.wait(5);
  const before = mesh.viewFrom('gate');
  expect(() => backupNaming(before, mesh.operator, thiefs)).toThrow(/only it can name another/);
  mesh.setPower('c', false);
  expect(give(mesh, (snapshot, key) => replacementOf(snapshot, key, thiefs))).toBeNull();
  expect(settings(thiefs, 2 ** 32 - 1)).toBeNull();
  await mesh.wait(5);
  // The operator may not even have seen the thief's order.
  expect(give(mesh, () => replacementOf(before, backup, fresh))).toBeNull();
  expect(settings(fresh, 1)).toBeNull();
  expect(await secondsWithoutRoute(mesh, ['a', 'b'], 60)).toBe(0);
  expect(give(mesh, () => revocationOf(before, mesh.operator, 'a').order)).toMatch(/refused/);
  expect([settings(thiefs, 5), settings(mesh.operator, 5)]).toEqual(Array(2).fill(expect.stringMatching(/not signed/)));

  for (const name of ['c', 'late']) mesh.setPower(name, true);
  await mesh.wait(120);
  expect(mesh.stranded()).toEqual(['late']);
  expect(mesh.viewFrom('c').nodes.map(({ settingsSerial }) => settingsSerial)).toEqual([1, 1, 1, 1]);
  setUp(mesh.host('late'), invitation(mesh, 'late', {}, fresh));
  mesh.host('late').startAgent();
  await mesh.wait(120);
  expect(mesh.stranded()).toEqual([]);
});

test('a part that was cut off during the move catches up, and nobody calls it a forger', async () => {
  const mesh = await settled(siteOf([...CHAIN, 'c/1 d/0']), SHARED_KEY);
  mesh.apply({ at: 0, cut: ['a', 'b'] });
  await mesh.wait(20);
  give(mesh, migrationOf, { by: 'root' });
  await mesh.wait(100);
  mesh.setPower('d', false);
  mesh.apply({ at: 0, mend: ['a', 'b'] });
  await mesh.wait(200);
  expect([mesh.stranded(), mesh.lines.filter((line) => line.includes('did not sign'))]).toEqual([[], []]);
});

test('a shared-key network moves over without a gap, and a node with the old code then waits to be admitted', async () => {
  const mesh = await settled(startingLate(siteOf([...CHAIN, 'gate/1 d/0', 'c/1 late/0']), 'late'), SHARED_KEY);
  const numbers = () =>
    mesh
      .reportNodes()
      .slice(0, 4)
      .map(({ address, lan }) => [address, lan]);
  const before = numbers();
  mesh.setPower('d', false);
  expect(give(mesh, migrationOf)).toMatch(/knows no operator yet/);
  expect(give(mesh, migrationOf, { by: 'root' })).toBeNull();
  expect(await secondsWithoutRoute(mesh, ['a', 'b', 'c'], 200)).toBe(0);
  expect(mesh.viewFrom('c').warnings.filter(({ code }) => code === 'forgery')).toEqual([]);
  expect(mesh.hosts.slice(0, 4).map(({ disk }) => typeof JSON.parse(disk!).state.assignment.deed)).toEqual(
    Array(4).fill('string'),
  );

  for (const { name } of mesh.hosts) mesh.setPower(name, false);
  for (const { name } of mesh.hosts) mesh.setPower(name, true);
  await mesh.wait(150);
  expect([mesh.stranded(), numbers()]).toEqual([['late'], before]);
  expect(warningsOf(mesh, 'not-admitted')).toEqual([expect.stringMatching(/^late waits to be admitted, next to c/)]);
  const { fingerprint } = mesh.viewFrom('late').nodes[0].identity!;
  give(mesh, (snapshot, key) => admissionOf(snapshot, key, fingerprint, {}));
  await mesh.wait(120);
  expect([mesh.stranded(), warningsOf(mesh, 'not-admitted')]).toEqual([[], []]);
});
