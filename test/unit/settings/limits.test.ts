import { expect, test } from 'vitest';
import { applyChanges } from '../../../agent/settings/changes.js';
import { describeSettings } from '../../../agent/settings/describe.js';
import { generateOperatorKey, openSettings, signSettings } from '../../../agent/settings/document.js';
import { limitOf } from '../../../agent/settings/limits.js';
import { cautionsFor } from '../../../agent/settings/cautions.js';
import { emptySettings, validateSettings } from '../../../agent/settings/validate.js';
import { meshOf } from '../../fixtures/dashboard/rig.js';

const changed = (changes, from = emptySettings()) => applyChanges(from, changes);

test.each([
  ['20', 20, 20],
  ['20/5', 20, 5],
  ['none/5', null, 5],
  ['20/none', 20, null],
  ['500/100 kbit/s', 0.5, 0.1],
  ['2 Mbit/s/500 kbit/s', 2, 0.5],
  ['none', null, null],
])('the limit %s is %s down and %s up', (lanLimit, down, up) => {
  expect(limitOf(changed({ lanLimit }, changed({ lanLimit: '7/3' })), 'shed')).toEqual({ down, up });
});

test("a house's own limit replaces the common one, until it is taken away", () => {
  const first = changed({ lanLimit: '20/5', houseLimit: ['shed=2/1', 'school=none'] });
  expect(['shed', 'school', 'ridge'].map((node) => limitOf(first, node))).toEqual([
    { down: 2, up: 1 },
    { down: null, up: null },
    { down: 20, up: 5 },
  ]);
  expect(describeSettings(first).at(-1)![1]).toBe('shed: 2 Mbit/s down, 1 Mbit/s up; school: none');
  const second = changed({ houseLimit: ['shed=default'] }, first);
  expect([limitOf(second, 'shed').up, limitOf(second, 'school').up]).toEqual([5, null]);
});

test('a document keeps the download limit where an earlier release reads it', () => {
  const { privateKey, publicKey } = generateOperatorKey();
  const settings = { serial: 1, ...changed({ lanLimit: '20/none', houseLimit: ['shed=2/1'] }) };
  const document = signSettings(settings, privateKey);
  expect(document.toString('latin1')).toContain('"lanLimit":20,');
  expect(openSettings(document, publicKey)).toEqual(settings);
});

test('a wrong limit is refused with its cure', () => {
  expect(() => changed({ lanLimit: '1/2/3' })).toThrow(/--lan-limit.*as 20\/5/);
  expect(() => changed({ lanLimit: '20/' })).toThrow(/--lan-limit/);
  expect(() => changed({ houseLimit: ['shed=0'] })).toThrow(/--house-limit/);
  expect(() => changed({ houseLimit: ['shed'] })).toThrow(/NODE=DOWN\/UP/);
  expect(() => changed({ houseLimit: ['shed=default'] })).toThrow(/no limit of its own/);
  const validate = (fields) => () => validateSettings({ serial: 1, ...fields });
  expect(validate({ lanLimitUp: '5' })).toThrow(/LAN limit/);
  expect(validate({ houseLimits: [{ down: 5 }] })).toThrow(/name of its node/);
  expect(validate({ houseLimits: [{ node: 'shed' }, { node: 'shed' }] })).toThrow(/two limits/);
});

test('a limit for a stranger, or for a node too old to keep it, is a likely slip', () => {
  const snapshot = meshOf({ gate: null, shed: 'gate' });
  [snapshot.nodes[0].house, snapshot.nodes[1].house] = [true, null];
  expect(cautionsFor(changed({ houseLimit: ['gate=5', 'shed=5', 'shde=5'] }), snapshot)).toEqual([
    expect.stringMatching(/^shed runs an earlier release/),
    expect.stringMatching(/^No node is called "shde"/),
  ]);
});
