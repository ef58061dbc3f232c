import { expect, test } from 'vitest';
import { entryOf } from '../../../agent/topology/database.js';
import { KIND } from '../../../agent/topology/records.js';
import { findClash } from '../../../bench/chaos/watch.js';
import { CHAIN, secondsWithoutRoute, settled, SHARED_KEY, siteOf, SPARE_PATH, startingLate } from './sites.js';

const numbersOf = (mesh) => mesh.reportNodes().map(({ address, lan }) => [address, lan]);

test('while every planner hangs, a node that lost its relay gets a route over a link outside the plan', async () => {
  const mesh = await settled(siteOf(SPARE_PATH));
  for (const { faults } of mesh.hosts) faults.plannerHangs = true;
  const from = mesh.lines.length;
  mesh.setPower('a', false);
  expect(await secondsWithoutRoute(mesh, ['leaf'], 600)).toBeLessThan(30);
  expect(mesh.parentOf('leaf')).toBe('b');
  expect(mesh.lines.slice(from).filter((line) => line.includes('new plan'))).toEqual([]);
});

test('a planner that hangs gives way to another, which plans a newcomer in', async () => {
  const mesh = await settled(startingLate(siteOf([...CHAIN, 'b/1 late/0']), 'late'));
  mesh.host('gate').faults.plannerHangs = true;
  mesh.setPower('late', true);
  await mesh.wait(150);
  expect(mesh.lines).toContain(
    'gate: leaving the planning to another node for a while, as making a plan takes too long',
  );
  expect(mesh.parentOf('late')).toBe('b');
});

test.each(['10.0.0.0/8', '0.0.0.0/0', '10.128.0.1/9'])('a dead node that claims %s is not believed', async (lan) => {
  const mesh = await settled(startingLate(siteOf([...CHAIN, 'b/1 late/0']), 'late'), SHARED_KEY);
  const host = mesh.host('c');
  const { env, mesh: known, originator } = host.agent!.machines;
  const state = known.database.get(env.id, 'state');
  originator.publish({ kind: 'state', value: { ...state, assignment: { ...state.assignment, lan } } });
  host.drain();
  await mesh.wait(0.5);
  mesh.setPower('c', false);
  const before = numbersOf(mesh).slice(0, 3);
  mesh.setPower('late', true);
  await mesh.wait(90);
  expect(mesh.host('gate').agent!.machines.mesh.database.get(env.id, 'state').assignment.lan).toBe(lan);
  expect(mesh.parentOf('late')).toBe('b');
  expect(numbersOf(mesh).slice(0, 3)).toEqual(before);
  expect(findClash(mesh)).toBeNull();
});

test('sequence numbers wrap, and nobody takes a new id or new addresses', async () => {
  const mesh = await settled(siteOf(CHAIN), SHARED_KEY);
  const before = numbersOf(mesh);
  const { id } = mesh.host('b').agent!.machines.env;
  const { flooding, mesh: known, env } = mesh.host('b').agent!.machines;
  for (const sequence of [2 ** 30, 2 ** 31, 3 * 2 ** 30, 2 ** 32 - 1]) {
    for (const kind of [KIND.info, KIND.state, KIND.links])
      flooding.install(entryOf(id, sequence, env.now, known.database.entry(id, kind).content));
    mesh.host('b').drain();
    await mesh.wait(3);
  }
  const heldByGate = () => mesh.host('gate').agent!.machines.mesh.database.entry(id, KIND.info).sequence;
  expect(heldByGate()).toBe(2 ** 32 - 1);
  mesh.setPower('b', false);
  mesh.setPower('b', true);
  await mesh.wait(90);
  expect(heldByGate()).toBeLessThan(10);
  expect(mesh.host('b').agent!.machines.env.id).toBe(id);
  expect(numbersOf(mesh)).toEqual(before);
  expect(mesh.stranded()).toEqual([]);
});
