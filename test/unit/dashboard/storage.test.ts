import { randomBytes } from 'node:crypto';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import Sqlite from 'libsql';
import { expect, test } from 'vitest';
import { fillHistory } from '../../../bench/dashboard-history.js';
import { Database } from '../../../web/dashboard/store/database.js';
import { forgetNode } from '../../../web/dashboard/store/forgetting.js';
import { MIGRATIONS } from '../../../web/dashboard/store/migrations.js';
import { TABLES } from '../../../web/dashboard/store/transfer-tables.js';
import { startNode } from '../../fixtures/dashboard/receivers.js';
import { DETAILS, followMesh, meshOf, scratch, START, startRig } from '../../fixtures/dashboard/rig.js';
import { hostileSnapshot } from '../../fixtures/web/snapshots.js';

test('a migration keeps the data, a failed one changes nothing, and a later version is refused', () => {
  const file = scratch()('dashboard.db');
  const first = Database.open(file);
  first.run("INSERT INTO options VALUES ('a', '1')");
  first.close();
  const addColumn = 'ALTER TABLE options ADD COLUMN extra INTEGER DEFAULT 7';
  expect(() => Database.open(file, [...MIGRATIONS, addColumn, 'NOT SQL'])).toThrow(/syntax/);
  expect(Database.open(file).all('SELECT * FROM options')).toEqual([{ name: 'a', json: '1' }]);
  expect(Database.open(file, [...MIGRATIONS, addColumn]).all('SELECT * FROM options')).toEqual([
    { name: 'a', json: '1', extra: 7 },
  ]);
  expect(() => Database.open(file)).toThrow(/later version/);
  expect([file, `${file}-wal`].map((path) => statSync(path).mode & 0o777)).toEqual([0o600, 0o600]);
});

test('a file that is not our database is refused and left as it was', () => {
  const path = scratch();
  writeFileSync(path('notes.txt'), 'not a database\n'.repeat(100));
  new Sqlite(path('other.db')).exec('CREATE TABLE songs (title)');
  for (const [name, reason] of [
    ['notes.txt', /not a database/],
    ['other.db', /another program's/],
  ] as const) {
    const before = readFileSync(path(name));
    expect(() => Database.open(path(name))).toThrow(reason);
    expect(readFileSync(path(name))).toEqual(before);
  }
  expect(() => Database.open(path('missing/dashboard.db'))).toThrow(/Cannot use .* as the database/);
});

test('export and then import gives the same data, paused', async () => {
  const [from, to] = [await startRig(), await startRig()];
  const [source, target] = [from.as('admin'), to.as('admin')];
  await source.ok('POST', '/api/networks', {
    name: 'Valley',
    addresses: [(await startNode(null)).url],
    emails: ['a@example.org'],
    paused: true,
  });
  const { nodes } = fillHistory(from.db, 1, 30, START, 1);
  await source.ok('PUT', `/api/networks/1/nodes/${nodes[1].id}`, DETAILS);
  for (const { id } of nodes.filter(({ online }) => online).slice(-4)) forgetNode(from.db, 1, id);
  const { bytes } = await source.call('GET', '/api/networks/1/export');
  expect(await target.ok('POST', '/api/import', bytes)).toMatchObject({
    name: 'Valley',
    domain: 'valley',
    state: 'paused',
  });

  for (const { name } of TABLES) {
    const [before, after] = [from, to].map(({ db }) => JSON.stringify(db.all(`SELECT * FROM ${name}`)));
    expect(before.length, name).toBeGreaterThan(100);
    expect(after === before, name).toBe(true);
  }
  const past = `/api/networks/1/topology?at=${START - 80_000}`;
  expect(await target.get(past)).toEqual(await source.get(past));
  expect(await target.get('/api/nodes')).toEqual(await source.get('/api/nodes'));
  expect((await target.call('GET', '/api/networks/1/export')).bytes.equals(bytes)).toBe(true);
});

test('a download that is dropped, and a large upload that is refused, harm nothing', async () => {
  const { admin, db, url, log } = await followMesh(meshOf({ gate: null }));
  db.transaction(() => {
    for (let time = 0; time < 200; time++)
      db.run('INSERT INTO topologies VALUES (1, ?1, ?1, 1, ?2)', time, randomBytes(20_000));
  });
  await (await fetch(`${url}api/networks/1/export`, { headers: admin.headers })).body!.cancel();
  // A reader that was left open would keep the journal from being emptied.
  const journal = () => db.get<any>('PRAGMA wal_checkpoint(PASSIVE)');
  db.run('DELETE FROM topologies WHERE time < 200');
  await expect.poll(() => journal().log - journal().checkpointed, { timeout: 30_000 }).toBe(0);
  expect((await admin.call('POST', '/api/import', Buffer.alloc(20e6))).body.error).toMatch(/Nothing was imported/);
  expect(log).toEqual([]);
});

test('hostile names survive an export', async () => {
  const { admin, poll } = await followMesh(hostileSnapshot());
  await poll();
  await admin.ok('POST', '/api/import?name=Copy', (await admin.call('GET', '/api/networks/1/export')).bytes);
  const [before, after] = await Promise.all([1, 2].map((id) => admin.get(`/api/nodes?network=${id}`)));
  expect(after).toEqual(before.map((node) => ({ ...node, network: 2 })));
  expect((await admin.get('/api/networks/2/topology')).snapshot).toEqual(hostileSnapshot());
});

test('a damaged import says why, and leaves nothing behind', async () => {
  const { admin, db } = await followMesh(meshOf({ gate: null, shed: 'gate' }));
  const { bytes } = await admin.call('GET', '/api/networks/1/export');
  const edited = (pattern, replacement) => gzipSync(`${gunzipSync(bytes)}`.replace(pattern, replacement));
  const cases: [Buffer, RegExp][] = [
    [Buffer.from('name,owner\n'), /Nothing was imported.*\.jsonl\.gz/],
    [bytes.subarray(0, -20), /unexpected end/],
    [edited(/\{"table":"links".*\n/, ''), /rows are missing/],
    [edited('"version":2', '"version":3'), /later version/],
    [edited('"table":"links"', '"table":"users"'), /"users" or its columns are unknown/],
    [edited('"gate",1', '"gate",5'), /a row of nodes is invalid/],
    [edited(/"eJ[^"]+"/, '"AAAA"'), /Nothing was imported/],
    [gzipSync(Buffer.alloc(33 * 2 ** 20)), /longer than 32 MiB/],
  ];
  for (const [file, reason] of cases) {
    expect(await admin.call('POST', '/api/import?name=Copy', file)).toMatchObject({
      status: 400,
      body: { error: expect.stringMatching(reason) },
    });
  }
  expect((await admin.call('POST', '/api/import', bytes)).body.error).toMatch(/already a network called "Valley"/);
  expect(db.all('SELECT id FROM networks UNION SELECT network FROM nodes')).toEqual([{ id: 1 }]);
});
