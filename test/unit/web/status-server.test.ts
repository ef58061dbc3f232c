import { request, type RequestOptions } from 'node:http';
import { gunzipSync } from 'node:zlib';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import type { MeshSource } from '../../../agent/topology/snapshot.js';
import { FORMATS } from '../../../web/exports/formats.js';
import { contentPolicy, isLocalHost } from '../../../web/status/policy.js';
import { startStatusServer, type StatusServer } from '../../../web/status/server.js';
import { madeSnapshot } from '../../fixtures/web/snapshots.js';

const snapshot = madeSnapshot(5);
const plain: MeshSource = { snapshot: async () => snapshot, explain: async (id) => [`about ${id}`] };
let server: StatusServer;
afterEach(() => server?.close());

async function serve(source: Partial<MeshSource> = {}) {
  server = await startStatusServer({ ...plain, ...source }, { port: 0, hosts: ['127.0.0.1'], tiles: null });
}

function call(path: string, options: RequestOptions = {}, body?: string) {
  return new Promise<{ status: number; headers: any; bytes: Buffer; json(): any }>((resolve, reject) => {
    const asking = request(server.urls[0], { path, agent: false, ...options }, async (response) => {
      const bytes = Buffer.concat(await response.toArray());
      resolve({
        status: response.statusCode!,
        headers: response.headers,
        bytes,
        json: () => JSON.parse(String(bytes)),
      });
    });
    asking.on('error', reject).end(body);
  });
}

