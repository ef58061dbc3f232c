import { expect, test } from 'vitest';
import { createApp } from '../../../web/dashboard/http/app.js';
import { Attempts } from '../../../web/logins/attempts.js';
import { startMailServer, startWebhook } from '../../fixtures/dashboard/receivers.js';
import {
  clientOf,
  DETAILS,
  followMesh,
  idOf,
  logIn,
  meshOf,
  PASSWORD,
  startRig,
} from '../../fixtures/dashboard/rig.js';

const OPEN = [
  'GET /',
  'GET /dashboard.js',
  'GET /dashboard.css',
  'GET /icon.svg',
  'POST /api/login',
  'POST /api/setup',
];
const OWN_LOGIN = ['POST /api/logout', 'POST /api/password'];
const SECRETS = /Owner of the ridge|ridge@example|4711|hook-secret|on-call@|mail-secret|127\.0\.0\.1:/;

/** The routes come from the app itself, so one that is added later is tested too. */
async function populated() {
  const config = { webhook: `${(await startWebhook()).url}/hook-secret`, emails: ['on-call@example.org'] };
  const rig = await followMesh(meshOf({ gate: null, ridge: 'gate' }), config);
  await rig.admin.ok('PUT', `/api/networks/1/nodes/${idOf('ridge')}`, DETAILS);
  const mail = { ...(await startMailServer()).config, user: 'u', password: 'mail-secret' };
  await rig.admin.ok('PUT', '/api/mail', mail);
  const routes = createApp(rig.parts)
    .routes.filter(({ method, path }) => method !== 'ALL' && !OPEN.includes(`${method} ${path}`))
    .map(({ method, path }) => [
      method,
      path.replace(':network', '1').replace(':node', idOf('ridge')).replace(':name', 'admin'),
    ]);
  expect(routes.length).toBeGreaterThan(20);
  const writes = () => rig.db.get('SELECT total_changes() AS rows');
  return { ...rig, routes, changing: routes.filter(([method]) => method !== 'GET'), writes };
}

test('without a login, every route but the page and the login itself is 401', async () => {
  const { url, routes } = await populated();
  for (const headers of [{}, { Cookie: 'rooftop_session=made-up' }] as Record<string, string>[]) {
    for (const [method, path] of routes) {
      expect(await clientOf(url, headers).call(method, path), path).toMatchObject({
        status: 401,
        body: { error: 'Log in first.' },
      });
    }
  }
  expect(`${(await clientOf(url).call('GET', '/')).bytes}`).not.toMatch(/Valley|ridge/);
});

test('a viewer changes nothing', async () => {
  const { as, changing, writes } = await populated();
  const viewer = as('viewer');
  const before = writes();
  for (const [method, path] of changing.filter((route) => !OWN_LOGIN.includes(route.join(' ')))) {
    expect((await viewer.call(method, path, DETAILS)).body, path).toEqual({
      error: 'Only an administrator may do this.',
    });
  }
  expect(writes()).toEqual(before);
});

test("a viewer reads no owner's details, addresses or secrets, and nobody reads the mail password", async () => {
  const { as, admin, routes, node } = await populated();
  const viewer = as('viewer');
  for (const [, path] of routes.filter(([method]) => method === 'GET')) {
    expect(`${(await viewer.call('GET', path)).bytes}`, path).not.toMatch(SECRETS);
  }
  expect((await viewer.call('GET', '/api/networks/1/export')).status).toBe(403);
  expect((await viewer.get('/api/nodes'))[1]).toMatchObject({ name: 'ridge', place: 'Ridge Road' });
  expect((await admin.get('/api/nodes'))[1]).toMatchObject(DETAILS);
  expect(await admin.get('/api/mail')).not.toHaveProperty('password');
  expect(JSON.stringify(node.requests.map(({ url, body }) => [url, body]))).not.toMatch(SECRETS);
});

test('a change needs the CSRF token, and must not come from another site', async () => {
  const { admin, changing, writes, url } = await populated();
  const before = writes();
  for (const [method, path] of changing) {
    expect((await admin.call(method, path, DETAILS, { 'X-CSRF-Token': 'wrong' })).status, path).toBe(403);
    expect((await admin.call(method, path, DETAILS, { 'Sec-Fetch-Site': 'same-site' })).status, path).toBe(403);
  }
  expect((await clientOf(url).call('POST', '/api/login', {}, { 'Content-Type': 'text/plain' })).status).toBe(415);
  expect(writes()).toEqual(before);
});

test('pages and errors carry the content policy, and are not cached', async () => {
  const { url } = await startRig();
  for (const path of ['/', '/api/nodes']) {
    const { headers } = await clientOf(url).call('GET', path);
    expect(headers.get('Content-Security-Policy')).toMatch(
      /^default-src 'none'; script-src 'self';.*frame-ancestors 'none'/,
    );
    expect(headers.get('Cache-Control')).toBe('no-store');
  }
});

