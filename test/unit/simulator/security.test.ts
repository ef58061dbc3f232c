import { expect, test } from 'vitest';
import { activity } from '../../../bench/chaos/watch.js';
import { runFuzz } from '../../../bench/fuzz/run.js';
import { CHAIN, settled, siteOf, start } from './sites.js';

const withKeys = (host, ...keys) => (host.config = { ...host.config, mesh: { ...host.config.mesh, keys } });

test('forged, replayed, truncated and oversized packets are counted and change nothing', async () => {
  const mesh = await start(siteOf(CHAIN));
  const [sender, victim] = [mesh.host('gate').cards[0], mesh.host('a').cards[0]];
  const recorded: Buffer[] = [];
  mesh.air.tap = (card, _to, bytes) => card === sender && recorded.push(bytes);
  await mesh.wait(70);
  mesh.air.tap = null;
  const before = { activity: activity(mesh), counters: mesh.viewFrom('a').local.counters, lines: mesh.lines.length };
  // The last one may have been lost on the air, and would then be news.
  const packets = recorded.slice(0, -3);
  for (const packet of packets) {
    victim.receive!(sender.address, packet);
    victim.receive!('fe80::99', packet);
    victim.receive!(sender.address, packet.subarray(0, 20));
    victim.receive!(sender.address, Buffer.concat([packet, Buffer.alloc(1300)]));
  }
  const { counters } = mesh.viewFrom('a').local;
  for (const name of ['replayed', 'forged', 'truncated', 'oversized']) {
    expect(counters[name] - before.counters[name], name).toBe(packets.length);
  }
  await mesh.wait(300);
  expect(activity(mesh)).toBe(before.activity);
  expect(mesh.lines.slice(before.lines)).toEqual([]);
});

test('a recording of a dead node does not bring it back, even for a receiver that has rebooted', async () => {
  const mesh = await start(siteOf(['gate/0 a/0']));
  const sender = mesh.host('a').cards[0];
  const recorded: Buffer[] = [];
  mesh.air.tap = (card, _to, bytes) => card === sender && recorded.push(bytes);
  await mesh.wait(70);
  mesh.setPower('a', false);
  mesh.host('gate').startAgent();
  for (const packet of recorded) {
    await mesh.wait(0.1);
    mesh.host('gate').cards[0].receive!(sender.address, packet);
    expect(mesh.viewFrom('gate').local.neighbours).toEqual([]);
  }
  expect(mesh.viewFrom('gate').local.counters.unverified).toBeGreaterThan(50);
});

test('a node with the wrong key gets no link, and names the key as the likely cause', async () => {
  const mesh = await start(siteOf(CHAIN));
  withKeys(mesh.host('c'), Buffer.alloc(32, 9));
  await mesh.wait(300);
  expect(mesh.stranded()).toEqual(['c']);
  expect(mesh.node('c').address).toBeNull();
  expect(mesh.snapshot().nodes.map(({ name }) => name)).toEqual(['a', 'b', 'gate']);
  expect(mesh.viewFrom('c').warnings[0]).toMatchObject({
    code: 'wrong-key',
    message: expect.stringContaining('likely'),
  });
});

test.each([1, 2, 3])('a key is rotated node by node, and OSPF changes over at once (seed %d)', async (seed) => {
  const mesh = await settled(siteOf(CHAIN), { seed });
  const [old, next] = [mesh.hosts[0].config.mesh.keys[0], Buffer.alloc(32, 7)];
  const retunes = mesh.hosts.map(({ tally }) => tally.retunes);
  // As the OSPF router does, each keeps to its secret until another is agreed.
  let signing = mesh.hosts.map(({ network }) => network!.secrets[0]);
  let tenthsApart = 0;
  for (const keys of [[old, next], [next, old], [next]]) {
    for (const host of mesh.hosts) {
      mesh.stopAgent(host);
      await mesh.wait(seed / 2);
      withKeys(host, ...keys);
      host.startAgent();
      for (let tenth = 0; tenth < 120; tenth++) {
        await mesh.wait(0.1);
        signing = mesh.hosts.map(({ network }, node) => network!.agreedSecret ?? signing[node]);
        if (new Set(signing).size > 1) tenthsApart++;
      }
      expect(mesh.snapshot().nodes.filter(({ online }) => online)).toHaveLength(4);
    }
  }
  expect(signing).toEqual(mesh.hosts.map(({ network }) => network!.secrets[0]));
  expect(tenthsApart).toBeLessThan(10);
  expect(mesh.hosts.map(({ tally }) => tally.retunes)).toEqual(retunes);
});

test('the key is in no log, snapshot, saved state or packet, and no packet is over 1,232 bytes', async () => {
  const mesh = await start(siteOf(CHAIN));
  const packets: Buffer[] = [];
  mesh.air.tap = (_card, _to, bytes) => packets.push(bytes);
  await mesh.wait(70);
  const key = Buffer.from(mesh.hosts[0].config.mesh.keys[0]);
  const everything = Buffer.concat([
    ...packets,
    Buffer.from(JSON.stringify([mesh.lines, mesh.snapshot(), mesh.hosts[0].disk])),
  ]);
  for (const secret of [key, key.toString('hex'), key.toString('base64'), mesh.hosts[0].network!.secrets[0]]) {
    expect(everything.includes(secret)).toBe(false);
  }
  expect(Math.max(...packets.map(({ length }) => length))).toBeLessThanOrEqual(1232);
});

test.each(['none', 'all'])(
  'mutated packets, also under a valid tag, crash nothing (planners: %s)',
  async (planners) => {
    const counters = await runFuzz(1, 12_000, planners);
    expect(counters.forged).toBeGreaterThan(2000);
    expect(counters.malformed).toBeGreaterThan(2000);
  },
);
