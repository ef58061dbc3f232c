import { expect, onTestFinished, test } from 'vitest';
import type { MeshSource } from '../../../agent/topology/snapshot.js';
import { startStatusServer } from '../../../web/status/server.js';
import { SAMPLE_BYTES } from '../../../web/status/speed-sample.js';
import { listen } from '../../fixtures/dashboard/receivers.js';
import { clientOf, idOf, meshOf, nodeIn } from '../../fixtures/dashboard/rig.js';

/** Their LAN addresses are 127.0.1.1 to 127.0.4.1. The plan leads shed to mill, but its traffic goes by ridge. */
async function serve(name: string, port = 0, more: Partial<MeshSource> = {}, pool = '127.0.0.0/16') {
  const snapshot = { ...meshOf({ gate: null, ridge: 'gate', mill: 'gate', shed: 'mill' }), self: idOf(name) };
  nodeIn(snapshot, 'shed').via = { radio: 'wlan0', node: idOf('ridge'), toRadio: 'wlan1' };
  const self = Object.assign(nodeIn(snapshot, name), { address: '127.0.9.9/32' });
  const source = { snapshot: async () => snapshot, explain: async () => [], ...more };
  const server = await startStatusServer(source, { port, hosts: [self.lan!.split('/')[0]], tiles: null, pool });
  onTestFinished(() => server.close());
  const post = (path: string, headers = {}) => clientOf(server.urls[0]).call('POST', `/api/speed/${path}`, {}, headers);
  return { port: Number(new URL(server.urls[0]).port), post, url: server.urls[0] };
}

test('a node measures each hop of its real route, one test at a time and only so often', async () => {
  const shed = await serve('shed');
  const gate = await serve('gate', shed.port);
  const mill = await listen(() => ({}), { host: '127.0.3.1', port: shed.port });
  let meanwhile;
  const released = async () => ((meanwhile ??= await shed.post('test')), { status: 405 });
  await listen(released, { host: '127.0.2.1', port: shed.port });

  const { hops } = (await shed.post('test')).body;
  expect(hops).toMatchObject([
    { name: 'ridge', speed: null, problem: expect.stringMatching(/earlier release/) },
    { name: 'gate', speed: expect.toSatisfy((speed) => speed > 1e6), latency: expect.any(Number), problem: null },
  ]);
  expect([meanwhile.status, mill.requests]).toEqual([409, []]);
  expect([(await shed.post('test')).status, (await shed.post('test')).status]).toEqual([200, 429]);
  expect((await gate.post('test')).body.error).toMatch(/It is a gateway/);
});

test('a hop outside the pool is not contacted, and a simulation contacts none', async () => {
  const shed = await serve('shed', 0, {}, '127.0.8.0/21');
  const hops = await Promise.all(
    ['127.0.1.1', '127.0.2.1'].map((host) => listen(() => ({}), { host, port: shed.port })),
  );
  expect((await shed.post('test')).body.hops).toMatchObject(
    Array(2).fill({ problem: 'it has no address in the pool' }),
  );
  expect(hops.flatMap(({ requests }) => requests)).toEqual([]);
  expect((await (await serve('shed', 0, { setPower() {} })).post('test')).body.error).toMatch(/simulation/);
});

test('a sample is bounded and rationed, and no other site can ask for one or for a test', async () => {
  const { post, url } = await serve('gate');
  for (const path of ['test', 'sample']) {
    expect((await post(path, { Origin: 'http://elsewhere.example' })).status).toBe(403);
    expect((await clientOf(url).call('GET', `/api/speed/${path}`)).status).toBe(405);
  }
  for (let turn = 0; turn < 4; turn++) {
    const { status, bytes } = await post('sample');
    expect([status, bytes.length > 0, bytes.length <= SAMPLE_BYTES]).toEqual([200, true, true]);
  }
  expect((await post('sample')).status).toBe(429);
});
