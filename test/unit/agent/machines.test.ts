import { describe, expect, test } from 'vitest';
import { Path } from '../../../agent/protocol/measure/path.js';
import { Signal } from '../../../agent/protocol/measure/signal.js';
import { stepLeader } from '../../../agent/protocol/plan/leader.js';
import { assignmentIn, NEW_MEMBER, stepMember } from '../../../agent/protocol/plan/member.js';
import { CardBans } from '../../../agent/protocol/radio/card-bans.js';
import { DRIVER_OFF, stepDriver } from '../../../agent/protocol/radio/driver.js';
import { firstStep } from '../../../agent/topology/planner/rollout.js';
import { seededRandom } from '../../../modules/random.js';

/** Feeds `[time, event]` pairs to a machine, and gives its last state with all its outputs. */
function play(step, state, ...events) {
  const outputs = [];
  for (const [now, event] of events) {
    const next = step(state, event, now);
    state = next.state;
    outputs.push(...next.outputs);
  }
  return { state, outputs };
}

const share = (slot, cell, node, peerSlot) => ({
  ...{ slot, cell, channel: 36, address: `10.64.${cell}.0/31`, cost: 10, multipoint: false },
  peers: [{ node, slot: peerSlot, address: `10.64.${cell}.1`, cost: 10 }],
});
const assignment = (number, uplink, ...radios) => ({
  ...{ routerId: `10.255.0.${number}`, lan: `10.128.${number}.1/24`, radios },
  uplink: uplink && { slot: uplink.slot, node: uplink.peers[0].node, peerSlot: uplink.peers[0].slot },
});

describe('a member', () => {
  const [old, fresh] = [1, 2].map((number) => assignment(number, share(0, number, 9, 0), share(0, number, 9, 0)));
  const switched = [
    [0, { type: 'proposed', planner: 9, plan: 5, assignment: fresh }],
    [0, { type: 'committed', plan: 5, due: 1000 }],
    [1000, { type: 'due', overtaken: false, uplinkWorks: true, slow: false }],
  ];
  const running = { ...NEW_MEMBER, stage: { name: 'running', assignment: old } };
  const check = (cutOff) => ({ type: 'check', links: cutOff ? 'missing' : 'up', cutOff });

  test.each([
    ['in the trial', [[9000, check(true)]]],
    [
      'when its parent undoes the plan',
      [
        [9000, check(false)],
        [20_000, check(true)],
      ],
    ],
  ])('that is cut off %s goes back to the whole of its last assignment', (_when, checks) => {
    const { state, outputs } = play(stepMember, running, ...switched, ...checks);
    expect(assignmentIn(state)).toEqual(old);
    expect(outputs.at(-1)).toEqual({ type: 'assign', occasion: 'undo' });
  });

  test('keeps a plan that has proved itself, whatever happens later', () => {
    const checks = [
      [9000, check(false)],
      [30_000, check(false)],
      [31_000, check(true)],
    ];
    expect(assignmentIn(play(stepMember, running, ...switched, ...checks).state)).toEqual(fresh);
  });

  test('claims the addresses of both plans until it is known which it keeps', () => {
    const [{ claims }] = play(stepMember, running, switched[0]).outputs;
    expect(claims).toEqual(expect.arrayContaining([old.lan, fresh.lan]));
  });
});

test('a leader gives up a plan at its deadline, and ignores it when it comes after all', () => {
  const compute = (ticket) => ({ type: 'compute', ticket, within: 1000 });
  const events = [
    [0, compute(1)],
    [1000, { type: 'time' }],
    [1500, compute(2)],
    [1600, { type: 'computed', ticket: 1 }],
  ];
  const { state, outputs } = play(stepLeader, { name: 'watching', dropped: 0 }, ...events);
  expect(outputs).toEqual([{ type: 'over', outcome: 'overdue' }]);
  expect(state).toMatchObject({ name: 'computing', ticket: 2 });
});

test('a planner waits for as long as acknowledgements keep coming, and gives up once they stop', () => {
  const members = Array.from({ length: 100 }, (_, node) => node);
  const propose = { type: 'propose', plan: { id: 1, entries: members.map((node) => ({ node })) }, members };
  const outputsIfAcksStopAt = (last) => {
    const progress = (second) => {
      const silent = members.slice(Math.min(second, last));
      return [1000 * second, { type: 'progress', silent, poor: [], part: new Set(members), pace: 3000 }];
    };
    const events = [[0, propose], ...members.map((node) => progress(node + 1))];
    const { outputs } = play(stepLeader, { name: 'watching', dropped: 0 }, ...events);
    return outputs.map(({ type, outcome }) => outcome ?? type);
  };
  expect(outputsIfAcksStopAt(100)).toEqual(['plan', 'commit']);
  expect(outputsIfAcksStopAt(90)).toEqual(['plan', 'plan', 'dropped']);
});

