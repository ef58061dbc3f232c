// Four real FRRs: a pair a–b, a pair a–d, and a multipoint cell of b, c and d.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { driveRouting } from '../fixtures/routing/driver.js';
import { CLASHING_SECRET, meshInterface, NEW_SECRET, nodeInput, OLD_SECRET } from '../fixtures/routing/inputs.js';
import { addWire, Box, newKey, Node, sleep, startHost, waitFor, wiredMesh } from './lab/index.mjs';

const inputs = {
  a: nodeInput(
    1,
    [meshInterface('eth0', '10.64.0.0/31', ['10.64.0.1']), meshInterface('eth1', '10.64.0.2/31', ['10.64.0.3'])],
    { offersDefault: true, lan: { interface: 'lan0', address: '10.128.1.1/24' } },
  ),
  b: nodeInput(2, [
    meshInterface('eth0', '10.64.0.1/31', ['10.64.0.0']),
    meshInterface('eth1', '10.64.0.9/29', ['10.64.0.10', '10.64.0.11']),
  ]),
  c: nodeInput(3, [meshInterface('eth0', '10.64.0.10/29', ['10.64.0.9'])]),
  d: nodeInput(4, [
    meshInterface('eth0', '10.64.0.3/31', ['10.64.0.2']),
    meshInterface('eth1', '10.64.0.11/29', ['10.64.0.9'], { cost: 30 }),
  ]),
};
const names = Object.keys(inputs);
/** What the owners of b and d had set up before. Each style needs different commands from us. */
const THEIRS = {
  b: [
    'interface eth1',
    ' description to the barn',
    'router ospf',
    ' ospf router-id 2.2.2.2',
    ' network 192.168.7.0/24 area 0.0.0.7',
  ],
  d: ['interface eth9', ' ip ospf area 0', 'router ospf', ' passive-interface default'],
};
const nodes: Record<string, any> = {};
const routing: Record<string, any> = {};
let machine, wireAB;

const vtysh = (name, ...commands) => nodes[name].run(['vtysh', ...commands.flatMap((command) => ['-c', command])]);
const explain = async () => (await Promise.all(names.map((name) => nodes[name].describe()))).join('\n');
const until = (what, check, seconds = 20) => waitFor(what, check, { seconds, every: 0.1, explain });
const via = async (name, address) => (await nodes[name].nextHop(address))?.via ?? null;
const change = (name, changes) => routing[name].apply(Object.assign(inputs[name], changes));

/** How often each adjacency has changed state. */
async function adjacencies(name) {
  const { neighbors } = JSON.parse(await vtysh(name, 'show ip ospf neighbor detail json'));
  const all: any[] = Object.values(neighbors).flat();
  return Object.fromEntries(all.map((each) => [each.ifaceAddress, `${each.nbrState} ${each.stateChangeCounter}`]));
}
const allAdjacencies = () => Promise.all(names.map(adjacencies));

function untilConnected() {
  const reach = (from, to) => nodes[from].ping(inputs[to].routerId, { from: inputs[from].routerId, seconds: 1 });
  return until('every adjacency and route', async () => {
    for (const name of names) {
      const full = Object.values(await adjacencies(name)).filter((state) => state.startsWith('Full'));
      if (full.length !== inputs[name].interfaces.flatMap(({ peers }) => peers).length) return false;
    }
    return (await Promise.all(names.flatMap((from) => names.map((to) => reach(from, to))))).every(Boolean);
  });
}

beforeAll(async () => {
  machine = await startHost();
  for (const name of names) nodes[name] = await Node.create(machine, name);
  const { a, b, c, d } = nodes;
  wireAB = await addWire(machine, [a, 'eth0'], [b, 'eth0']);
  await addWire(machine, [a, 'eth1'], [d, 'eth0']);
  await addWire(machine, [b, 'eth1'], [c, 'eth0'], [d, 'eth1']);
  await addWire(machine, [a, 'lan0'], [await Box.create(machine, 'laptop'), 'eth0']);
  await b.writeFile('/etc/frr/ospfd.conf', '! the owner wrote this\n');
  for (const name of names) {
    const { routerId, lan, interfaces } = inputs[name];
    await nodes[name].run(`
      sysctl -qw net.ipv4.ip_forward=1
      for file in /proc/sys/net/ipv4/conf/*/send_redirects /proc/sys/net/ipv4/conf/*/rp_filter; do echo 0 >$file; done
      ip address add ${routerId}/32 dev lo
      ip address add ${lan.address} dev ${lan.interface ?? 'lo'}
      ${interfaces.map((each) => `ip address add ${each.address} dev ${each.name}`).join('\n')}`);
    routing[name] = driveRouting(nodes[name], 'auto', { gateway: name === 'b' });
  }
});
afterAll(() => machine?.close());

