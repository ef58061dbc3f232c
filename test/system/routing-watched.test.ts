// The daemon's routing on real FRR, with the test in the agent's place: it says what is watched, lost and unplanned.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { driveRouting } from '../fixtures/routing/driver.js';
import { meshInterface, nodeInput } from '../fixtures/routing/inputs.js';
import { addWire, Node, sleep, startHost, waitFor } from './lab/index.mjs';

/** As often as the daemon does. */
const CHECK_MS = 5000;
/** The short dead interval, and a second for a busy machine. */
const IMPATIENT_SECONDS = 5;

let machine;
beforeAll(async () => {
  machine = await startHost();
});
afterAll(() => machine?.close());

/** One FRR, with an interface for each of `cells` that it is in. A cell lists the numbers of its routers. */
async function addRouter(number, cells, { onTestFinished }) {
  const addressIn = (index, member) =>
    `10.64.${index}.${cells[index].length > 2 ? member : cells[index].indexOf(member)}`;
  const interfaces = cells.flatMap((members, index) => {
    if (!members.includes(number)) return [];
    const peers = members.filter((member) => member !== number).map((member) => addressIn(index, member));
    const address = `${addressIn(index, number)}/${members.length > 2 ? 29 : 31}`;
    return meshInterface(`eth${index}`, address, peers, { watched: true });
  });
  const node = await Node.create(machine, `router${number}`);
  const router = {
    node,
    input: nodeInput(number, interfaces, { offersDefault: number === 1 }),
    routing: driveRouting(node, 'frr'),
    change: (changes = {}) => router.routing.apply(Object.assign(router.input, changes)),
    changeInterface(name, changes) {
      Object.assign(
        interfaces.find((each) => each.name === name),
        changes,
      );
      return router.change();
    },
    /** By address, how often each full adjacency has changed state. */
    async adjacencies() {
      const { neighbors = {} } = await node.json(['vtysh', '-c', 'show ip ospf neighbor detail json']);
      const full = (Object.values(neighbors).flat() as any[]).filter(({ nbrState }) => nbrState.startsWith('Full'));
      return Object.fromEntries(full.map((each) => [each.ifaceAddress, each.stateChangeCounter]));
    },
    /** Gives the seconds until its full adjacencies are those with `addresses`. */
    async untilAdjacentTo(addresses, seconds = 30) {
      const began = performance.now();
      const holds = async () =>
        Object.keys(await router.adjacencies())
          .sort()
          .join() === addresses.join();
      await waitFor(`adjacencies with [${addresses}]`, holds, { seconds, every: 0.2, explain: () => node.describe() });
      return (performance.now() - began) / 1000;
    },
  };
  const checks = setInterval(() => router.routing.check().catch(() => {}), CHECK_MS);
  onTestFinished(() => (clearInterval(checks), node.killAll()));
  return router;
}

async function site(cells: number[][], context) {
  const routers = await Promise.all([...new Set(cells.flat())].map((number) => addRouter(number, cells, context)));
  const wires: any[] = [];
  for (const [index, members] of cells.entries()) {
    wires.push(await addWire(machine, ...members.map((member) => [routers[member - 1].node, `eth${index}`])));
  }
  for (const { node, input, change } of routers) {
    await node.run(`
      sysctl -qw net.ipv4.ip_forward=1
      ip address add ${input.routerId}/32 dev lo
      ${input.interfaces.map(({ address, name }) => `ip address add ${address} dev ${name}`).join('\n')}`);
    await node.startFrr();
    await change();
  }
  for (const router of routers) await router.untilAdjacentTo(router.input.interfaces.flatMap(({ peers }) => peers));
  return { routers, wires };
}

