// What real FRR cannot easily be made to do. The system tests have the rest.
import { expect, onTestFinished, test, vi } from 'vitest';
import { ospf } from '../../../modules/routing/ospf.js';
import { fakeHost } from '../../fixtures/routing/host.js';
import { meshInterface, nodeInput } from '../../fixtures/routing/inputs.js';

const input = nodeInput(1, [meshInterface('wlan0', '10.64.0.9/29', ['10.64.0.10'])]);
const done = (text = '') => `${text}\0\0\0\0`;

function hostWithOspfd(reply: (request: string) => string, more = {}) {
  const heard: string[] = [];
  const converse = async (socket, requests) => {
    heard.push(...requests.map((request) => `${socket} ${request.slice(0, -1)}`));
    return requests.map(reply);
  };
  return Object.assign(fakeHost({ stamp: async () => 'running', converse, ...more }), { heard });
}

test('without nft or a writable disk it warns once and routes all the same', async () => {
  const host = hostWithOspfd(() => done(), { writeFile: () => Promise.reject(new Error('EROFS')) });
  const router = ospf('frr', {}).start(host);
  await router.apply(input);
  await router.apply(input);
  expect(host.heard.filter((line) => line.endsWith('network 10.64.0.8/29 area 0'))).toHaveLength(1);
  expect(host.logged.filter((line) => line.startsWith('warn'))).toEqual([
    expect.stringContaining('install the nftables package'),
    expect.stringContaining('EROFS'),
  ]);
});

test('a refused command is named without its key', async () => {
  const host = hostWithOspfd((request) =>
    request.includes('md5') ? `% Unknown command: ${request.slice(0, -1)}\n\0\0\0\x02` : done(),
  );
  const message = await Promise.resolve(ospf('frr', {}).start(host).apply(input)).catch((error) => error.message);
  const key = /md5 (\S+)/.exec(host.heard.join('\n'))![1];
  expect(message).toContain('ospfd refused "ip ospf message-digest-key');
  expect(`${message} ${host.logged} ${host.files.get('/run/test/ospf-owned.conf')}`).not.toContain(key);
});

test('an idle check runs no program and changes nothing', async () => {
  let programs = 0;
  const host = hostWithOspfd(() => done(), { run: async () => (programs++, { status: 0, output: '', errors: '' }) });
  const router = ospf('frr', {}).start(host);
  await router.apply(input);
  programs = host.heard.length = 0;
  for (let count = 0; count < 12; count++) await router.check!();
  expect(programs).toBe(0);
  expect(host.heard.filter((line) => !/ (enable|write terminal|show .*)$/.test(line))).toEqual([]);
});

test.each([
  ['frr', {}, '/var/run/frr/ospfd.vty', '/etc/frr/ospfd.conf'],
  ['frr', { pathspace: 'red' }, '/var/run/frr/red/ospfd.vty', '/etc/frr/red/ospfd.conf'],
  ['quagga', {}, '/var/run/quagga/ospfd.vty', '/etc/quagga/ospfd.conf'],
  ['quagga', { vty_socket: '/srv/q', config_file: '/srv/o.conf' }, '/srv/q/ospfd.vty', '/srv/o.conf'],
] as const)('%s with %j talks to %s and writes %s', async (dialect, options, socket, file) => {
  const host = hostWithOspfd(() => done());
  await ospf(dialect, options).start(host).apply(input);
  expect(host.heard[0]).toBe(`${socket} enable`);
  expect(host.files.get(file)).toContain('router ospf');
});

test("it reads Quagga's table of neighbours, which has no column for up time", async () => {
  const row = '10.255.0.2        1 Full/DROther       3.120s 10.64.0.10      wlan0:10.64.0.9          0     0     0';
  const host = hostWithOspfd(() => done(`\n    Neighbor ID Pri State           Dead Time Address\n${row}\n`));
  expect(await ospf('quagga', {}).start(host).details!()).toEqual([
    { neighbour: '10.255.0.2', address: '10.64.0.10', interface: 'wlan0', state: 'Full' },
  ]);
});

test('Quagga takes the cell of a lost and silent peer out of the area, and puts it back', async () => {
  const row = '10.255.0.2        1 Full/DROther      36.120s 10.64.0.10      wlan0:10.64.0.9          0     0     0';
  const host = hostWithOspfd((request) => done(request.startsWith('show ip ospf neighbor') ? `${row}\n` : ''));
  const router = ospf('quagga', {}).start(host);
  const watching = (lost) => ({ ...input, interfaces: [{ ...input.interfaces[0], watched: true, lost }] });
  await router.apply(watching([]));
  expect(host.heard.splice(0).join()).not.toContain('no network');
  await router.apply(watching(['10.64.0.10']));
  expect(host.heard.flatMap((line) => / ((no )?network .*)/.exec(line)?.[1] ?? [])).toEqual([
    'no network 10.64.0.8/29 area 0',
    'network 10.64.0.8/29 area 0',
  ]);
});

test('a change of cost alone reaches the config file within the hour, and any other change at once', async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => void vi.useRealTimers());
  const host = hostWithOspfd(() => done());
  const router = ospf('frr', {}).start(host);
  const costing = (cost, more = {}) => ({ ...input, ...more, interfaces: [{ ...input.interfaces[0], cost }] });
  const savedCost = () => Number(/ip ospf cost (\d+)/.exec(host.files.get('/etc/frr/ospfd.conf')!)![1]);
  await router.apply(costing(10));
  await router.apply(costing(20));
  expect(host.heard.join()).toContain('ip ospf cost 20');
  expect(savedCost()).toBe(10);
  vi.advanceTimersByTime(3_600_000);
  for (let count = 0; count < 4; count++) await router.check!();
  expect(savedCost()).toBe(20);
  await router.apply(costing(30, { offersDefault: true }));
  expect(savedCost()).toBe(30);
});
