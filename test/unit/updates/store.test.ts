import { sign } from 'node:crypto';
import { existsSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { OrderClock } from '../../../agent/daemon/updates/clock.js';
import { Fetcher } from '../../../agent/daemon/updates/fetcher.js';
import { Store } from '../../../agent/daemon/updates/store.js';
import { generateOperatorKey, signingKey } from '../../../agent/settings/operator-key.js';
import { signOrder } from '../../../agent/updates/order.js';
import { readRelease } from '../../../cli/update/packages.js';
import { InputError } from '../../../text/input-error.js';
import { serveOnHosts } from '../../../web/status/hosts.js';
import { scratchFolder } from '../../fixtures/scratch.js';
import { operator, orderWith, pieces, sha256 } from './rig.js';

const document = signOrder(orderWith(), operator);
const later = (changes = {}) => signOrder(orderWith({ serial: 8, ...changes }), operator);

async function holding(count, folder = scratchFolder()) {
  const store = new Store(folder, 'valley');
  await store.accept(document, operator.publicKey);
  for (let index = 0; index < count; index++) await store.write({ sha256, index }, pieces[index]);
  return store;
}

test('an order that is unsigned, altered, replayed, malformed or for another domain changes nothing', async () => {
  const store = await holding(3);
  const body = later().subarray(64);
  const refused = [
    [Buffer.alloc(0), 'not signed'],
    [signOrder(orderWith({ serial: 8 }), generateOperatorKey()), 'not signed'],
    [Buffer.from(later().toString('latin1').replace('arm64', 'armhf'), 'latin1'), 'not signed'],
    [Buffer.concat([sign(null, body, signingKey(operator.privateKey)), body]), 'not signed'],
    [later({ serial: 6 }), 'later order'],
    [later({ serial: 7, trial: 61 }), 'later order'],
    [later({ domain: 'hills' }), 'for the domain "hills"'],
    [later({ packages: [{ ...orderWith().packages[0], sha256: '../state.json' }] }), 'form'],
  ] as const;
  for (const [each, reason] of refused) await expect(store.accept(each, operator.publicKey)).rejects.toThrow(reason);
  expect([store.order, store.share]).toEqual([orderWith(), 1]);
});

test('a second try keeps the packages, and a cancellation removes them', async () => {
  const store = await holding(3);
  await store.accept(later(), operator.publicKey);
  expect(store.wanted).toEqual([]);
  await store.accept(later({ serial: 9, packages: [] }), operator.publicKey);
  expect(existsSync(store.pathOf(sha256))).toBe(false);
});

test('a transfer resumes from the last sound piece, and a replaced key voids the order', async () => {
  const folder = scratchFolder();
  const store = await holding(2, folder);
  writeFileSync(store.pathOf(sha256), Buffer.concat([pieces[0], Buffer.alloc(pieces[1].length)]));
  const restarted = new Store(folder, 'valley');
  await restarted.load(operator.publicKey);
  expect(restarted.wanted).toEqual([{ sha256, index: 1 }]);
  await restarted.load(generateOperatorKey().publicKey);
  expect(restarted.order).toBeNull();
});

test('a neighbour that claims a later order or sends altered pieces is passed over for another', async () => {
  const asked: string[] = [];
  const server = serveOnHosts(
    'a neighbour',
    ({ url, socket }, response) => {
      const honest = socket.localAddress === '127.0.0.2';
      if (honest) asked.push(url!.split('/').at(-1)!);
      response.end(honest ? pieces[Number(asked.at(-1))] : pieces[0]);
    },
    0,
  );
  await server.setHosts(['127.0.0.1', '127.0.0.2', '127.0.0.3']);
  onTestFinished(() => server.close());
  const store = await holding(1);
  const source = (address, serial, held) => ({ address, poor: false, update: { serial, held } as any });
  const fetcher = new Fetcher({
    port: Number(new URL(server.urls[0]).port),
    store,
    clock: new OrderClock({ config: { node: { runDir: scratchFolder() } } as any, log: vi.fn() }),
    sources: () => [source('127.0.0.1', 7, 100), source('127.0.0.2', 7, 90), source('127.0.0.3', 99, 100)],
    accept: (each) => store.accept(each, operator.publicKey),
    wantsPieces: () => true,
  });
  onTestFinished(() => fetcher.stop());
  await vi.waitFor(() => (void fetcher.fetch(), expect(store.share).toBe(1)), { timeout: 30_000 });
  expect([asked, store.order!.serial]).toEqual([['1', '2'], 7]);
});

test('files that are not the packages of one release are bad input', () => {
  const folder = scratchFolder();
  const file = (name, content = '\x1f\x8b.') => (
    writeFileSync(`${folder}/${name}`, content, 'latin1'),
    `${folder}/${name}`
  );
  const arm = file('rooftop-0.2.0-linux-arm64.tar.gz');
  expect(readRelease([arm])).toMatchObject([{ format: 'tar', arch: 'arm64', version: '0.2.0', size: 3 }]);
  const others = [arm, folder, `${folder}/none`, file('photos.tar.gz'), file('rooftop_0.2.0-1_amd64.deb', '')];
  for (const other of [...others, file('rooftop-0.3.0-linux-amd64.tar.gz')])
    expect(() => readRelease([arm, other])).toThrow(InputError);
});