describe.concurrent('OSPF on watched interfaces', () => {
  test('keeps its adjacencies as watching ends and begins, and through a restart of an agent', async (context) => {
    const [a, b] = (await site([[1, 2]], context)).routers;
    const before = [await a.adjacencies(), await b.adjacencies()];
    for (const [watched, dead] of [
      [false, 4],
      [true, 40],
    ]) {
      await a.changeInterface('eth0', { watched });
      await sleep(1);
      await b.changeInterface('eth0', { watched });
      await sleep(IMPATIENT_SECONDS);
      expect(await b.node.run(['vtysh', '-c', 'show ip ospf interface eth0'])).toContain(`Hello 1s, Dead ${dead}s`);
    }
    const files = () => a.node.run('stat -c "%i %z" /etc/frr/ospfd.conf');
    const written = await files();
    await a.changeInterface('eth0', { lost: ['10.64.0.1'], cost: 500 });
    await sleep(IMPATIENT_SECONDS);
    expect([await a.adjacencies(), await b.adjacencies()]).toEqual(before);
    expect(await a.node.run(['vtysh', '-c', 'show ip ospf interface eth0'])).toContain('Cost: 500');
    expect(await files()).toBe(written);
  });

  test('bears silence until the agent loses the peer, and then spares a second link to it', async (context) => {
    const { routers, wires } = await site(
      [
        [1, 2],
        [1, 2],
      ],
      context,
    );
    const [a, b] = routers;
    const before = await a.adjacencies();
    await wires[0].cut();
    await sleep(8);
    expect(await a.adjacencies()).toEqual(before);
    await a.changeInterface('eth0', { lost: ['10.64.0.1'] });
    expect(await a.adjacencies()).toEqual({ '10.64.1.1': before['10.64.1.1'] });

    await wires[0].mend();
    await a.changeInterface('eth0', { lost: [] });
    expect(await a.untilAdjacentTo(['10.64.0.1', '10.64.1.1'])).toBeLessThan(12);
    await b.untilAdjacentTo(['10.64.0.0', '10.64.1.0']);
  });

  test('drops a lost member of a cell, and one that is no peer any more, as soon as before', async (context) => {
    const [a, b, c, d] = (await site([[1, 2, 3, 4]], context)).routers;
    const before = await a.adjacencies();
    await b.node.powerOff();
    await a.changeInterface('eth0', { lost: ['10.64.0.2'] });
    expect(await a.untilAdjacentTo(['10.64.0.3', '10.64.0.4'])).toBeLessThan(IMPATIENT_SECONDS);
    await a.changeInterface('eth0', { peers: ['10.64.0.4'], lost: [] });
    expect(await a.untilAdjacentTo(['10.64.0.4'])).toBeLessThan(IMPATIENT_SECONDS);
    expect((await a.adjacencies())['10.64.0.4']).toBe(before['10.64.0.4']);

    // The timer that is running for the dead router is still a long one.
    expect(await d.adjacencies()).toHaveProperty(['10.64.0.2']);
    await Promise.all([c, d].map((router) => router.changeInterface('eth0', { watched: false })));
    expect(await d.adjacencies()).not.toHaveProperty(['10.64.0.2']);
  });

  test('takes back a neighbour whose ospfd has restarted, and numbers its packets lower', async (context) => {
    const [a, b] = (await site([[1, 2]], context)).routers;
    // Packets are numbered by the clock, and each beyond one a second runs ahead of it.
    for (let cost = 11; cost < 111; cost++) await b.changeInterface('eth0', { cost });
    await b.node.frr.ospfd.kill('SIGKILL');
    await b.node.startFrr();
    await b.change();
    expect(await b.untilAdjacentTo(['10.64.0.0'], 60)).toBeLessThan(15);
    await a.untilAdjacentTo(['10.64.0.1']);
  });
});

test.concurrent("fallback routes outrank FRR's, need no subnet, and do not outlast a restart", async (context) => {
  const [a, b] = (await site([[1, 2]], context)).routers;
  await addWire(machine, [a.node, 'spare'], [b.node, 'spare']);
  await a.node.run('ip address add fe80::a/64 dev spare nodad; ip address add 192.0.2.1/32 dev lo');
  await b.node.run('ip address add fe80::b/64 dev spare nodad; ip address add 10.64.9.0/31 dev spare');
  const ways = async () =>
    Promise.all(['192.0.2.1', a.input.routerId].map(async (to) => (await b.node.nextHop(to))?.dev));
  const untilWays = (dev) =>
    waitFor(`routes over ${dev}`, async () => (await ways()).every((each) => each === dev), {
      seconds: 10,
      explain: () => b.node.describe(),
    });
  await untilWays('eth0');

  const over = (via, ...prefixes) => prefixes.map((prefix) => ({ prefix, interface: 'spare', via }));
  await a.change({ fallback: over('fe80::b', `${b.input.routerId}/32`, '0.0.0.0/0') });
  await b.change({ fallback: over('fe80::a', `${a.input.routerId}/32`, '0.0.0.0/0') });
  expect(await ways()).toEqual(['spare', 'spare']);
  expect(await b.node.ping('192.0.2.1')).toBe(true);
  expect(await b.node.run('ip route get 192.0.2.1')).toContain(`src ${b.input.routerId}`);
  expect((await a.node.routes()).map(({ dst }) => dst)).not.toContain('default');

  await b.node.run('ip link set spare down; ip link set spare up');
  await untilWays('spare');

  await b.routing.kill();
  b.routing = driveRouting(b.node, 'frr');
  await b.change({ fallback: [] });
  await untilWays('eth0');
});
