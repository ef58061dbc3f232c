// What the packet player is told, and how it fails. test/system/packets.test.ts runs it.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { markdownOf } from '../../../bench/packets/present.js';
import { generateSite } from '../../../simulator/scenario/generate.js';
import { networkOf } from '../../../simulator/packets/network.js';
import { playPackets } from '../../../simulator/packets/play.js';
import { hasStalled } from '../../../simulator/packets/ramp.js';
import { spillInto } from '../../../simulator/packets/spectrum.js';
import { runRooftop } from '../../fixtures/command.js';
import { playable } from '../../fixtures/packets.js';
import { scratchFolder } from '../../fixtures/scratch.js';

const CHAIN = ['a/0 gate/0 36', 'b/0 a/1 149'];
const firstHop = (scenario, report) => networkOf(scenario, report).routes.get('a')![0].air!;

test.each([
  [36, 20, 36, 20, 0],
  [36, 40, 40, 20, -3],
  [36, 20, 40, 20, -26],
  [36, 20, 149, 80, -Infinity],
] as const)('channel %i at %i MHz reaches channel %i at %i MHz with %d dB', (from, sent, to, heard, dB) => {
  expect(spillInto({ channel: from, width: sent }, { channel: to, width: heard })).toBeCloseTo(dB, 0);
});

test("rates follow each direction, the law's limit on power and the narrower end, but not the weather", () => {
  const weather = [{ between: ['a', 'gate'], dips: [{ at: 0, lasts: 20, dB: 30 }] }];
  const [scenario, report] = playable(CHAIN, { path: { rssi: -60, back: -66 }, weather, tuning: { width: 40 } });
  expect(firstHop(scenario, { ...report, seconds: 10 })).toMatchObject({ rateUp: 65, rateDown: 39 });
  report.nodes[0].radios[0].width = 20;
  expect(firstHop(scenario, report)).toMatchObject({ rateDown: 52, parent: { width: 20 } });
  expect(firstHop({ ...scenario, limits: { 36: { eirp: 7 } } }, report)).toMatchObject({ rateUp: 39, rateDown: 19.5 });
});

test("only what is there at the report's time is played", () => {
  const foreign = [{ channel: 36, busy: 0.3, heardBy: { 'a/0': -70 }, from: 100 }];
  const events = [{ at: 100, cut: ['b', 'gate'] }];
  const [scenario, report] = playable(CHAIN, { foreign, events, earshot: ['b/0 gate/0'] });
  const [before, after] = [50, 150].map((seconds) => networkOf(scenario, { ...report, seconds }));
  const heardByB = ({ signals, routes }) => [...signals.get(routes.get('b')[0].air.own).keys()].map(({ name }) => name);
  expect([before.foreign.length, heardByB(before)]).toEqual([0, ['a/1', 'gate/0']]);
  expect([after.foreign.length, heardByB(after)]).toEqual([1, ['a/1']]);
});

test('uplinks that lead to no gateway carry nothing, and an unreachable node is left out', async () => {
  const [scenario, report] = playable(CHAIN);
  report.nodes[0].uplink = { radio: '1', to: 'b/0' };
  expect(await playPackets(scenario, report)).toMatchObject({ goodput: 0, steps: [] });
  expect(networkOf(scenario, report).stranded).toEqual(['a', 'b']);
  expect(networkOf(scenario, { ...report, stranded: ['a'] }).stranded).toEqual(['a']);
});

test('a report of another site, a large site and a bad option are refused', async () => {
  const [scenario, report] = playable(CHAIN);
  await expect(playPackets({ ...scenario, paths: [] }, report)).rejects.toThrow('a/0 and gate/0 do not hear');
  await expect(playPackets(generateSite({ nodes: 151 }), report)).rejects.toThrow('at most 150');
  await expect(playPackets(scenario, report, { tries: 0 })).rejects.toThrow('tries must be');
});

test('the cap stops rising after two steps without a gain', () => {
  const ramps = [[1], [2, 1], [1, 2, 2.05], [1, 2, 1, 2.1], [2, 1, 1], [1, 2, 2.05, 2.1]];
  expect(ramps.map(hasStalled)).toEqual([false, false, false, false, true, true]);
});

test.for([
  ['g++ is not installed', null],
  ['ns-3 is not installed', 'player.cc:2:10: fatal error: ns3/boolean.h: No such file or directory'],
  ['another version of ns-3', 'air.h:31:8: error: marked override, but does not override'],
])('compare --packets says what to install when "%s"', ([words, complaint]) => {
  const folder = scratchFolder();
  if (complaint) writeFileSync(join(folder, 'g++'), `#!/bin/sh\necho '${complaint}' >&2\nexit 1\n`, { mode: 0o755 });
  const args = ['compare', 'etc/scenarios/five-farms.json', '--packets'];
  const result = runRooftop(args, { env: { PATH: folder, XDG_CACHE_HOME: folder } });
  expect(result).toMatchObject({ status: 1, stdout: '', stderr: expect.stringContaining(words!) });
  expect(result.stderr).toContain('apt-get install g++ libns3-dev');
});

test("the benchmark's table has geometric means, the RMS error, and names as text", () => {
  const run = (down, estimate) => ({ down, estimate, up: 1, patient: 1, oneChannel: 1, simple: 1 });
  const table = markdownOf([
    { name: 'a|<b>', runs: [run(2, 2.2)] },
    { name: 'c', runs: [run(8, 2.4)] },
  ]);
  expect(table).toMatch(/^\| a\\\|\\<b\\> +\| 2\.00 .* \+10% /m);
  expect(table).toMatch(/^\| Geometric mean \| 4\.00 /m);
  expect(table).toContain('is 50%');
});