test('a driver has one request open at the most, and is not frozen by a lost answer', () => {
  const want = (cell) => ({ type: 'want', tuning: { cell, channel: 36 }, how: 'keep' });
  const busy = [
    [0, want('a')],
    [1, want('b')],
    [2, { type: 'scan', channels: [36] }],
    [3, { type: 'measure' }],
  ];
  const { outputs } = play(stepDriver, DRIVER_OFF, ...busy, [61_000, { type: 'time' }], [61_000, want('c')]);
  expect(outputs.map(({ tuning }) => tuning.cell)).toEqual(['a', 'c']);
});

test('a link on a channel clears its strikes and its ban', () => {
  const bans = new CardBans();
  expect([bans.strike(36, 0), bans.strike(36, 1000)]).toEqual([false, true]);
  bans.ban(36, 1000);
  expect(bans.filter([36, 40], 2000)).toEqual([40]);
  bans.strike(36, 2500);
  bans.prove(36, 3000);
  expect([bans.strike(36, 4000), bans.filter([36, 40], 4000)]).toEqual([false, [36, 40]]);
});

test('the end of a loss is news only if a planner holds that loss against the path', () => {
  const newsAfter = (deliveryIn, far) => {
    const path = new Path(0, 'mac', '5', { node: 2, slot: 0 }, 0);
    path.signal.resume(-60, 32);
    Object.assign(path, { deliveryIn, deliveryOut: 1 });
    path.published = path.report(0);
    path.deliveryIn = path.deliveryOut = null;
    return path.news(0, () => far && { ...path.published, ...far });
  };
  const [clean, lossy] = [1, 0.85].map((deliveryIn) => ({ deliveryIn, deliveryOut: 0.85 }));
  expect(newsAfter(0.85, clean)).toBe('none');
  expect([newsAfter(0.7, clean), newsAfter(0.85, lossy), newsAfter(0.85, undefined)]).toEqual(Array(3).fill('some'));
});

describe('a signal', () => {
  function listen(seconds, truth) {
    const [signal, random] = [new Signal(), seededRandom(1)];
    for (let at = 0; at < seconds; at += 4) signal.add(Math.round(truth(at) + 4 * random() - 2), 1000 * at);
    return signal;
  }

  test('has a spread if it sways, but not for the noise of its readings', () => {
    expect(listen(1800, () => -70).spread).toBe(0);
    expect(listen(1800, (at) => -70 + 4 * Math.sin(at / 30)).spread).toBeCloseTo(4 / Math.SQRT2, 0);
  });

  test('that was last heard in a fade is taken to recover', () => {
    const signal = listen(1840, (at) => (at < 1800 ? -76 : -83));
    expect(signal.level(1_840_000)).toBeLessThan(-81);
    expect(signal.level(5_400_000)).toBeGreaterThan(-77);
  });

  test('that sinks to the limit is in a fade however deep, while one that drops well above it has been moved', () => {
    const later = (from, to) => listen(1840, (at) => (at < 1800 ? from : to)).level(9_000_000);
    expect(later(-76, -89)).toBeGreaterThan(-77);
    expect(later(-55, -68)).toBeLessThan(-63);
  });
});

describe('the first step of a switch', () => {
  const [down, up] = [share(0, 1, 2, 0), share(0, 1, 1, 0)];
  const running = new Map([
    [1, assignment(1, null, down)],
    [2, assignment(2, up, up)],
  ]);
  const nextOn = (slot) => {
    const moved = share(slot, 2, 1, slot);
    return new Map([
      [1, assignment(1, null, share(slot, 2, 2, slot))],
      [2, assignment(2, moved, moved)],
    ]);
  };

  test('makes a new link on free radios, and leaves the old one as it is', () => {
    const next = nextOn(1);
    expect(firstStep(running, next).get(2)).toEqual({ ...running.get(2), radios: [up, ...next.get(2).radios] });
  });

  test('is skipped if the new link needs the radios of the old', () => {
    expect(firstStep(running, nextOn(0))).toBeNull();
  });
});