// These take turns, beside the last test, since all of them mostly wait.
describe.concurrent('the frr module', () => {
  test.sequential(
    'with ospfd not running, the error says how to start it, and routing begins once it runs',
    async () => {
      await expect(routing.a.apply(inputs.a)).rejects.toThrow(/ospfd=yes/);
      await Promise.all(names.map((name) => nodes[name].startFrr()));
      for (const [name, lines] of Object.entries(THEIRS)) await vtysh(name, 'configure', ...lines);
      await routing.a.check();
      for (const name of ['b', 'c', 'd']) await routing[name].apply(inputs[name]);
      await untilConnected();
      expect(await routing.c.details()).toEqual([
        { neighbour: '2.2.2.2', address: '10.64.0.9', interface: 'eth0', state: 'Full' },
      ]);
    },
  );

  test.sequential('the LAN is advertised but passive, and the config file is private', async () => {
    expect(await nodes.c.ping('10.128.1.1')).toBe(true);
    expect((await nodes.c.routes()).map(({ dst }) => dst)).toContain('10.128.1.0/24');
    expect(await vtysh('a', 'show ip ospf interface lan0')).toContain('No Hellos');
    expect(await nodes.a.run('stat -c "%a %U" /etc/frr/ospfd.conf')).toBe('600 frr\n');
    expect(await nodes.b.readFile('/etc/frr/ospfd.conf')).toBe('! the owner wrote this\n');
    expect(await nodes.b.readFile('/etc/frr/ospfd.conf.rooftop')).toContain('ip ospf cost 10');
  });

  test.sequential('a member of the cell that is not a peer is no short cut, even after a firewall flush', async () => {
    expect(await via('c', inputs.d.routerId)).toBe('10.64.0.9');
    await Promise.all([nodes.c.run('nft flush ruleset'), nodes.d.run('nft flush ruleset')]);
    await until('the short cut', async () => (await via('c', inputs.d.routerId)) === '10.64.0.11');
    await Promise.all([routing.c.audit(), routing.d.audit()]);
    await until('the planned route', async () => (await via('c', inputs.d.routerId)) === '10.64.0.9');
    await untilConnected();
  });

  test.sequential(
    'costs and the default route change without touching an adjacency or the config of the owner',
    async () => {
      const before = await allAdjacencies();
      expect(await via('d', '192.0.2.1')).toBe('10.64.0.2');
      inputs.d.interfaces[0].cost = 100;
      await change('d', {});
      await until('the cheaper way', async () => (await via('d', '192.0.2.1')) === '10.64.0.9');
      inputs.d.interfaces[0].cost = 10;
      await change('d', {});
      await change('a', { offersDefault: false });
      await until('the default route to go', async () => (await via('c', '192.0.2.1')) === null);
      await change('a', { offersDefault: true });
      await until('the default route', async () => (await via('c', '192.0.2.1')) === '10.64.0.9');
      expect(await vtysh('c', 'show ip ospf route')).toMatch(/N E1 0\.0\.0\.0\/0/);
      expect(await allAdjacencies()).toEqual(before);
      for (const [name, lines] of Object.entries(THEIRS)) {
        expect((await vtysh(name, 'show running-config')).split('\n')).toEqual(expect.arrayContaining(lines));
      }
    },
  );

  test.sequential(
    "a gateway whose upstream has failed uses another's, and leaves its own route for the probe",
    async () => {
      // Each ospfd works out its routes on its own timer, so c may have had the default route before b.
      await until("b's default route", async () => (await vtysh('b', 'show ip ospf route')).includes('E1 0.0.0.0/0'));
      await nodes.b.run(
        'ip link add wan0 up type veth peer name modem; ip link set modem up; ip route add default dev wan0',
      );
      await routing.b.check();
      expect(await nodes.b.nextHop('192.0.2.1')).toEqual({ dev: 'eth0', via: '10.64.0.0' });
      expect(await nodes.b.routes()).toContainEqual(expect.objectContaining({ dst: 'default', dev: 'wan0' }));
      await change('b', { offersDefault: true });
      expect((await nodes.b.nextHop('192.0.2.1')).dev).toBe('wan0');
      await nodes.b.run('ip link delete wan0');
      await change('b', { offersDefault: false });
    },
  );

  test.sequential('a restarted agent changes nothing', async () => {
    for (const name of names) {
      const traces = 'stat -c "%n %i %z" /etc/frr/ospfd.conf* /run/rooftop/*; nft --stateless --handle list ruleset';
      const before = await nodes[name].run(traces);
      await routing[name].kill();
      routing[name] = driveRouting(nodes[name], 'frr', { gateway: name === 'b' });
      expect([...(await routing[name].apply(inputs[name])).logged, ...(await routing[name].audit())]).toEqual([]);
      expect(await nodes[name].run(traces)).toBe(before);
    }
  });

  test.sequential('the key in use stays until the nodes agree on another, even one with the same ID', async () => {
    const before = await allAdjacencies();
    // Neighbours list their secrets differently, and nothing is agreed, as just after a restart.
    for (const name of ['a', 'c']) await change(name, { secrets: [NEW_SECRET, OLD_SECRET] });
    await sleep(4.5);
    for (const secret of [NEW_SECRET, CLASHING_SECRET]) {
      await Promise.all(names.map((name) => change(name, { secrets: [OLD_SECRET, secret], agreedSecret: secret })));
    }
    for (const name of names) await change(name, { secrets: [CLASHING_SECRET], agreedSecret: null });
    await sleep(4.5);
    expect(await allAdjacencies()).toEqual(before);
    await change('c', { secrets: [NEW_SECRET] });
    await until('the retired key to be refused', async () => (await via('b', inputs.c.routerId)) !== '10.64.0.10');
    await change('c', { secrets: [CLASHING_SECRET] });
    await untilConnected();
  });

  test.sequential('a silently dropped link is routed around', async () => {
    await wireAB.cut();
    await until('the way round', async () => (await via('b', inputs.a.routerId)) === '10.64.0.11');
    await wireAB.mend();
    await untilConnected();
  });

  test.sequential(
    'a replugged interface and a renumbered node leave nothing behind, and other adjacencies stay up',
    async () => {
      const before = (await adjacencies('b'))['10.64.0.10'];
      for (const name of ['a', 'b']) await nodes[name].run('ip link delete eth0');
      await addWire(machine, [nodes.a, 'eth0'], [nodes.b, 'eth0']);
      for (const [name, index, address, peer] of [
        ['a', 0, '10.64.0.17/29', '10.64.0.18'],
        ['b', 0, '10.64.0.18/29', '10.64.0.17'],
      ] as const) {
        await nodes[name].run(`ip address add ${address} dev eth0`);
        inputs[name].interfaces[index] = meshInterface('eth0', address, [peer]);
        await change(name, {});
      }
      await nodes.d.run(
        'ip address del 10.255.0.4/32 dev lo; ip address add 10.255.0.44/32 dev lo; ip -4 a flush eth0',
      );
      await change('d', { routerId: '10.255.0.44', interfaces: inputs.d.interfaces.slice(1) });
      await change('a', { interfaces: inputs.a.interfaces.slice(0, 1) });
      await untilConnected();
      expect((await adjacencies('b'))['10.64.0.10']).toBe(before);
      expect((await routing.b.details()).map(({ neighbour }) => neighbour)).toContain('10.255.0.44');
      expect(await vtysh('a', 'show running-config')).not.toMatch(/10\.64\.0\.[02]\/31|interface eth1\n ip/);
      expect(await vtysh('d', 'show running-config')).not.toMatch(/10\.255\.0\.4\n|interface eth0\n (no )?ip/);
    },
  );

  test.sequential('FRR gets its config back after a crash, and after a reload that dropped it', async () => {
    await nodes.c.stopFrr('SIGKILL');
    await expect(routing.c.audit()).rejects.toThrow(/does not answer/);
    await nodes.c.startFrr();
    await routing.c.check();
    await vtysh('a', 'configure', 'no router ospf');
    await routing.a.audit();
    await untilConnected();
  });
});

