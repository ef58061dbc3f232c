import { describe, expect, test } from 'vitest';
import { largestPacket } from '../../../agent/daemon/interfaces/largest-packet.js';
import { Blindness } from '../../../agent/daemon/internet/blindness.js';
import { Doubt } from '../../../agent/daemon/internet/doubt.js';
import { privateSet } from '../../../agent/daemon/internet/private.js';
import { freshQuestion, outcomeOf } from '../../../agent/daemon/internet/question.js';
import { seededRandom } from '../../../modules/random.js';

/** A doubt that is fed once a second. `run` gives the seconds after which its verdict changed, or null. */
function watched(trusted = false) {
  const doubt = new Doubt(trusted);
  let now = 0;
  const tally = { probes: 0 };
  const run = (seconds, { probes = false, asked = false, answered = false }) => {
    const before = doubt.silent;
    for (let second = 1; second <= seconds; second++) {
      doubt.traffic((now += 1000), { asked, answered });
      if (doubt.wantsProbe(now, 30_000)) doubt.probed(now, now, (tally.probes++, probes));
      if (doubt.silent !== before) return second;
    }
    return null;
  };
  return { run, tally };
}

describe('a line', () => {
  test('that dies under users is given up within half a minute, and taken back after three answers', () => {
    const { run } = watched();
    expect(run(100, { probes: true, asked: true, answered: true })).toBeNull();
    expect(run(30, { asked: true })).toBeGreaterThan(10);
    expect(run(20, { probes: true })).toBeGreaterThan(10);
  });

  test('that dies at night is given up too, if its resolvers have answered before', () => {
    const { run } = watched();
    run(1, { probes: true });
    expect(run(45, {})).not.toBeNull();
    expect(run(86_400, {})).toBeNull();
  });

  test('that is too full for any probe is kept', () => {
    expect(watched(true).run(3600, { asked: true, answered: true })).toBeNull();
  });

  test('is kept, and seldom probed, while one user calls a host that is dead', () => {
    const { run, tally } = watched();
    expect(run(3600, { probes: true, asked: true })).toBeNull();
    expect(tally.probes).toBeLessThanOrEqual(240);
  });

  test('whose resolvers never answer is kept while idle, and tried again ever more seldom after users got nothing', () => {
    const { run } = watched();
    expect(run(86_400, {})).toBeNull();
    for (const parole of [300, 600, 1200]) {
      expect(run(30, { asked: true })).not.toBeNull();
      expect(run(3600, {})).toBe(parole);
    }
  });
});

test.each([
  ['a denial with its authority', 3, 0, 1, 'known'],
  ["a router's own denial", 3, 0, 0, 'other'],
  ["a router's own address for every name", 0, 1, 0, 'other'],
  ['a failure', 2, 0, 0, 'other'],
  ['a refusal', 5, 0, 0, 'refused'],
])('%s is told apart', (_, code, answers, authorities, outcome) => {
  expect(outcomeOf(Buffer.from([0, 0, 0x81, 0x80 | code, 0, 1, 0, answers, 0, authorities, 0, 0]))).toBe(outcome);
});

test('no two questions have one name', () => {
  expect(freshQuestion().subarray(12)).not.toEqual(freshQuestion().subarray(12));
});

test('a set of private ranges takes in a public subnet, and no overlap', () => {
  const members = privateSet(['192.168.1.50/24', '203.0.113.9/29', '10.0.0.0/7']).slice(2, -2).split(', ');
  expect(members).toEqual(expect.arrayContaining(['203.0.113.8/29', '10.0.0.0/7', '192.168.0.0/16']));
  expect(members.filter((cidr) => /^(10|192)\./.test(cidr))).toHaveLength(2);
});

test('a relay is blind only if nothing passes, and is tried again ever more seldom', () => {
  const relay = new Blindness();
  let now = 0;
  const after = (readings, taken, passed, apart = 2500) => {
    for (let reading = 0; reading < readings; reading++) relay.count((now += apart), { taken, passed });
    return relay.blind;
  };
  expect([after(100, 50, 1), after(100, 1, 0, 60_000), after(4, 1, 0)]).toEqual([false, false, true]);
  expect([after(239, 0, 0), after(1, 0, 0), after(4, 1, 0)]).toEqual([true, false, true]);
  expect([after(479, 0, 0), after(1, 0, 1)]).toEqual([true, false]);
});

describe('the largest packet', () => {
  test.each([1280, 1400, 1499, 1500])('is found at %d bytes', async (limit) => {
    expect(await largestPacket(1500, async (size) => size <= limit)).toBe(limit);
  });

  test('is hardly ever found on a link that only loses packets', async () => {
    const random = seededRandom(1);
    const found = [];
    for (let trial = 0; trial < 1000; trial++) found.push(await largestPacket(1500, async () => random() < 0.9));
    expect(found.filter((size) => size !== null && size < 1500).length).toBeLessThan(3);
    expect(await largestPacket(1500, async () => false)).toBeNull();
  });
});