test('the first administrator needs the set-up code, which works once', async () => {
  const { url, setupCode, db } = await startRig();
  const setUp = (code, password = PASSWORD) =>
    clientOf(url).call('POST', '/api/setup', { code, name: 'operator', password });
  expect((await setUp('guess')).status).toBe(403);
  expect((await setUp(setupCode, 'short')).body.error).toBe('password: must be at least 10 characters.');
  expect((await setUp(setupCode)).headers.get('Set-Cookie')).toMatch(/HttpOnly; SameSite=Strict/);
  expect((await setUp(setupCode)).status).toBe(403);
  expect(db.all('SELECT hash FROM users')).toEqual([{ hash: expect.stringMatching(/^scrypt\$32768\$8\$3\$/) }]);
});

test('guesses are limited even when sent at once, and the limit lifts', async () => {
  const { url, as, clock } = await startRig();
  await as('admin').ok('POST', '/api/users', { name: 'guest', role: 'viewer', password: PASSWORD });
  const guess = async (password) =>
    (await clientOf(url).call('POST', '/api/login', { name: 'Guest', password })).status;
  expect((await Promise.all([...'1234567'].map(guess))).sort()).toEqual([401, 401, 401, 401, 401, 429, 429]);
  expect(await guess(PASSWORD)).toBe(429);
  clock.time += 15 * 60;
  expect(await guess(PASSWORD)).toBe(200);
});

test('one address cannot try many names, nor many addresses one name', () => {
  const allowed = (attempt) => {
    const attempts = new Attempts();
    return Array.from({ length: 150 }, (_, index) =>
      attempts.begin(...(attempt(index) as [string, string]), 0),
    ).indexOf(900);
  };
  expect(allowed((index) => ['here', `user-${index}`])).toBe(20);
  expect(allowed((index) => [`place-${index}`, 'operator'])).toBe(100);
});

test('a session ends at logout, at a new password, with its user and with time', async () => {
  const { url, as, clock } = await startRig();
  const admin = as('admin');
  const status = async (client) => (await client.call('GET', '/api/session')).status;
  await admin.ok('POST', '/api/users', { name: 'guest', role: 'viewer', password: PASSWORD });
  const [phone, laptop] = [await logIn(url, 'guest'), await logIn(url, 'guest')];
  await laptop.ok('POST', '/api/password', { current: PASSWORD, password: `${PASSWORD}!` });
  expect(await status(phone)).toBe(401);

  const leaving = as('viewer');
  await leaving.ok('POST', '/api/logout');
  expect(await status(leaving)).toBe(401);
  const removed = as('viewer');
  await admin.ok('DELETE', '/api/users/viewer');
  expect([await status(removed), await status(admin)]).toEqual([401, 200]);
  clock.time += 14 * 86_400;
  expect(await status(admin)).toBe(401);
});

test('the last administrator stays', async () => {
  const admin = (await startRig()).as('admin');
  expect((await admin.call('DELETE', '/api/users/admin')).body.error).toMatch(/no administrator/);
  expect((await admin.call('PUT', '/api/users/admin', { role: 'viewer' })).status).toBe(400);
  expect(await admin.get('/api/users')).toEqual([{ name: 'admin', role: 'admin' }]);
});

test('bad input is refused with its cause', async () => {
  const { admin, node } = await followMesh(meshOf({ gate: null }));
  const add = async (config) =>
    (await admin.call('POST', '/api/networks', { name: 'Hill', addresses: [node.url], ...config })).body.error;
  expect(await add({ addresses: [`${node.url}/status`] })).toMatch(/^addresses: ".*status" must be the address of/);
  expect(await add({ range: '127.0.2.0/33' })).toMatch(/^range: must be an IPv4 subnet/);
  expect(await add({ emails: ['a@example.org\r\nBcc: b@example.org'] })).toMatch(/must be an e-mail address/);
  expect(await add({ name: 'Valley' })).toMatch(/already a network/);
  expect(await add({ name: 'x'.repeat(70_000) })).toMatch(/larger than/);
  expect((await admin.call('POST', '/api/networks', Buffer.from('{'))).body.error).toMatch(/not valid JSON/);
  expect((await admin.call('GET', '/api/networks/1/history?hours=99999')).status).toBe(400);
  expect((await admin.call('GET', '/api/networks/x/history')).status).toBe(404);
});

test("the page's script is sent packed, and only once", async () => {
  const { call } = clientOf((await startRig()).url);
  const packed = await call('GET', '/dashboard.js');
  const plain = await call('GET', '/dashboard.js', undefined, { 'Accept-Encoding': 'identity' });
  expect([packed, plain].map(({ headers }) => headers.get('Content-Encoding'))).toEqual(['gzip', null]);
  expect(packed.bytes.equals(plain.bytes)).toBe(true);
  expect((await call('GET', '/dashboard.js', undefined, { 'If-None-Match': plain.headers.get('ETag') })).status).toBe(
    304,
  );
});