test.concurrent('whole daemons change the mesh key node by node, and lose no ping', async () => {
  const mesh = await wiredMesh(machine, {
    links: [
      ['a', 'b'],
      ['b', 'c'],
    ],
    routing: 'frr',
  });
  const { a, b, c } = mesh.nodes;
  await mesh.start();
  await mesh.waitUntilConnected();
  const ospfKey = async () => /md5 \S+/.exec(await c.run(['vtysh', '-c', 'show running-config']))![0];
  const before = await ospfKey();
  const ping = a.spawn(['ping', '-n', '-i0.2', '-I', await a.address(), await c.address()]);
  const [old, next] = [mesh.key, newKey()];
  const restart = async (node, key, second_key) => {
    await node.configure({ mesh: { key, second_key } });
    await node.restartAgent();
    await mesh.waitFor(`${node.name} to be back`, async () => {
      const { neighbours } = (await node.status()).local;
      return neighbours.filter(({ state }) => state === 'up').length === (node === b ? 2 : 1);
    });
  };
  for (const node of [a, b, c]) await restart(node, old, next);
  await restart(a, next, old);
  expect(await ospfKey()).toBe(before);
  // With the second of three, most nodes sign with the new key.
  await restart(b, next, old);
  await mesh.waitFor('OSPF to change key', async () => (await ospfKey()) !== before);
  await restart(c, next, old);
  for (const node of [a, b, c]) await restart(node, next, null);
  // Longer than OSPF's dead interval.
  await sleep(5);
  await ping.kill('SIGINT');
  const answered = [...ping.stdout.matchAll(/bytes from .* icmp_seq=(\d+)/g)].map(([, number]) => Number(number));
  const sent = Number(/(\d+) packets transmitted/.exec(ping.stdout)![1]);
  // The last may have been on its way.
  expect(answered.length, `${ping.stdout.slice(-200)}${await mesh.describe()}`).toBeGreaterThanOrEqual(sent - 1);
});
