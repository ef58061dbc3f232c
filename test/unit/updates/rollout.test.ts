import { expect, test } from 'vitest';
import { decide, type Situation } from '../../../agent/daemon/updates/decide.js';
import { Trial } from '../../../agent/daemon/updates/trial.js';
import { planStages } from '../../../agent/updates/stages.js';
import { encodeStatus, updateView } from '../../../agent/updates/status.js';
import { isOpen, parseWindow } from '../../../agent/updates/window.js';
import { orderWith } from './rig.js';

const view = (phase, serial = 7) => ({
  serial,
  phase,
  running: '0.9.0-1',
  target: null,
  held: 100,
  stage: 1,
  note: null,
});
const member = (id, phase, online = true, serial = 7) => ({
  id,
  name: id,
  online,
  update: phase && view(phase, serial),
});
const installed = { format: 'deb', arch: 'arm64', version: '0.9.0-1' } as const;
const others = (first, second) => ({ members: [first, second, member('gate', 'waiting')] });
const [tested, leafDone] = [member('test', 'updated'), member('leaf', 'updated')];
const result = (outcome, tries) => ({ result: { outcome, tries, reason: 'why' } });
const nightly = orderWith({ window: { opens: 100, lasts: 50 } });

test.each<[string, Partial<Situation>, string]>([
  ['the stages before are done', {}, 'installing'],
  ['a leaf is still fetching', others(tested, member('leaf', 'fetching')), 'waiting'],
  ['a leaf is switched off', others(tested, member('leaf', 'fetching', false)), 'installing'],
  ['a leaf vanished while it installed', others(tested, member('leaf', 'installing', false)), 'waiting'],
  ['a leaf cannot install', others(tested, member('leaf', 'unable')), 'installing'],
  ['a leaf has not heard yet', others(tested, member('leaf', null)), 'waiting'],
  ['a leaf never speaks of updates', { ...others(tested, member('leaf', null)), patient: false }, 'installing'],
  ['the test node cannot install', others(member('test', 'unable'), member('leaf', 'unable')), 'waiting'],
  ['the test node is off', others(member('test', null, false), member('leaf', 'unable')), 'waiting'],
  ['the test node went off after others followed it', others(member('test', null, false), leafDone), 'installing'],
  ['a leaf claims to be ahead of the test node', others(member('test', 'waiting'), leafDone), 'waiting'],
  ['a leaf failed', others(tested, member('leaf', 'failed', false)), 'halted'],
  ['a leaf failed under an earlier order', others(tested, member('leaf', 'failed', false, 6)), 'installing'],
  [
    'a skipped node says that it failed',
    { members: [tested, leafDone, member('liar', 'failed')], order: orderWith({ skip: ['liar'] }) },
    'installing',
  ],
  ['it heard of a halt before', { halt: 'it failed on leaf' }, 'halted'],
  ['it is cut off', { members: [member('test', 'updated', false)] }, 'waiting'],
  ['it is the only node', { members: [], self: 'test' }, 'installing'],
  ['it joined after the signing', { self: 'new', members: [tested, leafDone, member('relay', 'waiting')] }, 'waiting'],
  ['it runs a later release', { installed: { ...installed, version: '0.10.0-2' } }, 'unable'],
  ['it has another processor', { installed: { ...installed, arch: 'amd64' } }, 'unable'],
  ['its disk is full', { whole: false, problem: 'full' }, 'unable'],
  ['its power failed twice', result('interrupted', 2), 'installing'],
  ['its power failed three times', result('interrupted', 3), 'failed'],
  ['its trial failed', result('failed', 1), 'failed'],
  ['the window is shut', { order: nightly, age: 150 }, 'waiting'],
  ['the window has opened again', { order: nightly, age: 86_500 }, 'installing'],
  ['it has lost the time', { order: orderWith({ window: { opens: 0, lasts: 50 } }), age: null }, 'waiting'],
  ['the order is cancelled', { order: orderWith({ packages: [] }) }, 'cancelled'],
])('a relay knows what to do when %s', (_, changes, phase) => {
  const usual = { bar: null, problem: null, halt: null, result: null, whole: true, age: 0, patient: true };
  const situation = { order: orderWith(), self: 'relay', installed, ...others(tested, leafDone), ...usual, ...changes };
  expect(decide(situation).phase).toBe(phase);
});

test('stages run from the edge inwards, and end even if uplinks loop', () => {
  const nodes = (uplinks) =>
    Object.entries<string | null>(uplinks).map(([id, uplink]) => ({
      id,
      uplink,
      online: id !== 'lost',
      gateway: !uplink,
    }));
  const valley = nodes({ g: null, h: null, ridge: 'g', barn: 'ridge', lost: 'g', far: 'barn', shed: 'ridge' });
  expect(planStages(valley, [])).toEqual([['far'], ['lost', 'shed'], ['barn'], ['ridge'], ['g'], ['h']]);
  expect(planStages(valley, ['ridge'])).toEqual([['ridge'], ['lost', 'far', 'shed'], ['barn'], ['g'], ['h']]);
  expect(
    planStages(nodes({ a: 'b', b: 'a' }), [])
      .flat()
      .sort(),
  ).toEqual(['a', 'b']);
});

test('a window may span midnight, and be open at the signing', () => {
  const window = parseWindow('23:00-1:30', 23.5 * 3600);
  expect([0, 1.9, 2, 23.4, 23.5, 49].map((hours) => isOpen(window, hours * 3600))).toEqual([
    true,
    true,
    false,
    false,
    true,
    true,
  ]);
  for (const text of ['', '2-5', '24:00-05:00', '02:00-02:00'])
    expect(() => parseWindow(text, 0)).toThrow('not a window');
});

test('a release passes only after it has held all that the node had, without a break', () => {
  const had = { linked: true, neighbour: true, gateway: true, internet: false, dependants: ['far'] };
  for (const loss of [{ linked: false }, { neighbour: false }, { gateway: false }, { dependants: [] }]) {
    const trial = new Trial(had, 40);
    const steps = [
      [had, 0],
      [{ ...had, ...loss }, 10],
      [had, 11],
      [had, 20],
      [had, 21],
    ] as const;
    expect(steps.map(([standing, seconds]) => trial.judge(standing, seconds * 1000))).toEqual([
      false,
      false,
      false,
      false,
      true,
    ]);
  }
});

test('a malformed status reads as none', () => {
  expect(updateView(Buffer.from(encodeStatus(view('trial'))))).toEqual(view('trial'));
  const odd = [{ phase: 'x' }, { held: 101 }, { serial: -1 }, { running: {} }].map((each) =>
    encodeStatus({ ...view('trial'), ...each } as any),
  );
  for (const status of ['null', '{', ...odd]) expect(updateView(Buffer.from(status))).toBeNull();
});
