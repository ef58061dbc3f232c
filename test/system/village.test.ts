// What goes wrong in a village, on real daemons. Each story has a mesh of its own and mostly waits.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { describeStatus } from '../../cli/status/describe.js';
import { doctor } from '../fixtures/netlink/doctor.mjs';
import { servePage } from './daemon/guests.js';
import * as lab from './lab/index.mjs';

const TRANSFER = `${lab.REPOSITORY}/test/fixtures/daemon/transfer.mjs`;
const ROUTINGS = ['native', 'frr'];
const CLOSED = { firewall: { policy: 'closed' } };

let host;
beforeAll(async () => {
  host = await lab.startHost();
});
afterAll(() => host?.close());

/** Gateways are the nodes whose names start with "gate". `houses` get a PC, and `prepare` runs before the start. */
async function village(context, { links, houses, routing, config = undefined, prepare = undefined }) {
  const gateways = [...new Set(links.flat())].filter((name: string) => name.startsWith('gate'));
  const mesh = (await lab.wiredMesh(host, { links, gateways, routing, config })).endWith(context);
  const [lines, pcs] = [{}, {}];
  for (const [at, name] of gateways.entries()) lines[name] = await lab.addHomeRouter(mesh.nodes[name], `192.168.${at}`);
  for (const name of houses) pcs[name] = await mesh.addLanClient(name);
  await prepare?.(mesh);
  await mesh.start();
  const until = (what, check, seconds = 60) => mesh.waitFor(what, check, { seconds, every: 1 });
  const online = (name, seconds = 60) =>
    until(`${name} to be online`, () => pcs[name].ping(lab.OUTSIDE, { seconds: 1 }), seconds);
  for (const name of houses) {
    await until(`a lease at ${name}`, () => lab.takeLease(pcs[name]), 120);
    await online(name);
  }
  // The command itself would cost a process at each look.
  const statusOf = async (name) => describeStatus(await mesh.nodes[name].snapshot());
  const status = (name, pattern, seconds = 60) =>
    until(`the status of ${name}`, async () => (expect(await statusOf(name)).toMatch(pattern), true), seconds);
  const leavesBy = (name, port, seconds = 60) =>
    until(
      `${name} to leave by ${port}`,
      async () => (await mesh.nodes[name].nextHop(lab.OUTSIDE))?.dev === port,
      seconds,
    );
  return { mesh, ...mesh.nodes, lines, pcs, until, online, status, leavesBy };
}

const browse = (pc) => pc.spawn(['ping', '-nq', '-i0.5', lab.OUTSIDE]);

