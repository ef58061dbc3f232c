import { generateKeyPairSync } from 'node:crypto';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { applyChanges } from '../../../agent/settings/changes.js';
import { generateOperatorKey } from '../../../agent/settings/document.js';
import { createKeyFile, readKeyFile } from '../../../agent/settings/key-file.js';
import { cautionsFor } from '../../../agent/settings/cautions.js';
import { revise, rolloutOf } from '../../../agent/settings/revision.js';
import { emptySettings } from '../../../agent/settings/validate.js';
import { meshOf, scratch } from '../../fixtures/dashboard/rig.js';

const key = generateOperatorKey();

function meshWithSettings() {
  const snapshot = meshOf({ gate: null, shed: 'gate' });
  const { document } = revise(snapshot, key, () => ({ dns: ['192.0.2.53'] }));
  snapshot.settings = { serial: 1, undone: null, document };
  snapshot.nodes[0].settingsSerial = 1;
  return snapshot;
}

test('a revision keeps what it does not change, under the next serial', () => {
  const { settings } = revise(meshWithSettings(), key, (inForce) => applyChanges(inForce, { lanLimit: '500 kbit/s' }));
  expect(settings).toMatchObject({ serial: 2, dns: ['192.0.2.53'], lanLimit: 0.5 });
});

test('the serial passes an undone document, but one node cannot use all serials up', () => {
  const snapshot = meshWithSettings();
  snapshot.settings!.undone = 5;
  snapshot.nodes[1].settingsSerial = 2 ** 32 - 2;
  expect(revise(snapshot, key, (same) => same).settings.serial).toBe(6);
});

test('settings that another key signed are never carried into a revision', () => {
  expect(() => revise(meshWithSettings(), generateOperatorKey(), (same) => same)).toThrow(/not signed with this key/);
});

test('the rollout says who has applied the settings', () => {
  expect(rolloutOf(meshWithSettings()).nodes).toMatchObject([
    { name: 'gate', applied: true },
    { name: 'shed', applied: false },
  ]);
});

test('pins and links can be added, turned and removed', () => {
  const first = applyChanges(emptySettings(), {
    pin: ['a/wlan0=6', 'b/wlan0=1'],
    block: ['a', 'b', 'c', 'd'],
    channels: '1,6',
  });
  const second = applyChanges(first, {
    unpin: ['b/wlan0'],
    pin: ['a/wlan0=11'],
    prefer: ['b', 'a'],
    forget: ['d', 'c'],
    channels: 'any',
  });
  expect(first).toMatchObject({
    channels: [1, 6],
    block: [
      ['a', 'b'],
      ['c', 'd'],
    ],
  });
  expect(second).toEqual({ ...emptySettings(), pins: [{ radio: 'a/wlan0', channel: 11 }], prefer: [['b', 'a']] });
  expect(applyChanges(first, { reset: true })).toEqual(emptySettings());
  expect(() => applyChanges(first, { block: ['a'] })).toThrow(/both ends/);
  expect(() => applyChanges(first, { unpin: ['c/wlan0'] })).toThrow(/not pinned/);
  expect(() => applyChanges(first, { forget: ['a', 'c'] })).toThrow(/neither preferred nor blocked/);
});

test('slips are pointed out, and sound settings are not', () => {
  const cautions = (changes) => cautionsFor(applyChanges(emptySettings(), changes), meshWithSettings());
  expect(cautions({ channels: '36,40', pin: ['shed/wlan0=40'], block: ['shed', 'gate/wlan1'] })).toEqual([]);
  expect(cautions({ block: ['shed', 'gaet'] })).toEqual(['No node or radio is called "gaet".']);
  expect(cautions({ pin: ['shed/wlan0=6'] })).toEqual(['shed/wlan0 cannot use channel 6.']);
  expect(cautions({ channels: '1' })[0]).toMatch(/can use none of the allowed channels/);
});

test('a key file is private, reads back, and is never overwritten', () => {
  const file = scratch()('operator.key');
  const made = createKeyFile(file);
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(() => createKeyFile(file)).toThrow(/already exists/);
  writeFileSync(file, `\ufeff${readFileSync(file, 'utf8').replaceAll('\n', '\r\n')}`);
  expect(readKeyFile(file)).toEqual(made);
});

test('a public key or a key of another kind is refused', () => {
  const file = scratch()('operator.key');
  for (const text of [
    'ab'.repeat(32),
    generateKeyPairSync('x25519').privateKey.export({ format: 'pem', type: 'pkcs8' }),
  ]) {
    writeFileSync(file, text);
    expect(() => readKeyFile(file)).toThrow(/not an unencrypted Ed25519 private key/);
  }
});
