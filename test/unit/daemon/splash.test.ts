import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { languageOf, renderPage } from '../../../agent/daemon/guests/splash/page.js';
import { createSplashServer, MOST_CONNECTIONS } from '../../../agent/daemon/guests/splash/server.js';

const HOME = 'http://192.0.2.1/';
const NEXT = 'https://valley.test/?a=1&b=2';
const CONTENT = { name: 'Valley', text: 'Hello', next: NEXT, logo: null, offline: false };

/** `session` is the seconds that accepting gives. */
async function serve(content = {}, session = 60) {
  let left = 0;
  const server = createSplashServer({
    address: '192.0.2.1',
    content: () => ({ ...CONTENT, ...content }),
    ask: async (_, accepts) => (left = accepts ? session : left),
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const open = (localAddress = '127.0.0.1') =>
    connect({ port: (server.address() as any).port, host: '127.0.0.1', localAddress }).on('error', () => {});
  async function ask(line: string, headers = 'Host: 192.0.2.1', from?: string) {
    const socket = open(from);
    socket.write(`${line} HTTP/1.1\r\n${headers}\r\n\r\n`);
    const [head, body] = Buffer.concat(await socket.toArray().catch(() => []))
      .toString()
      .split('\r\n\r\n');
    return { status: Number(head.split(' ')[1] ?? 0), location: /^location: (.*)/m.exec(head)?.[1], head, body };
  }
  return { ask, open, server };
}

test.for([
  ['es-AR,es;q=0.9,en;q=0.8', 'es'],
  ['en;q=0.5, ES ; q=0.7', 'es'],
  ['fr, es;q=0.3', 'es'],
  ['es;q=0, de', 'en'],
  ['constructor, ;;q=, *', 'en'],
  [undefined, 'en'],
])('Accept-Language %s gets %s', ([header, language]) => {
  expect(languageOf(header)).toBe(language);
});

test("the operator's words stay text", () => {
  const hostile = '"><script>alert(1)</script><i a=\'';
  const page = renderPage({ ...CONTENT, name: hostile, text: hostile, next: hostile }, 'en', 'admitted');
  expect(page.match(/&#34;&#62;&#60;script/g)).toHaveLength(4);
  expect(page).not.toMatch(/<script|<i /);
});

test('whatever was meant for another host leads to the page, and admits nobody', async () => {
  const { ask } = await serve();
  for (const line of ['GET /generate_204', 'GET /', 'POST /accept', 'GET http://a.test/']) {
    const answer = await ask(line, 'Host: a.test');
    expect(answer, line).toMatchObject({ status: 302, location: HOME, head: expect.stringContaining('no-store') });
  }
  await ask('GET /accept');
  expect(JSON.parse((await ask('GET /api')).body).captive).toBe(true);
});

test('accepting leads on, and the API then gives the time that is left', async () => {
  const { ask } = await serve();
  expect(await ask('POST /accept')).toMatchObject({ status: 303, location: NEXT });
  const { head, body } = await ask('GET /api');
  expect(head).toContain('content-type: application/captive+json');
  expect(JSON.parse(body)).toMatchObject({ captive: false, 'seconds-remaining': 60 });
  expect((await ask('GET /')).body).toContain('You are connected');
});

test('with no Internet, or if admitting fails, the page does not claim a connection', async () => {
  const offline = await serve({ offline: true }, Infinity);
  expect((await offline.ask('POST /accept')).location).toBe(HOME);
  expect((await offline.ask('GET /')).body).not.toContain('You are connected');
  expect((await offline.ask('GET /api')).body).not.toContain('seconds-remaining');
  const failed = await (await serve({}, 0)).ask('POST /accept');
  expect(failed).toMatchObject({ status: 503, body: expect.stringMatching(/did not work.*<button/s) });
});

test('the page has no picture until the logo has come', async () => {
  const without = await serve();
  expect((await without.ask('GET /')).body).not.toContain('<img');
  expect((await without.ask('GET /logo')).status).toBe(404);
  const { ask } = await serve({ logo: { type: 'image/gif', bytes: Buffer.from('GIF89a') } });
  expect((await ask('GET /')).body).toContain('<img');
  expect(await ask('GET /logo')).toMatchObject({ body: 'GIF89a', head: expect.stringContaining('image/gif') });
});

test('a huge request is refused, and one device cannot take all the connections', async () => {
  const { ask, open, server } = await serve();
  for (let held = 0; held < MOST_CONNECTIONS.each; held++) {
    open();
    await once(server, 'connection');
  }
  expect((await ask('GET /')).status).toBe(0);
  expect((await ask('GET /', undefined, '127.0.0.2')).status).toBe(200);
  expect((await ask('GET /', `Cookie: ${'a'.repeat(9000)}`, '127.0.0.2')).status).toBe(431);
});