describe('the status server', () => {
  it('gives the snapshot, packed for those who ask, or only its local part', async () => {
    await serve();
    expect((await call('/api/snapshot')).json()).toEqual(snapshot);
    const packed = await call('/api/snapshot', { headers: { 'Accept-Encoding': 'br, gzip' } });
    expect(JSON.parse(String(gunzipSync(packed.bytes)))).toEqual(snapshot);
    expect((await call('/api/snapshot', { headers: { 'Accept-Encoding': 'gzip;q=0' } })).json()).toEqual(snapshot);
    expect(Object.keys((await call('/api/snapshot?part=local')).json())).toEqual([
      'version',
      'domain',
      'self',
      'local',
    ]);
  });

  it('serves the page and every export under a policy that allows nothing from outside', async () => {
    await serve();
    const pages = [{ path: '/', type: 'text/html; charset=utf-8' }, ...Object.values(FORMATS)];
    for (const { path, type } of pages) {
      const { status, headers } = await call(path);
      expect([status, headers['content-type'], headers['x-content-type-options']]).toEqual([200, type, 'nosniff']);
      expect(headers['content-security-policy']).toMatch(/^default-src 'none'(; [a-z-]+ '(self|none)')+$/);
    }
  });

  it('explains a node by name or id, but only so often', async () => {
    await serve();
    expect((await call('/api/explain?node=roof-02')).json().lines).toEqual(['about a0000002']);
    expect((await call('/api/explain?node=nobody')).status).toBe(404);
    const crowd = await Promise.all(Array.from({ length: 20 }, () => call('/api/explain?node=a0000001')));
    expect(new Set(crowd.map(({ status }) => status))).toEqual(new Set([200, 429]));
  });

  it('lets a crowd of readers share one snapshot, and then takes a new one', async () => {
    const take = vi.fn(plain.snapshot);
    await serve({ snapshot: take });
    await Promise.all(Array.from({ length: 30 }, () => call('/api/snapshot')));
    const taken = take.mock.calls.length;
    expect(taken).toBeLessThan(10);
    await expect
      .poll(() => call('/api/snapshot').then(() => take.mock.calls.length), { timeout: 20_000 })
      .toBeGreaterThan(taken);
  });

  it('changes nothing on a node, and serves no file but its own', async () => {
    await serve();
    expect((await call('/api/power?node=roof-01&on=false', { method: 'POST' })).status).toBe(405);
    expect((await call('/api/snapshot', { method: 'DELETE' })).status).toBe(405);
    for (const path of ['/../../package.json', '/dashboard.js', '//', '/%', '/constructor']) {
      expect((await call(path)).status).toBe(404);
    }
  });

  it('switches a simulated node, unless another site asks', async () => {
    const setPower = vi.fn();
    await serve({ setPower });
    const post = async (query: string, headers = {}) =>
      (await call(`/api/power?${query}`, { method: 'POST', headers })).status;
    expect(await post('node=a0000001&on=false', { Origin: 'http://elsewhere.invalid' })).toBe(403);
    expect(await post('node=a0000001&on=maybe')).toBe(400);
    expect((await call('/api/power?node=a0000001&on=false')).status).toBe(405);
    expect(await post('node=a0000001&on=false')).toBe(200);
    expect(setPower.mock.calls).toEqual([['roof-01', false]]);
  });

  it('hands settings to the agent, and passes on its refusal', async () => {
    const publishSettings = vi.fn(async (document) => {
      if (document !== 'c2lnbmVk') throw new Error('not signed by the operator');
    });
    await serve({ publishSettings });
    const post = (body: string) => call('/api/settings', { method: 'POST' }, body);
    expect((await post('{"document":"c2lnbmVk"}')).status).toBe(204);
    const refused = await post('{"document":"Zm9yZ2Vk"}');
    expect([refused.status, refused.json().error]).toEqual([422, 'not signed by the operator']);
    for (const body of ['', 'null', '{"document":7}']) expect((await post(body)).status).toBe(400);
    expect((await post(' '.repeat(100_001))).status).toBe(413);
    expect(publishSettings).toHaveBeenCalledTimes(2);
    const crowd = await Promise.all(Array.from({ length: 30 }, () => post('{"document":""}')));
    expect(crowd.map(({ status }) => status)).toContain(429);
  });

  it('shows what was published at once, but makes no new answer for a replay or a forgery', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    let serial = 0;
    const snapshot = async () => ({ ...madeSnapshot(2), settings: { serial: ++serial, undone: null, document: '' } });
    const publishSettings = async (document: string) => {
      if (document === 'Zm9yZ2Vk') throw new Error('not signed by the operator');
    };
    await serve({ snapshot, publishSettings });
    const shown = [(await call('/api/snapshot')).json().settings.serial];
    for (const document of ['b25l', 'Zm9yZ2Vk', 'dHdv', 'b25l', 'b2 5l']) {
      await call('/api/settings', { method: 'POST' }, JSON.stringify({ document }));
      shown.push((await call('/api/snapshot')).json().settings.serial);
    }
    expect(shown).toEqual([1, 2, 2, 3, 3, 3]);
  });

  it('refuses a name that a web site could point at it', async () => {
    await serve();
    expect((await call('/api/snapshot', { headers: { Host: 'elsewhere.invalid' } })).status).toBe(421);
    const local = ['10.128.0.1:8080', '[fd00::1]:80', '[::ffff:10.0.0.1]', 'shed', 'Shed.LAN.:8080', 'a.home.arpa'];
    expect(local.filter((host) => !isLocalHost(host))).toEqual([]);
    expect(['10.0.0.1.elsewhere.invalid', 'shed.lan.invalid'].filter(isLocalHost)).toEqual([]);
  });

  it('reports a source that fails, and lives on', async () => {
    await serve({ snapshot: () => Promise.reject(new Error('not ready')) });
    const answer = await call('/metrics');
    expect([answer.status, answer.json()]).toEqual([503, { error: 'not ready' }]);
    expect((await call('/api/page')).status).toBe(200);
  });

  it('follows its addresses, and says which it cannot use', async () => {
    await serve();
    const port = Number(new URL(server.urls[0]).port);
    const rival = await startStatusServer(plain, { port, hosts: ['127.0.0.3'], tiles: null });
    await expect(server.setHosts(['127.0.0.3', '127.0.0.2'])).rejects.toThrow(/127\.0\.0\.3:\d+\/: the port is in use/);
    await rival.close();
    expect(server.urls).toEqual([`http://127.0.0.2:${port}/`]);
    expect((await call('/api/page')).status).toBe(200);
  });

  it('allows pictures from a tile server and its subdomains, and nothing more', () => {
    const pictures = (tiles: string) => /img-src ([^;]*)/.exec(contentPolicy(tiles))![1];
    expect(pictures('https://{s}.tiles.invalid/{z}/{x}/{y}.png')).toBe("'self' data: https://*.tiles.invalid");
    expect(pictures('http://10.0.0.9:81/{z}/{x}/{y}?a=;script-src *')).toBe("'self' data: http://10.0.0.9:81");
  });
});
