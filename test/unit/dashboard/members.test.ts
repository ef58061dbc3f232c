import { expect, test } from 'vitest';
import { decodeJoinCode } from '../../../agent/config/join-code.js';
import { answersIn } from '../../../cli/init/enrol.js';
import { followIdentities } from '../../fixtures/dashboard/identities.js';
import { followMesh, meshOf } from '../../fixtures/dashboard/rig.js';

const PATH = '/api/networks/1';
const recordOf = async (admin, name) => (await admin.get('/api/nodes')).find((node) => node.name === name);

test('a revoked node is no outage, and comes back without an alert when it is restored', async () => {
  const { admin, order, pass, through, db } = await followIdentities(['shed', 'gate']);
  const stored = () => db.get('SELECT count(*) AS rows FROM topologies');
  const before = stored();
  await order('allow', { node: 'ridge', gateway: false, planner: false });
  await pass(30);
  expect((await admin.get(`${PATH}/members`)).members).toContainEqual(
    expect.objectContaining({ name: 'ridge', planner: false }),
  );
  expect(stored()).toEqual(before);

  expect((await order('revoke', { name: 'shed' })).status).toBe(200);
  expect(through.at(-1)).toBe('gate');
  await pass(300);
  expect(await recordOf(admin, 'shed')).toMatchObject({ revoked: true, online: false });
  expect(await admin.get('/api/networks')).toMatchObject([
    { nodes: 3, online: 3, problem: expect.stringContaining('that node is revoked') },
  ]);
  const { snapshot } = await admin.get(`${PATH}/topology?at=${(await admin.get(`${PATH}/topology`)).recordedAt}`);
  expect(JSON.stringify(snapshot)).not.toMatch(/"charter"|"fingerprint"/);
  expect([await admin.get(`${PATH}/outages`), await admin.get(`${PATH}/alerts`)]).toEqual([[], []]);

  expect((await order('restore', { name: 'shed' })).status).toBe(200);
  await pass(180);
  expect(await recordOf(admin, 'shed')).toMatchObject({ revoked: false, online: true });
  expect(await admin.get(`${PATH}/alerts`)).toEqual([]);
});

test('revoking a relay says whom it cuts off, and goes neither through it nor through them', async () => {
  const { order, through } = await followIdentities(['ridge', 'leaf', 'shed']);
  expect((await order('revoke', { name: 'ridge', dryRun: true })).body.cutOff).toEqual(['leaf']);
  expect((await order('revoke', { name: 'rigde' })).body.error).toContain('Did you mean "ridge"?');
  expect(through).toEqual([]);
  await order('revoke', { name: 'ridge' });
  expect(through).toEqual(['shed']);
});

test('each node gets a code of its own, one that waits is admitted, and the only node in reach is not revoked', async () => {
  const { admin, order, pass } = await followIdentities();
  expect(await admin.call('GET', `${PATH}/join-code`)).toMatchObject({ status: 409 });
  const { code } = (await order('invite', { name: 'barn', gateway: true })).body;
  expect(answersIn(decodeJoinCode(code))).toEqual({ name: 'barn', gateway: true });
  expect((await order('invite', { name: 'a/b' })).status).toBe(400);
  expect((await order('revoke', { name: 'gate' })).body.error).toContain("Add another node's address");

  const { waiting } = await admin.get(`${PATH}/members`);
  expect(waiting).toMatchObject([{ name: 'stray', nextTo: 'shed' }]);
  await order('admit', { fingerprint: waiting[0].fingerprint });
  await pass(120);
  expect(await recordOf(admin, 'stray')).toMatchObject({ online: true });
});

test('an answer with unusable identities is not taken', async () => {
  const { admin } = await followMesh({ ...meshOf({ gate: null }), identity: { revoked: 'all' } as any });
  expect((await admin.get('/api/networks'))[0].problem).toContain('at "identity.');
});
