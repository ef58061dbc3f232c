// Networks whose goodput follows from 802.11's timing. 65 Mbit/s on the air leaves about 52 for TCP.
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { playPackets } from '../../simulator/packets/play.js';
import { playable } from '../fixtures/packets.js';

const LONE = ['a/0 gate/0 36'];
const STAR = ['a/0 gate/0 36', 'b/0 gate/0 36'];
const neighbour = { channel: 36, busy: 0.5, heardBy: { 'a/0': -60, 'gate/0': -60 } };

async function total(links, site, options) {
  const { rates } = await playPackets(...playable(links, site), options);
  return [...rates.values()].reduce((sum, rate) => sum + rate);
}

test.each([
  ['a lone link carries four fifths of its rate', LONE, {}, 48, 57],
  ['a 40 MHz link carries nearly twice that', LONE, { tuning: { width: 40 } }, 85, 115],
  ['two links that share air carry as much as one', STAR, { earshot: ['a/0 b/0'] }, 46, 57],
  ['two links on channels far apart carry twice as much', ['a/0 gate/0 36', 'b/0 gate/1 149'], {}, 96, 114],
  ['a neighbour that is half busy takes half', LONE, { foreign: [neighbour] }, 20, 31],
  ['a download goes at the rate of its own direction', LONE, { path: { back: -76 } }, 14, 18],
  ['less power means a lower rate', LONE, { tuning: { power: 0 } }, 19, 23],
  ['a lossy path carries less', LONE, { path: { loss: 0.2 } }, 10, 42],
  ['a cable behind a link takes nothing from it', [...LONE, 'b/eth a/eth'], {}, 48, 57],
])('%s', async (_, links, site, least, most) => {
  expect(await total(links, site, { cap: 130 })).toSatisfy((rate: number) => rate > least && rate < most);
});

test('hidden stations spoil each other’s uploads, and RTS mends that', async () => {
  const [bare, guarded] = await Promise.all(
    [false, true].map((rts) => playPackets(...playable(STAR, { tuning: { rts } }), { up: true, cap: 22 })),
  );
  expect(guarded.goodput).toBeGreaterThan(19);
  expect(bare.goodput).toBeLessThan(0.7 * guarded.goodput);
});

test('the cap rises until the link is full, and a seed gives one result', async () => {
  const site = playable(LONE, { path: { rssi: -82 } });
  const [first, again] = await Promise.all([playPackets(...site), playPackets(...site)]);
  expect(first.steps[0].goodput).toBeCloseTo(first.steps[0].cap, 0);
  expect(first.goodput).toBeCloseTo(5.2, 0);
  expect(first.steps.length).toBeLessThan(10);
  expect(again).toEqual(first);
});

test('a stranded node gets nothing, and pulls the mean down', async () => {
  const [scenario, report] = playable(STAR);
  report.nodes.find(({ name }) => name === 'b').uplink = null;
  const { rates, slowest, goodput } = await playPackets(scenario, { ...report, stranded: ['b'] }, { cap: 4 });
  expect([rates.get('b'), slowest]).toEqual([0, 0]);
  expect(goodput).toBeCloseTo(Math.sqrt(4 * 0.01), 1);
});

test('compare plays each variant, and one channel loses', () => {
  const flags = ['--set', 'modules.channels=single', '--seeds', '1', '--seconds', '90', '--packets', '--json'];
  const command = ['dist/cli/main.js', 'compare', 'etc/scenarios/five-farms.json', ...flags];
  const { stdout } = spawnSync(process.execPath, command, { encoding: 'utf8' });
  const [standard, single] = JSON.parse(stdout).comparisons[0].variants.map(({ mean }) => mean.packets);
  expect(single.goodput).toBeGreaterThan(0.1);
  expect(standard.goodput).toBeGreaterThan(1.3 * single.goodput);
});