describe.concurrent('a village', () => {
  test.for(ROUTINGS)(
    'leaves a dead line and a lost lease for the backup gateway, but keeps the last, with %s',
    async (routing, context) => {
      const { gate1, home, lines, pcs, until, online, status, leavesBy } = await village(context, {
        links: [
          ['gate1', 'home'],
          ['home', 'gate2'],
        ],
        houses: ['home', 'gate1'],
        routing,
        prepare: (mesh) => mesh.nodes.gate2.configure({ gateway: { backup: 'yes' } }),
      });
      browse(pcs.home);
      await leavesBy('gate2', 'eth0');

      await lines.gate1.line.cut();
      await leavesBy('home', 'eth1');
      for (const name of ['home', 'gate1']) {
        await online(name, 20);
        await until(`names at ${name}`, () => lab.resolves(pcs[name]), 30);
      }
      await status('home', /^home: connected\n +Internet +eth1 > gate2[^]*gate1: this gateway has no upstream/, 20);

      await lines.gate2.line.cut();
      await status('home', /^home: no Internet, as the line of gate. is down/);
      expect((await doctor(home)).internet).toMatch(/^problem: No Internet: the line of gate. is down.*router/);
      await leavesBy('home', 'eth0', 20);

      await lines.gate1.line.mend();
      await lines.gate2.line.mend();
      await status('home', /^home: connected\n +Internet +eth0 > gate1(?![^]*no upstream)/);

      await gate1.run('ip -4 address flush dev wan0');
      await leavesBy('gate1', 'eth0', 20);
      await online('gate1', 20);
      await gate1.run(gate1.bootScript);
      await leavesBy('gate1', 'wan0', 20);
      await online('gate1', 20);
    },
  );

  test.for(ROUTINGS)(
    'mends what is undone, and routes round a relay that forwards nothing, with %s',
    async (routing, context) => {
      const { mesh, gate, home, pcs, online, status, leavesBy } = await village(context, {
        links: [
          ['home', 'east'],
          ['home', 'west'],
          ['east', 'gate'],
          ['west', 'gate'],
        ],
        houses: ['home'],
        routing,
        config: CLOSED,
      });
      await lab.waitUntilSettled(mesh, gate, { quiet: 4 });
      const lan = (await home.addresses()).find(({ dev }) => dev === 'lan0').address.replace(/\d+$/, '0/24');
      const ownTables = "nft list tables | grep -v 'hellos$' | sort";
      const tables = await gate.run(ownTables);
      const undoings = [
        () => gate.run('nft flush ruleset'),
        () => home.run('sysctl -qw net.ipv4.ip_forward=0'),
        () => home.run(`ip route del ${lan}`),
        () => home.run('sysctl -qw net.ipv6.conf.all.disable_ipv6=1'),
        ...(routing === 'frr' ? [() => home.frr.zebra.kill().then(() => home.startFrr())] : []),
      ];
      for (const undo of undoings) {
        await undo();
        await online('home', 10);
      }
      await mesh.waitUntilConnected({ seconds: 20 });
      expect(await gate.run(ownTables)).toBe(tables);
      expect(await home.run('ip -6 address show dev eth0')).toContain('fe80:');

      const [relay, other] = (await home.nextHop(lab.OUTSIDE)).dev === 'eth0' ? ['east', 'eth1'] : ['west', 'eth0'];
      browse(pcs.home);
      await mesh.nodes[relay].run(
        `nft 'table ip filter { chain FORWARD { type filter hook forward priority 0; policy drop; }; }'`,
      );
      await leavesBy('home', other);
      await online('home', 20);
      await status('home', new RegExp(`${relay}: this node forwards no packets`), 10);
      await mesh.nodes[relay].run('nft delete table ip filter');
      await status('home', /^(?![^]*forwards no packets)/, 20);
    },
  );

  test('is closed but for what is opened, takes a new config on SIGHUP, and makes way for an upstream', async (context) => {
    const { gate, east, west, lines, pcs, until, online, status } = await village(context, {
      links: [
        ['gate', 'east'],
        ['gate', 'west'],
      ],
      houses: ['east', 'west'],
      routing: 'native',
      config: CLOSED,
    });
    const { router, internet, renumber } = lines.gate;
    const fetches = async (box, address, port, path = '') =>
      (await box.attempt(`busybox timeout 3 busybox wget -qO- http://${address}:${port}/${path}`)).code === 0;
    const lanOf = async (node) => (await node.addresses()).find(({ dev }) => dev === 'lan0').address;
    const server = (await lanOf(west)).replace(/\d+$/, '5');
    await pcs.west.run(`ip address add ${server}/24 dev eth0`);
    for (const box of [router, pcs.west]) await servePage(box, 'hello', [80, 81]);
    await router.run('ip route add 10.0.0.0/8 via 192.168.0.50');
    const ways = async () => ({
      owner: [await fetches(pcs.east, '192.168.0.1', 80), await fetches(pcs.east, '192.168.0.1', 81)],
      neighbour: [await fetches(pcs.east, server, 80), await fetches(pcs.east, server, 81)],
      fromUpstream: await fetches(router, server, 80),
      pageFromUpstream: await fetches(router, await lanOf(west), 8080, 'api/snapshot'),
      pageFromHouse: await fetches(pcs.east, await lanOf(west), 8080, 'api/snapshot'),
    });
    const shut = { owner: [false, false], neighbour: [false, false], fromUpstream: false, pageFromHouse: true };
    expect(await ways()).toEqual({ ...shut, pageFromUpstream: false });

    await internet.run(
      `nft 'table ip seen { chain in { type filter hook input priority 0; meta length 1028 counter; }; }'`,
    );
    await pcs.east.run(`ip address add ${server}/32 dev eth0`);
    await pcs.east.attempt(`ping -nq -c1 -W1 -s 1000 -I ${server} ${lab.OUTSIDE}`);
    await pcs.east.run(`ip address del ${server}/32 dev eth0; ping -nq -c1 -W5 -s 1000 ${lab.OUTSIDE}`);
    expect(await internet.run('nft list table ip seen'), 'only the honest ping').toContain('packets 1 ');

    const pings = await lab.startPinging(west, lab.OUTSIDE);
    await west.configure({ 'service.wiki': { address: '.5', prot: 80 } });
    west.agent.signal('SIGHUP');
    await status('west', /not reloaded.*"prot"/);
    await west.configure({ 'service.wiki': { prot: null, port: 80 }, 'modules.routing': { speed: 'high' } });
    west.agent.signal('SIGHUP');
    await status('west', /not reloaded.*speed/);
    await west.configure({ 'modules.routing': { speed: null } });
    await gate.configure({
      'service.printer': { address: '192.168.0.1', port: 81 },
      firewall: { dashboard: '192.168.0.1' },
    });
    for (const node of [west, gate]) node.agent.signal('SIGHUP');
    await until(
      'the services',
      async () => (await fetches(pcs.east, server, 80)) && fetches(pcs.east, '192.168.0.1', 81),
    );
    await until('the status page', async () => fetches(router, await lanOf(west), 8080, 'api/snapshot'));
    expect(await ways()).toEqual({ ...shut, owner: [false, true], neighbour: [true, false], pageFromUpstream: true });
    expect(await pings.stop()).toMatchObject({ lost: 0 });

    const [taken, kept] = [await lanOf(east), await lanOf(west)];
    await renumber(taken.replace(/\.\d+$/, ''));
    await until('another LAN', async () => (await lanOf(east)) !== taken, 90);
    await until('a new lease', () => lab.takeLease(pcs.east));
    await online('east');
    expect(await lanOf(west)).toBe(kept);
    expect((await doctor(gate)).pool).toMatch(/^ok/);

    await west.powerOff();
    await status('east', /west is out of reach/);
    await east.rooftop('forget', 'west');
    await status('gate', /^(?![^]*west is)/, 20);
  });

  test('works round a bridge that drops large frames, gives a node names, and says which relay is down', async (context) => {
    const { mesh, relay, home, lines, pcs, until, online, status } = await village(context, {
      links: [
        ['gate', 'relay'],
        ['relay', 'home'],
      ],
      houses: ['home'],
      routing: 'frr',
      async prepare(mesh) {
        await mesh.wires[0].narrowTo(1400);
        await mesh.nodes.home.writeFile('/etc/resolv.conf', '');
      },
    });
    const { internet } = lines.gate;
    // Many servers never see "fragmentation needed".
    await internet.run(`
      ip link set eth0 gso_max_segs 1
      nft 'table ip deaf { chain in { type filter hook input priority 0; icmp type destination-unreachable drop; }; }'`);
    await pcs.home.run('ip link set eth0 gso_max_segs 1');
    await internet.serve(['node', TRANSFER, 'serve'], 5001);
    await status('home', /gate: eth0 drops large frames, so its MTU is lowered to 140\d[^]*relay: eth0 drops/, 90);
    await mesh.waitUntilConnected();
    await online('home');
    for (const direction of ['down', 'up']) {
      expect(Number(await pcs.home.run(['node', TRANSFER, direction, lab.OUTSIDE])), direction).toBeGreaterThan(1);
    }

    await mesh.wires[0].narrowTo(1500);
    await mesh.wires[0].replug();
    await status('home', /^home: connected(?![^]*large frames)/);
    expect(await relay.run('ip link show eth0')).toContain('mtu 1500');

    await until('the node to resolve names', () => lab.resolves(home));
    await home.agent.kill();
    await until('names while the agent is stopped', () => lab.resolves(pcs.home), 5);
    home.startAgent();
    await status('home', /^home: connected\n.*, \d+ ms/);

    await relay.powerOff();
    await status('home', /^home: no Internet, as relay is down\n.*Check the power of relay/);
    expect(await home.rooftop('status')).not.toContain('gateway = yes');
    expect(await doctor(home)).toMatchObject({ code: 1, policy: expect.stringMatching(/^warning: .*policy = closed/) });
  });
});
