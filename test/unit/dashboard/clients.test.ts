import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { gatherKnown } from '../../../web/exports/gather.js';
import { Database } from '../../../web/dashboard/store/database.js';
import { nodeHistory } from '../../../web/dashboard/store/charts.js';
import { HOUR, recordPresence } from '../../../web/dashboard/store/history.js';
import { MIGRATIONS } from '../../../web/dashboard/store/migrations.js';
import { startNode } from '../../fixtures/dashboard/receivers.js';
import { followMesh, idOf, meshOf, scratch, START } from '../../fixtures/dashboard/rig.js';
import { meshviewer } from '../../fixtures/web/readers.js';
import { busyHall } from '../../fixtures/web/wifi.js';

const VALLEY = { gate: null, hall: 'gate', shed: 'gate' };

function seenFrom(name: string, local: object) {
  const snapshot = meshOf(VALLEY);
  return { ...snapshot, self: idOf(name), local: { ...snapshot.local, ...local } };
}

test('devices and guest traffic reach the present totals, the history, Meshviewer and an export', async () => {
  const hall = await startNode(seenFrom('hall', busyHall()));
  const gate = seenFrom('gate', { lan: { downloaded: 0, uploaded: 0, clients: 2 } });
  const { admin, poll, node, as } = await followMesh(gate);
  await admin.ok('PUT', '/api/networks/1', { name: 'Valley', addresses: [node.url, hall.url] });
  await poll(0);
  hall.snapshot.local.guests.downloaded += 30e6;
  await poll(300);
  // The public Wi-Fi restarts, and for a fifth of the time its five guests on 2.4 GHz are gone.
  hall.snapshot.local.guests = { admitted: 0, downloaded: 3e6, uploaded: 0 };
  hall.snapshot.local.wifi.radios[0].guests = 0;
  await poll(60);
  hall.snapshot.local.wifi.radios[0].guests = 5;
  await poll(240);

  const viewer = as('viewer');
  expect(await viewer.get('/api/networks/1/clients')).toMatchObject({
    total: { total: 13, house: 7, guests: 6, wifi: 9, wifi24: 7, wifi5: 2, other: 4 },
    nodes: [{ name: 'hall', clients: { total: 11 } }, { name: 'gate' }],
  });
  const lastOf = async (path: string) => {
    const history = await viewer.get(`${path}/history?hours=1`);
    return ['devices', 'guests', 'guestsDown'].map((column) => history[column].slice(-4, -1));
  };
  const guests = [
    [null, 6, 5],
    [null, 800_000, 80_000],
  ];
  expect(await lastOf(`/api/networks/1/nodes/${idOf('hall')}`)).toEqual([[null, 5, 5], ...guests]);
  expect(await lastOf('/api/networks/1')).toEqual([[null, 7, 7], ...guests]);
  expect((await lastOf(`/api/networks/1/nodes/${idOf('shed')}`)).flat()).toEqual(Array(9).fill(null));

  const { nodes } = meshviewer.parse(await viewer.get('/api/networks/1/meshviewer.json'));
  expect(nodes.map(({ clients }) => clients)).toEqual([2, 11, undefined]);
  await admin.ok('POST', '/api/import?name=Copy', (await admin.call('GET', '/api/networks/1/export')).bytes);
  expect(await lastOf('/api/networks/2')).toEqual([[null, 7, 7], ...guests]);
});

test('history from before devices were counted keeps its figures, and has no count', () => {
  const file = scratch()('dashboard.db');
  const old = Database.open(file, MIGRATIONS.slice(0, 1));
  old.run("INSERT INTO networks (config) VALUES ('{}')");
  old.run("INSERT INTO nodes (network, id, name, gateway, online, since, firstSeen) VALUES (1, 'a', 'a', 0, 1, 0, 0)");
  old.run("INSERT INTO nodeHistory VALUES (1, 300, ?, 'a', 300, 150, 300, 3000, 600)", START);
  old.close();
  const db = Database.open(file);
  const read = () => {
    const { online, received, devices } = nodeHistory(db, 1, 'a', START, HOUR);
    return [online, received, devices].map((column) => column.at(-1));
  };
  expect(read()).toEqual([0.5, 80, null]);
  recordPresence(db, 1, { node: 'a', until: START + 60, seconds: 60, house: 3, guests: 0, downloaded: 0, uploaded: 0 });
  expect(read()).toEqual([0.5, 80, 3]);
  db.close();
});

test('an export without the later columns is imported, and one without the first ones is not', async () => {
  const { admin, poll } = await followMesh(meshOf(VALLEY));
  await poll();
  const lines = `${gunzipSync((await admin.call('GET', '/api/networks/1/export')).bytes)}`.trim().split('\n');
  const withColumns = (count: number) => {
    const cut = lines.map((text) => {
      const { table, columns, rows } = JSON.parse(text);
      if (table !== 'nodeHistory') return text;
      return JSON.stringify({ table, columns: columns.slice(0, count), rows: rows.map((row) => row.slice(0, count)) });
    });
    return admin.call('POST', `/api/import?name=${count}`, gzipSync(`${cut.join('\n')}\n`));
  };
  expect([(await withColumns(9)).status, (await withColumns(7)).body.error]).toEqual([
    201,
    expect.stringMatching(/columns/),
  ]);
});

test('`rooftop graph` asks the other nodes for their counts, but only inside the pool', async () => {
  const hall = await startNode(seenFrom('hall', busyHall()), { host: '127.0.2.1' });
  const shed = await startNode(seenFrom('hall', {}), { host: '127.0.3.1', port: hall.port });
  const known = await gatherKnown(meshOf(VALLEY), '127.0.0.0/16', hall.port);
  expect([...known.keys()]).toEqual([idOf('gate'), idOf('hall')]);
  expect(known.get(idOf('hall'))!.wifi).toEqual(busyHall().wifi);
  await gatherKnown(meshOf(VALLEY), '127.0.2.0/24', hall.port);
  expect([hall.requests.length, shed.requests.length]).toEqual([2, 1]);
});
