// Keepers and their status pages, each on a loopback address of its own.
import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { LogoKeeper } from '../../../agent/daemon/logo/keeper.js';
import { askForLogo, sourcesOf } from '../../../agent/daemon/logo/sources.js';
import { logoFileOf, logoFolderOf } from '../../../agent/settings/public-wifi/logo-file.js';
import { logoOf } from '../../../agent/settings/public-wifi/logo.js';
import { sha256Of } from '../../../text/sha256.js';
import { sendWithLogo } from '../../../web/dashboard/follow/logo-client.js';
import { startStatusServer } from '../../../web/status/server.js';
import { listen } from '../../fixtures/dashboard/receivers.js';
import { clientOf, scratch } from '../../fixtures/dashboard/rig.js';
import { madeLogo } from '../../fixtures/web/wifi.js';

const [FIRST, SECOND, THIRD] = [1, 2, 3].map((seed) => madeLogo(48, seed));
const POOL = '127.0.0.0/8';
const peer = (id: string, address: string, online = true) => ({ id, lan: `${address}/24`, online });

async function startNode(port = 0, nodes: object[] = [], stateDir = scratch()('state')) {
  const fleet: any = { self: 'self', settings: null, nodes, neighbours: [] };
  const config: any = { node: { stateDir }, web: { port }, mesh: { pool: POOL } };
  const keeper = new LogoKeeper(config, { log: () => {}, troubles: { set: () => {} } as any }, () => fleet);
  const page = await startStatusServer({} as any, {
    port: 0,
    hosts: ['127.0.0.1'],
    tiles: null,
    logos: async () => keeper,
  });
  onTestFinished(() => (keeper.stop(), page.close()));
  const { origin } = new URL(page.urls[0]);
  const name = async (serial: number, picture: Buffer | null) => {
    fleet.settings = { serial, publicWifi: { splash: { logo: picture && logoOf(picture) } } };
    await keeper.follow();
  };
  return {
    ...{ keeper, stateDir, origin, name, port: Number(new URL(origin).port) },
    publish: (serial: number, picture: Buffer) => sendWithLogo(origin, picture, () => name(serial, picture)),
    held: () => readdirSync(logoFolderOf(stateDir)).sort(),
  };
}

test('a node takes only the picture that its settings name, and gives out nothing but logos', async () => {
  const node = await startNode();
  const { call } = clientOf(node.origin);
  await node.publish(1, FIRST);
  expect((await call('GET', `/api/logo?sha256=${sha256Of(FIRST)}`)).bytes).toEqual(FIRST);
  const post = (picture: Buffer) => call('POST', '/api/settings/logo', { logo: picture.toString('base64') });
  expect(await post(SECOND)).toMatchObject({ status: 422, body: { error: expect.stringMatching(/do not name/) } });
  expect((await post(Buffer.alloc(70_000))).status).toBe(413);
  writeFileSync(`${node.stateDir}/state.json`, 'private');
  expect((await call('GET', '/api/logo?sha256=../state.json')).status).toBe(404);
  expect(node.held()).toEqual([sha256Of(FIRST)]);
});

test('the logo of the settings before stays, in case these undo themselves, and older ones go', async () => {
  const node = await startNode();
  await node.publish(1, FIRST);
  await node.publish(2, SECOND);
  await node.name(1, FIRST);
  expect(await node.keeper.read(sha256Of(FIRST))).toEqual(FIRST);
  await node.publish(3, THIRD);
  const restarted = await startNode(0, [], node.stateDir);
  await restarted.name(3, THIRD);
  expect(node.held()).toEqual([FIRST, THIRD].map(sha256Of).sort());
  await restarted.name(4, null);
  await restarted.name(5, null);
  expect(existsSync(logoFolderOf(node.stateDir))).toBe(false);
});

test('a node replaces a damaged copy from another node', async () => {
  const holder = await startNode();
  await holder.publish(1, FIRST);
  const node = await startNode(holder.port, [peer('silent', '127.0.9.1'), peer('holder', '127.0.0.1')]);
  mkdirSync(logoFolderOf(node.stateDir), { recursive: true });
  writeFileSync(logoFileOf(node.stateDir, sha256Of(FIRST)), FIRST.subarray(0, 100));
  await node.name(1, FIRST);
  await expect.poll(() => node.keeper.read(sha256Of(FIRST)), { interval: 5, timeout: 30_000 }).toEqual(FIRST);
});

test('other bytes, or too many, are not taken for the logo', async () => {
  for (const body of ['another picture', 'x'.repeat(65_537)]) {
    const { port } = await listen(() => ({ body }));
    const wanted = body.length > 100 ? Buffer.from(body) : FIRST;
    expect(await askForLogo({ address: '127.0.0.1', port }, sha256Of(wanted), new AbortController().signal)).toBeNull();
  }
});

test('a round asks the neighbours and then four others, all online and inside the pool', () => {
  const far = Array.from({ length: 20 }, (_, n) => peer(`far${n}`, `10.1.${n}.1`));
  const near = [peer('near', '10.0.1.1'), peer('off', '10.0.2.1', false), peer('outside', '192.0.2.1')];
  const nodes = [...far, ...near, peer('self', '10.0.0.1'), { id: 'new', lan: null, online: true }];
  const neighbours = ['near', 'off', 'outside', 'new'].map((node) => ({ node }));
  expect(sourcesOf({ self: 'self', nodes, neighbours } as any, '10.0.0.0/8')).toEqual([
    '10.0.1.1',
    ...Array(4).fill(expect.stringMatching(/^10\.1\./)),
  ]);
});

test('nothing is published through a node of release 0.1.0, which could not take the logo', async () => {
  const { url } = await listen(() => ({ status: 405, body: { error: 'This is read-only.' } }));
  const publish = async () => expect.unreachable();
  await expect(sendWithLogo(url, FIRST, publish)).rejects.toThrow(/earlier release.*Nothing was published/);
});
