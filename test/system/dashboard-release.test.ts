// What the dashboard of release b4e639b really writes, read by the present one.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { PATIENCE } from '../fixtures/dashboard/pages.js';
import { clientOf, DETAILS, logIn, PASSWORD, rooftop, scratch, serve } from '../fixtures/dashboard/rig.js';
import { releasedProgram } from './lab/release.mjs';

const FARMS = new URL('../../etc/scenarios/five-farms.json', import.meta.url).pathname;

test('a database and an export of the first release open whole, and its nodes are followed', async () => {
  const [, released] = await releasedProgram('b4e639b');
  const path = scratch();
  const db = ['dashboard', '--db', path('dashboard.db')];
  const serving = [...db, '--listen', '127.0.0.1:0', '--poll', '1'];
  const [simulation] = await Promise.all([
    serve(['sim', FARMS, '--serve', '127.0.0.1:0'], undefined, released),
    rooftop([...db, 'user', 'operator'], PASSWORD, released),
  ]);
  const old = await serve(serving, undefined, released);
  const before = await logIn(old.url, 'operator');
  const config = { name: 'Farms', addresses: [simulation.url], alertAfter: 2 };
  await before.ok('POST', '/api/networks', config);
  await expect.poll(() => before.get('/api/nodes'), PATIENCE).toHaveLength(5);
  const shed = `/api/networks/1/nodes/${(await before.get('/api/nodes')).find(({ name }) => name === 'shed').id}`;
  await before.ok('PUT', shed, DETAILS);
  await fetch(`${simulation.url}api/power?node=shed&on=false`, { method: 'POST' });
  await expect.poll(() => before.get('/api/networks/1/alerts'), PATIENCE).toHaveLength(1);
  await before.ok('PUT', '/api/networks/1', { ...config, paused: true });

  const readAll = async (client: typeof before, network: number) => {
    const get = (route: string) => client.get(route.replace('networks/1', `networks/${network}`));
    const { online, links } = await get(`${shed}/history`);
    const records = await client.get(`/api/nodes?network=${network}`);
    return {
      // The last bucket and day may turn between two readings.
      records: records.map((record) => ({ ...record, network: 0, days: record.days.filter((day) => day !== null) })),
      history: [online, ...links.map(({ signal }) => signal)].map((column) => column.filter((value) => value !== null)),
      topology: await get('/api/networks/1/topology'),
      alerts: await get('/api/networks/1/alerts'),
    };
  };
  const written = await readAll(before, 1);
  expect(written.history.flat().length).toBeGreaterThan(1);
  expect((await rooftop([...db, 'export', 'Farms', path('farms.jsonl.gz')], '', released)).code).toBe(0);
  await old.kill('SIGTERM');

  const after = clientOf((await serve(serving)).url, before.headers);
  await after.ok('POST', '/api/import?name=Copy', readFileSync(path('farms.jsonl.gz')));
  for (const network of [1, 2]) expect(await readAll(after, network)).toMatchObject(written);

  await after.ok('PUT', '/api/networks/1', config);
  const offline = async () => (await after.get('/api/networks/1/answers')).offline;
  await expect.poll(offline, PATIENCE).toMatchObject([{ cause: 'shed is down', houses: { length: 3 } }]);
  expect(await after.get('/api/networks/1/alerts')).toEqual(written.alerts);
  const refusal = await after.call('POST', `/api/networks/1/nodes/${written.topology.snapshot.self}/speed-test`);
  expect(refusal.body.error).toMatch(/cannot run a speed test. It runs an earlier release/);
});
