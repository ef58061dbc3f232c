import { expect, test } from 'vitest';
import type { Snapshot } from '../../../agent/topology/snapshot.js';
import { startWebhook } from '../../fixtures/dashboard/receivers.js';
import { DETAILS, followMesh, idOf, meshOf, nodeIn, START } from '../../fixtures/dashboard/rig.js';

const VALLEY = { gate: null, ridge: 'gate', shed: 'ridge', barn: 'shed' };
const ALL = Object.keys(VALLEY);
const WELL = meshOf(VALLEY);

function cutOff(names: string[], code: any, at: string, message: string, snapshot = meshOf(VALLEY)) {
  const internet = { online: false, measured: true, cause: { code, node: idOf(at), message } };
  for (const name of names) nodeIn(snapshot, name).internet = internet;
  return snapshot;
}
const LINE_DOWN = cutOff(ALL, 'line-down', 'gate', 'the line of gate is down');
const UNANSWERED = cutOff(['shed'], 'no-answer', 'shed', 'packets from shed do not come back');

async function watch(first = WELL, alertAfter = 60) {
  const hook = await startWebhook();
  const rig = await followMesh(first, { webhook: hook.url, alertAfter });
  /** That many polls, 30 s apart. */
  const see = async (snapshot: Snapshot, polls = 3) => {
    rig.node.snapshot = snapshot;
    while (polls-- > 0) await rig.poll();
  };
  const get = (path: string) => rig.admin.get(`/api/networks/1/${path}`);
  return { ...rig, hook, see, get, titles: () => hook.requests.map(({ body }) => body.title) };
}

test.each([0, 60])(
  'a dead line is one alert and one outage, whatever signs lead in and out (after %i s)',
  async (after) => {
    const { see, get, hook, titles } = await watch(WELL, after);
    await see(UNANSWERED, 1);
    await see(LINE_DOWN, 4);
    expect((await get('answers')).offline).toMatchObject([
      { cause: 'the line of gate is down', houses: { length: 4 } },
    ]);
    await see(UNANSWERED, 1);
    await see(WELL);
    expect(titles()).toEqual([
      'the line of gate is down: 4 houses have no Internet',
      'the line of gate is back: 4 houses have Internet again',
    ]);
    expect(hook.requests[0].body).toMatchObject({ event: 'no-internet', nodes: [{ name: 'gate' }, {}, {}, {}] });
    const houses = [120, 120, 120, 180].map((seconds) => ({ seconds, back: true }));
    expect(await get('outages')).toMatchObject([{ code: 'line-down', start: START + 30, seconds: 180, houses }]);
    expect(await get(`nodes/${idOf('barn')}`)).toMatchObject({ internet: true, availability: 0.55556 });
    const { online, internet } = await get(`nodes/${idOf('barn')}/history`);
    expect([online.at(-1), internet.at(-1)]).toEqual([1, 0.5556]);
  },
);

test('a symptom that lasts is an alert of its own', async () => {
  const { see, titles } = await watch();
  await see(UNANSWERED);
  expect(titles()).toEqual(['packets from shed do not come back: 1 house has no Internet']);
});

test('in a snapshot of the first release, a gateway without upstream is a dead line, and a relay is no house', async () => {
  const { see, titles } = await watch();
  const snapshot = meshOf(VALLEY);
  nodeIn(snapshot, 'gate').upstream = false;
  nodeIn(snapshot, 'ridge').house = false;
  await see(snapshot);
  expect(titles()).toEqual(['the line of gate is down: 3 houses have no Internet']);
});

test('seen from behind a dead relay, the relay is the one cause, for nodes in reach and out of it', async () => {
  const { see, get, titles } = await watch();
  await see(cutOff(['shed', 'barn'], 'node-down', 'ridge', 'ridge is down', meshOf(VALLEY, ['gate', 'ridge'])), 4);
  await see(WELL, 4);
  expect(titles()).toEqual([
    'ridge is down, with 1 node behind it: 2 more houses have no Internet',
    'ridge is back, with 1 other node',
  ]);
  expect(await get('outages')).toMatchObject([{ cause: 'ridge is down' }]);
});

test('a branch that recovers does not hide that its relay is still down', async () => {
  const { see, get, titles } = await watch();
  await see(meshOf(VALLEY, ['barn']), 1);
  await see(meshOf(VALLEY, ['ridge', 'shed', 'barn']));
  await see(meshOf(VALLEY, ['ridge']));
  expect(titles()[1]).toBe('barn is back, with 1 other node, but ridge is still down');
  const houses = [{ name: 'barn', seconds: 120, back: true }, { name: 'ridge', back: false }, { seconds: 90 }];
  expect(await get('outages')).toMatchObject([{ cause: 'ridge is down', end: null, houses }]);
  // They had found another way, so ridge is not to blame now.
  await see(meshOf(VALLEY, ['ridge', 'shed', 'barn']));
  expect(titles().slice(2)).toEqual(['shed is down, with 1 node behind it']);
});

test('a node that fell by itself keeps its own outage when its relay falls too', async () => {
  const { see, get } = await watch();
  await see(meshOf(VALLEY, ['barn']));
  await see(meshOf(VALLEY, ['shed', 'barn']));
  const causes = (await get('answers')).offline.map(({ cause }) => cause);
  expect(causes).toEqual(['barn is down', 'shed is down']);
});

test('a line that fails is news even if another gateway takes over', async () => {
  const two = () => meshOf({ ...VALLEY, hall: null });
  const { see, get, titles } = await watch(two());
  const snapshot = two();
  nodeIn(snapshot, 'gate').upstream = false;
  await see(snapshot);
  expect(await get('answers')).toMatchObject({ offline: [], outages: [{ end: null, houses: [] }] });
  await see(two());
  expect(titles()).toEqual(['the line of gate is down', 'the line of gate is back']);
});

test('while no node answers, nobody is said to have Internet, and the gap is listed', async () => {
  const { see, get } = await watch();
  await see('not a snapshot' as any, 2);
  expect((await get('answers')).offline).toBeNull();
  await see(WELL, 1);
  expect(await get('outages')).toMatchObject([{ code: 'unreachable', seconds: 60, end: START + 90 }]);
});

test('a retired node that is off can be forgotten, and gets a new record only if it runs again', async () => {
  const { see, get, admin, db } = await watch();
  const barn = `/api/networks/1/nodes/${idOf('barn')}`;
  const refusal = async () => (await admin.call('DELETE', barn)).body.error;
  expect(await refusal()).toMatch(/still running/);
  await see(meshOf(VALLEY, ['barn']), 1);
  expect(await refusal()).toMatch(/not retired/);
  await admin.ok('PUT', barn, { ...DETAILS, retired: true });
  await admin.ok('DELETE', barn);
  await see(meshOf(VALLEY, ['barn']), 1);
  expect((await admin.call('GET', barn)).status).toBe(404);
  expect([(await get('topology')).snapshot.nodes.length, await get('outages')]).toEqual([3, []]);
  const traces = 'SELECT 1 FROM nodeHistory WHERE node = ?1 UNION SELECT 1 FROM links WHERE ?1 IN (aNode, bNode)';
  expect(db.all(traces, idOf('barn'))).toEqual([]);
  await see(WELL, 1);
  expect(await admin.get(barn)).toMatchObject({ owner: '', retired: false });
});
