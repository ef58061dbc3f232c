import { expect, test } from 'vitest';
import { DAY, HOUR, pruneHistory } from '../../../web/dashboard/store/history.js';
import { recordUsage } from '../../../web/dashboard/store/usage.js';
import { listen } from '../../fixtures/dashboard/receivers.js';
import { followMesh, idOf, meshOf, nodeIn, START } from '../../fixtures/dashboard/rig.js';
import { meshviewer } from '../../fixtures/web/readers.js';

const VALLEY = { gate: null, ridge: 'gate', shed: 'ridge', barn: 'ridge' };
const FEBRUARY = Date.UTC(2027, 1) / 1000;

test("a house's usage adds up across a restart of the dashboard, a stale answer and a reset of its counters", async () => {
  const { node, poll, admin, parts } = await followMesh(meshOf(VALLEY));
  const read = (downloaded: number, seconds = 30) => {
    node.snapshot.local.lan = { downloaded, uploaded: downloaded / 10, clients: 2 };
    node.snapshot.local.traffic[0].sent += 1e9;
    return poll(seconds);
  };
  await read(50_000);
  await read(51_000);
  await read(50_900, 2);
  await parts.followers.stopAll();
  parts.followers.startAll();
  await parts.followers.get(1)!.refresh();
  await read(55_000, 5 * HOUR);
  await read(700);
  const houses = [{ id: idOf('gate'), name: 'gate', downloaded: 5700, uploaded: 570 }];
  expect(await admin.get('/api/networks/1/usage')).toMatchObject({ month: '2027-01', houses, lastDay: houses });
});

test('houses are ranked, a reading across midnight is split between the months, and totals outlast the history', async () => {
  const { admin, db, clock, as } = await followMesh(meshOf(VALLEY));
  for (const [name, downloaded] of Object.entries({ barn: 400, shed: 8000 })) {
    recordUsage(db, 1, idOf(name), { downloaded: 0, uploaded: 0 }, FEBRUARY - 100);
    recordUsage(db, 1, idOf(name), { downloaded, uploaded: 0 }, FEBRUARY + 300);
  }
  expect((await admin.call('GET', '/api/networks/1/usage?month=2027-13')).body.error).toMatch(/a year and a month/);
  pruneHistory(db, 1, (clock.time = START + 400 * DAY));
  expect(await as('viewer').get('/api/networks/1/usage?month=2027-02')).toMatchObject({
    houses: [
      { name: 'shed', downloaded: 6000 },
      { name: 'barn', downloaded: 300 },
    ],
    lastDay: [],
    months: [
      { month: '2027-02', downloaded: 6300 },
      { month: '2027-01', downloaded: 2100 },
    ],
  });
});

test("the bottleneck is the step that leaves each house least, until another is full by the nodes' counters", async () => {
  const snapshot = meshOf(VALLEY);
  nodeIn(snapshot, 'gate').line = { speed: { down: 100, up: 10 }, backup: false };
  snapshot.local.line = { downloaded: 0, uploaded: 0 };
  const { admin, poll } = await followMesh(snapshot);
  const route = () => admin.get(`/api/networks/1/nodes/${idOf('shed')}/route`);
  expect(await route()).toMatchObject({
    steps: [
      { name: 'shed to ridge', houses: 2, sharedPort: 'wlan1 of ridge' },
      { houses: 3, sharedPort: null },
      { name: 'the line of gate', houses: 4 },
    ],
    bottleneck: { name: 'ridge to gate', load: null },
  });
  snapshot.local.line.uploaded += (30 * 9e6) / 8;
  snapshot.local.traffic[0].received += (30 * 9e6) / 8;
  await poll();
  const { steps, bottleneck } = await route();
  expect(bottleneck).toMatchObject({ name: 'the line of gate', used: 0.9 });
  expect(steps[1].load).toEqual({ down: 0, up: 9e6, seconds: 30 });
});

test('a node of the first release cannot run a speed test, and one outside the range is not asked', async () => {
  const { admin, node } = await followMesh(meshOf(VALLEY), { range: '127.0.3.0/24' });
  const released = () => ({ status: 405, body: { error: 'This is read-only.' } });
  await listen(released, { host: '127.0.3.1', port: node.port });
  const barn = await listen(released, { host: '127.0.4.1', port: node.port });
  const ask = async (name: string) => (await admin.call('POST', `/api/networks/1/nodes/${idOf(name)}/speed-test`)).body;
  expect(await ask('shed')).toEqual({ error: 'shed cannot run a speed test. It runs an earlier release. Upgrade it.' });
  expect([(await ask('barn')).error, barn.requests]).toEqual([expect.stringMatching(/outside the mesh range/), []]);
});

test("the dashboard's meshviewer.json has the first sighting of each node", async () => {
  const { admin, poll } = await followMesh(meshOf(VALLEY));
  await poll(DAY);
  const { nodes } = meshviewer.parse(await admin.get('/api/networks/1/meshviewer.json'));
  expect(nodes[2]).toMatchObject({ firstseen: '2027-01-16T00:00:00+0000', lastseen: '2027-01-17T00:00:00+0000' });
});
