// Whole daemons on cables that are full, or that fail and come back, and with a planner that hangs.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { defaultConfig } from '../../agent/config/load.js';
import * as lab from './lab/index.mjs';

const FIXTURES = `${lab.REPOSITORY}/test/fixtures/daemon`;
const ROUTINGS = ['frr', 'native'];
const TRIANGLE = [
  ['gate', 'house'],
  ['gate', 'relay'],
  ['relay', 'house'],
];

let host;
beforeAll(async () => {
  host = await lab.startHost();
});
afterAll(() => host?.close());

async function build(links, routing, context) {
  return (await lab.wiredMesh(host, { links, gateways: ['gate'], routing })).endWith(context);
}

async function settle(mesh) {
  await mesh.start();
  await mesh.waitUntilConnected();
  await lab.waitUntilSettled(mesh, mesh.nodes.gate, { quiet: 8 });
  await mesh.waitUntilConnected();
}

describe.concurrent('a full bridge of 2 Mbit/s', () => {
  const [MBITS, SECONDS] = [2, 45];
  /** Linux's usual queue, which at this rate holds 6 s. */
  const QUEUED_PACKETS = 1000;
  const LOADS = {
    TCP: ['--parallel', 8, '--congestion', 'cubic'],
    UDP: ['--udp', '--bitrate', `${3 * MBITS}M`],
  };
  const cases = ROUTINGS.flatMap((routing) => Object.keys(LOADS).map((load) => [load, routing]));

  test.for(cases)('withdraws no route under %s, with %s', async ([load, routing], context) => {
    const mesh = await build([['gate', 'house']], routing, context);
    const { gate, house } = mesh.nodes;
    await mesh.wires[0].slowTo(MBITS, QUEUED_PACKETS);
    // The queue counts packets, so they must be of the size that a real line brings.
    await gate.outside.run('ip link set eth0 gso_max_segs 1');
    await lab.serveIperf(gate.outside, { bind: lab.OUTSIDE });
    await settle(mesh);

    const received = async () => (await house.json('ip -json -stats link show eth0'))[0].stats64.rx.bytes;
    const before = await received();
    const monitors = mesh.all.map((node) => node.spawn(['ip', '-4', 'monitor', 'route']));
    const ping = house.spawn(['ping', '-n', '-i0.5', lab.OUTSIDE]);
    const client = ['--client', lab.OUTSIDE, '--bind', await house.address(), '--reverse', '--time', 2 * SECONDS];
    house.spawn(['iperf3', ...client, ...LOADS[load]]);
    await lab.sleep(SECONDS);

    const used = (((await received()) - before) * 8) / SECONDS / (MBITS * 1e6);
    const delay = Math.max(...[...ping.stdout.matchAll(/time=([\d.]+)/g)].map(([, ms]) => ms / 1000));
    console.log(`${load}, ${routing}: ${(100 * used).toFixed(0)}% used, with a delay of up to ${delay.toFixed(1)} s`);
    expect(monitors.map((monitor) => [monitor.running, monitor.stdout])).toEqual([
      [true, ''],
      [true, ''],
    ]);
    expect(ping.output).not.toMatch(/unreachable/i);
    expect(used).toBeGreaterThan(0.8);
    expect(delay).toBeGreaterThan(1);
  });
});

describe.concurrent('wired nodes', () => {
  test('mark every packet of the agent as network control', async (context) => {
    const mesh = await build([['gate', 'house']], 'native', context);
    const { house } = mesh.nodes;
    await settle(mesh);
    const own = `udp dport ${defaultConfig([]).mesh.port}`;
    await house.run(['nft', '-f', '-'], {
      input: `table ip6 count {
        chain leaving {
          type filter hook postrouting priority 0;
          ${own} ip6 dscp cs6 meta priority 0:7 counter accept
          ${own} counter
        }
      }`,
    });
    const counts = async () =>
      [...(await house.run('nft list table ip6 count')).matchAll(/packets (\d+)/g)].map(([, count]) => Number(count));
    await mesh.waitFor('marked packets', async () => (await counts())[0] >= 5, { seconds: 30 });
    expect((await counts())[1]).toBe(0);
  });

  test.for(ROUTINGS)('use a mended cable again within 30 s, with %s', async (routing, context) => {
    const mesh = await build(TRIANGLE, routing, context);
    const leavesBy = (radio) => async () => (await mesh.nodes.house.nextHop(lab.OUTSIDE))?.dev === radio;
    await settle(mesh);
    await mesh.waitFor('the direct route', leavesBy('eth0'));

    await mesh.cut('gate', 'house');
    await lab.sleep(25);
    expect(await leavesBy('eth1')()).toBe(true);
    await mesh.mend('gate', 'house');
    const mended = performance.now();
    await mesh.waitFor('the mended cable to be used', leavesBy('eth0'), { seconds: 30 });
    console.log(`${routing}: used again after ${((performance.now() - mended) / 1000).toFixed(1)} s`);
    expect(await mesh.nodes.house.ping(lab.OUTSIDE)).toBe(true);
  });

  test.for(ROUTINGS)(
    'route a house over a cable that is in no plan while planning hangs, with %s',
    async (routing, context) => {
      const mesh = await build(TRIANGLE, routing, context);
      const { gate, house } = mesh.nodes;
      const client = await mesh.addLanClient('house');
      for (const node of mesh.all) {
        node.environment = { NODE_OPTIONS: `--import=${FIXTURES}/hung-planner.mjs`, HANG_WHILE: '/run/hang' };
        // As some distributions set it.
        await node.run('sysctl -qw net.ipv4.conf.all.rp_filter=1');
      }
      await mesh.cut('relay', 'house');
      await settle(mesh);
      const lease = `busybox udhcpc -fqn -t 3 -T 2 -i eth0 -s ${FIXTURES}/lease.sh`;
      await mesh.waitFor('a lease', () => client.run(lease).then(() => true));
      const [{ address }] = await client.addresses();
      const bothWays = async () =>
        (await client.ping(lab.OUTSIDE, { seconds: 1 })) && gate.ping(address, { seconds: 1 });
      const fallbacks = () => house.run('ip route show proto 114 metric 16');

      for (const node of mesh.all) await node.run('touch /run/hang');
      await mesh.mend('relay', 'house');
      const hearsRelay = async () =>
        (await house.snapshot()).local.neighbours.some(({ name, state }) => name === 'relay' && state === 'up');
      await mesh.waitFor('the spare cable to be noticed', hearsRelay);
      expect(await fallbacks()).toBe('');
      await mesh.cut('gate', 'house');
      const cut = performance.now();
      await mesh.waitFor('pings both ways', bothWays, { seconds: 30, every: 0.1 });
      console.log(`${routing}: fallback routes carried pings after ${((performance.now() - cut) / 1000).toFixed(1)} s`);
      expect(await fallbacks()).toMatch(/^default via inet6 fe80:\S+ dev eth1/m);

      // The process that hangs has to be ended before another can plan.
      for (const node of mesh.all) await node.run('rm /run/hang');
      await mesh.waitFor('a plan to take over', async () => (await fallbacks()) === '' && bothWays(), {
        seconds: 180,
        every: 1,
      });
    },
  );
});
