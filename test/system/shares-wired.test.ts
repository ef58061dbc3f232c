// Three houses on one gateway's line, with whatever queues this kernel has. The tests share one mesh, and run in order.
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test } from 'vitest';
import {
  addModem,
  LINE,
  note,
  roundTrip,
  serveLoad,
  SETTLE_SECONDS,
  SMALL_BURSTS,
  startFlows,
  sum,
} from './daemon/load.js';
import * as lab from './lab/index.mjs';

const KEY = '/run/lab/operator.key';
let host, mesh, gate;
/** By node: a box on its LAN, and that box's eight addresses. */
const houses: Record<string, { box: any; devices: string[] }> = {};

const count = (node, text) => node.log.split(text).length - 1;
const flows = (name, direction, many, settle?) =>
  startFlows(houses[name].box, direction, houses[name].devices.slice(0, many), settle);
const call = () => roundTrip(houses.quiet.box, houses.quiet.devices[0]);

beforeAll(async () => {
  host = await lab.startHost();
  const operator_key = (await host.run(['rooftop', 'settings', 'keygen', KEY])).trim().split(' ').at(-1);
  const links = ['heavy', 'quiet'].map((name) => ['gate', name]);
  mesh = await lab.wiredMesh(host, {
    links,
    gateways: ['gate'],
    routing: 'native',
    config: { mesh: { operator_key } },
  });
  ({ gate } = mesh.nodes);
  for (const { name } of mesh.all) houses[name] = { box: await mesh.addLanClient(name), devices: [] };
  await gate.configure({ gateway: { speed: `${LINE.down}/${LINE.up}` } });
  // The owner's own queue, and what a released limit leaves behind.
  await gate.run('tc qdisc add dev wan0 root handle 5: pfifo; tc qdisc add dev lan0 ingress');
  await addModem(host, gate, gate.outside);
  await Promise.all([mesh.start(), serveLoad(gate.outside)]);
  await mesh.waitUntilConnected();
  for (const { name, lan } of (await gate.snapshot()).nodes) {
    const [{ box, devices }, router] = [houses[name], lan.split('/')[0]];
    for (let last = 20; last < 28; last++) devices.push(router.replace(/\d+$/, `${last}`));
    const addresses = devices.map((address) => `ip address add ${address}/24 dev eth0`);
    await box.run(`${SMALL_BURSTS}\n${addresses.join('\n')}\nip route add default via ${router}`);
    await mesh.waitFor(`${name} to be online`, () => box.ping(lab.OUTSIDE));
    const subnet = router.replace(/\d+$/, '0/24');
    await mesh.waitFor('its share', async () => (await gate.run('nft list table ip rooftop_shares')).includes(subnet));
  }
});
afterAll(() => host?.close());

test.for(['down', 'up'] as const)('eight devices that load %s spoil no call, and get one share', async (direction) => {
  const heavy = await flows('heavy', direction, 8, SETTLE_SECONDS[direction]);
  const ownCall = () => roundTrip(houses.heavy.box, houses.heavy.devices[0]);
  const [alone, [delay, ownDelay]] = await heavy.during(() => Promise.all([call(), ownCall()]));
  // The gateway's own house is one like any other.
  const light = await flows('gate', direction, 1);
  const [eight, [[one]]] = await heavy.during(() => light.during(() => sleep(4000)));
  await Promise.all([heavy.stop(), light.stop()]);
  note(direction, { delay, ownDelay, alone: sum(alone), eight: sum(eight), one });
  expect(delay).toBeLessThan(50);
  expect(ownDelay).toBeLessThan(50);
  expect(sum(alone)).toBeGreaterThan(0.7 * LINE[direction]);
  expect(one / (one + sum(eight))).toBeGreaterThan(0.4);
  expect(one / (one + sum(eight))).toBeLessThan(0.6);
});

test("queues that are removed come back, and the owner's stay", async () => {
  const shown = () => gate.run('tc qdisc show; tc filter show dev eth0 egress; ip -brief link show rooftop-in up');
  const whole = async () => /dev rooftop-out root.*mirred.*rooftop-in\).*^rooftop-in/ms.test(await shown());
  for (const harm of ['tc qdisc del dev rooftop-out root', 'tc qdisc del dev eth0 clsact', 'ip link del rooftop-in']) {
    await gate.run(harm);
    const mended = async () => (await whole()) && houses.quiet.box.ping(lab.OUTSIDE);
    await mesh.waitFor(`the repair after ${harm}`, mended, { seconds: 10, every: 0.1 });
  }
  // A harm that meets the repair of the last is mended by a retry, without a line of its own.
  expect([1, 2, 3]).toContain(count(gate, 'set up again'));
  expect(await shown()).toContain('pfifo 5: dev wan0 root');
});

test('a house gets limits of its own, down and up, beside the shares', async () => {
  await gate.rooftop('settings', 'publish', '--key', KEY, '--lan-limit', 'none/3', '--house-limit', 'gate=3/1');
  await mesh.waitFor('the common limit', () => mesh.nodes.heavy.log.includes('no limit down, 3 Mbit/s up'));
  await mesh.waitFor('its own limit', () => gate.log.includes('3 Mbit/s down, 1 Mbit/s up'));
  for (const [direction, limit] of Object.entries({ down: 3, up: 1 })) {
    const flow = await flows('gate', direction, 1);
    const [[mbits]] = await flow.during(() => sleep(2000));
    await flow.stop();
    note(`limited ${direction}`, { mbits });
    expect(mbits / limit, direction).toBeGreaterThan(0.5);
    expect(mbits / limit, direction).toBeLessThan(1.25);
  }
  await gate.run('tc qdisc del dev lan0 root');
  await mesh.waitFor('the limit to return', async () => /tbf/.test(await gate.run('tc qdisc show dev lan0')));
});

test('without a speed the queues go, and the same downloads spoil the call', async () => {
  await gate.writeFile(lab.CONFIG_FILE, (await gate.readFile(lab.CONFIG_FILE)).replace(/^speed.*$/m, ''), '600');
  void gate.agent.kill('SIGHUP');
  await mesh.waitFor('the queues to go', () => gate.log.includes('no longer shaped'));
  expect(await gate.run('ip link; nft list tables; tc filter show dev wan0 egress')).not.toMatch(
    /rooftop-(in|out)|rooftop_shares|mirred/,
  );
  await mesh.waitFor('the outside to answer', () => houses.quiet.box.ping(lab.OUTSIDE));
  const heavy = await flows('heavy', 'down', 8);
  const delay = await call();
  await heavy.stop();
  note('unshaped', { delay });
  expect(delay).toBeGreaterThan(50);
});
