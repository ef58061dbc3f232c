import { expect, test } from 'vitest';
import { findClash } from '../../../bench/chaos/watch.js';
import { rebootLoop } from '../../../simulator/scenario/generate-weather.js';
import { readScenario } from '../../../simulator/scenario/read-scenario.js';
import { CHAIN, secondsWithoutRoute, settled, siteOf, start } from './sites.js';

const LOOP = { from: 100, off: 20, on: 45, cycles: 12 };
const plannerOf = (mesh, name) => mesh.host(name).agent.machines.mesh.part.planner;

test('a relay that browns out is not taken back while a weak path holds, but is once it has been steady', async () => {
  const mesh = await start(await readScenario('test/fixtures/scenarios/relay-brownout.json'));
  await mesh.runUntil(590);
  expect(mesh.parentOf('farm')).toBe('hill');
  await mesh.runUntil(1300);
  expect(await secondsWithoutRoute(mesh, ['farm'], 990)).toBe(0);
  expect(mesh.node('farm').uplink!.to).toBe('gw/wlan0');
  await mesh.runUntil(5400);
  expect(mesh.parentOf('farm')).toBe('hill');
});

test('a relay that keeps rebooting still serves those who have no other way', async () => {
  const mesh = await start(siteOf(CHAIN, { events: rebootLoop('a', LOOP) }));
  await mesh.runUntil(LOOP.from + 8 * (LOOP.off + LOOP.on) - 1);
  expect(mesh.lines).toContain('a: this node keeps restarting, so others will avoid it');
  expect(['a', 'b', 'c'].map(mesh.parentOf)).toEqual(['gate', 'a', 'b']);
});

test.each(['gate1', 'gate2'])('when %s keeps rebooting, it is a leaf: no gateway and no planner', async (name) => {
  const lines = ['gate1/0 a/0', 'a/1 b/0', 'b/1 gate2/0'];
  const mesh = await start(siteOf(lines, { events: rebootLoop(name, LOOP) }));
  await mesh.runUntil(LOOP.from + 4 * (LOOP.off + LOOP.on));
  expect(await secondsWithoutRoute(mesh, ['a', 'b'], 5 * (LOOP.off + LOOP.on) - 1)).toBe(0);
  const { agent, network } = mesh.host(name);
  expect(network!.offersDefault).toBe(false);
  expect(plannerOf(mesh, name)).not.toBe(agent!.machines.env.id);
  expect(mesh.hasRoute(name)).toBe(true);
  expect(findClash(mesh)).toBeNull();
});

test('an operator may restart an agent again and again without putting it on probation', async () => {
  const mesh = await settled(siteOf(CHAIN));
  const host = mesh.host('a');
  for (let times = 0; times < 4; times++) {
    mesh.stopAgent(host);
    await mesh.wait(3);
    host.startAgent();
    await mesh.wait(30);
  }
  expect(mesh.lines.filter((line) => line.includes('keeps restarting'))).toEqual([]);
});

test('a link stays up while a restarted agent is too busy to finish its handshake', async () => {
  const mesh = await settled(siteOf(['gate/0 a/0']));
  const [host, logged] = [mesh.host('a'), mesh.lines.length];
  const [card] = host.cards;
  const receive = card.receive!;
  mesh.stopAgent(host);
  await mesh.wait(1);
  host.startAgent();
  // It answers the gateway's challenge, and then reads nothing for a while, but goes on saying hello.
  const unread: Parameters<typeof receive>[] = [];
  card.receive = (...first) => {
    receive(...first);
    card.receive = (...packet) => void unread.push(packet);
  };
  await mesh.wait(1);
  card.receive = receive;
  for (const packet of unread) receive(...packet);
  await mesh.wait(10);
  expect(mesh.lines.slice(logged).filter((line) => line.includes('link to'))).toEqual(['a: wlan0: link to gate is up']);
});

test('a peer that dies during trials costs the radio no channel', async () => {
  const mesh = await start(siteOf(CHAIN, { channels: [36, 149] }));
  for (let times = 0; times < 3; times++) {
    await mesh.waitForLog(/^c: switching to a new plan/);
    mesh.setPower('c', false);
    await mesh.wait(40);
    mesh.apply({ at: 0, up: 'c', wiped: true });
  }
  await mesh.wait(400);
  expect(mesh.lines.filter((line) => line.includes('keep off channel'))).toEqual([]);
  expect(mesh.stranded()).toEqual([]);
});

test('a gateway without the Internet is routed round, and itself uses the other', async () => {
  const mesh = await start(await readScenario('test/fixtures/scenarios/dead-upstream.json'));
  await mesh.runUntil(290);
  expect(mesh.parentOf('mid')).toBe('fibre');
  await mesh.runUntil(400);
  expect(['mid', 'fibre'].map((name) => mesh.node(name).uplink?.to)).toEqual(['lte/wlan0', 'mid/wlan0']);
});
