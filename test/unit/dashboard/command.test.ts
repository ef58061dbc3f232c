import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Database } from '../../../web/dashboard/store/database.js';
import { startNode, startWebhook } from '../../fixtures/dashboard/receivers.js';
import {
  clientOf,
  DETAILS,
  idOf,
  logIn,
  meshOf,
  PASSWORD,
  rooftop,
  scratch,
  serve,
} from '../../fixtures/dashboard/rig.js';

const VALLEY = { gate: null, shed: 'gate' };
const SHED = `/api/networks/1/nodes/${idOf('shed')}`;

test('kill -9 in the middle of saving loses no saved record and no waiting alert', async () => {
  const path = scratch();
  const db = ['dashboard', '--db', path('dashboard.db')];
  const start = () => serve([...db, '--listen', '127.0.0.1:0', '--poll', '1']);
  expect((await rooftop([...db, 'user', 'operator'], `${PASSWORD}\r\n`)).stdout).toMatch(/as an administrator/);
  const [node, hook] = [await startNode(meshOf(VALLEY)), await startWebhook()];
  hook.status = 503;

  const first = await start();
  expect((await clientOf(first.url).call('GET', '/api/nodes')).status).toBe(401);
  const admin = await logIn(first.url, 'operator');
  await admin.ok('POST', '/api/networks', { name: 'Valley', addresses: [node.url], webhook: hook.url, alertAfter: 0 });
  await expect.poll(() => admin.get('/api/nodes'), { timeout: 30_000 }).toHaveLength(2);
  node.snapshot = meshOf(VALLEY, ['shed']);
  await expect.poll(() => hook.requests.length, { timeout: 30_000 }).toBeGreaterThan(0);
  let saved = 0;
  const saving = async () => {
    for (;;) {
      await admin.ok('PUT', SHED, { ...DETAILS, notes: String(saved + 1) });
      if (++saved === 30) setTimeout(first.kill, 3);
    }
  };
  await expect(saving()).rejects.toThrow(/fetch failed/);

  hook.status = 204;
  const second = await start();
  const again = clientOf(second.url, admin.headers);
  const record = await again.get(SHED);
  expect(record).toMatchObject({ owner: DETAILS.owner, online: false });
  expect([saved, saved + 1]).toContain(Number(record.notes));
  await again.ok('POST', '/api/networks/1/alerts/test');
  expect((await again.get('/api/networks/1/alerts'))[1]).toMatchObject({
    title: 'shed is down',
    deliveries: [{ state: 'sent' }],
  });

  expect((await rooftop([...db, 'export', 'Valley', path('valley.jsonl.gz')])).code).toBe(0);
  expect(await second.kill('SIGTERM')).toEqual([0, null]);
  expect(Database.open(path('dashboard.db')).all('PRAGMA integrity_check')).toEqual([{ integrity_check: 'ok' }]);
  expect((await rooftop(['dashboard', '--db', path('new.db'), 'import', path('valley.jsonl.gz')])).code).toBe(0);
  expect(Database.open(path('new.db')).get("SELECT notes FROM nodes WHERE name = 'shed'")).toEqual({
    notes: record.notes,
  });
});

test('bad usage exits with 2 before a database is made', async () => {
  const file = scratch()('dashboard.db');
  const answer = await rooftop(['dashboard', '--db', file, '--listen', '8090']);
  expect(answer).toMatchObject({ code: 2, stderr: expect.stringContaining('is not HOST:PORT') });
  expect(existsSync(file)).toBe(false);
});

test('a command that makes a new database says so, and a refused one makes none', async () => {
  const file = scratch()('dashboard.db');
  const run = (input: string, ...args: string[]) => rooftop(['dashboard', '--db', file, ...args], input);
  const refused = await Promise.all([run('short', 'user', 'operator'), run('', 'import', `${file}.gz`)]);
  expect([...refused.map(({ code }) => code), existsSync(file)]).toEqual([2, 2, false]);
  const first = await run(PASSWORD, 'user', 'operator');
  expect(first.stderr).toContain(`There is no database at ${file}, so this makes a new one.`);
  expect(first.stdout).toContain(`Made the new database ${file}.`);
  expect(await run(PASSWORD, 'user', 'guest')).toEqual({
    code: 0,
    stderr: '',
    stdout: 'guest can log in as a viewer.\n',
  });
});
