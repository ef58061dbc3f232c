import { generateKeyPairSync } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { applyChanges } from '../../../agent/settings/changes.js';
import { generateOperatorKey, signSettings } from '../../../agent/settings/document.js';
import { cautionsFor } from '../../../agent/settings/cautions.js';
import { revise, rolloutOf } from '../../../agent/settings/revision.js';
import { partsOf, readSshKeys } from '../../../agent/settings/ssh-keys.js';
import { emptySettings, validateSettings } from '../../../agent/settings/validate.js';
import { meshOf, scratch } from '../../fixtures/dashboard/rig.js';

const fileOf = (name) => `test/fixtures/ssh/${name}.pub`;
const textOf = (name) => readFileSync(fileOf(name), 'utf8');
const [ED, EC, RSA] = ['ed25519', 'ecdsa-256', 'rsa-3072'].map((name) => textOf(name).trim());
const change = (sshKeys, changes) =>
  validateSettings({ ...applyChanges({ ...emptySettings(), sshKeys }, changes), serial: 1 }).sshKeys;

test.for(['ed25519', 'ecdsa-256', 'ecdsa-384', 'ecdsa-521', 'rsa-3072'])('a .pub file of %s is taken', (name) => {
  expect(change([], { sshKey: [fileOf(name)] })).toEqual([textOf(name).trim()]);
});

test('lists, files from Windows and from PuTTYgen are read, and a key is kept once', () => {
  const file = scratch()('keys');
  writeFileSync(file, `\ufeff# ours\r\n\r\n  ${ED}\r\n${textOf('rfc4716').replaceAll('\n', '\r\n')}`, 'utf16le');
  expect(change([ED], { sshKey: [file] })).toEqual([ED, RSA.replace('op@rsa-3072', 'rsa-key-20261225')]);
});

test('a name is short and printable', () => {
  const [key] = readSshKeys(`${ED} \x1b[2J\u202e ${'x'.repeat(99)}`);
  expect(partsOf(key).name).toBe(`op@ed25519 [2J ${'x'.repeat(25)}`);
});

test.for([
  [`command="sh" ${ED}`, /no options/],
  [`cert-authority ${ED}`, /no options/],
  [`${ED}\n${EC}`, /one line/],
  [`${ED}\r${EC}`, /one line/],
  [ED.replace('ssh-ed25519', 'ssh-rsa'), /not a whole public/],
  [RSA.slice(0, 408), /not a whole public/],
  [textOf('rsa-1024').trim(), /2048 bits/],
  [7, /one line/],
])('settings refuse key %#', ([key, why]) => {
  expect(() => validateSettings({ serial: 1, sshKeys: [key] })).toThrow(why);
});

test('a private key is refused and never shown, as a file or in place of one', () => {
  const pem = generateKeyPairSync('ed25519').privateKey.export({ type: 'pkcs8', format: 'pem' });
  const [file, secret] = [scratch()('id'), pem.split('\n')[1]];
  for (const text of [pem, `PuTTY-User-Key-File-3: ssh-ed25519\nPrivate-Lines: 1\n${secret}`]) {
    writeFileSync(file, text);
    for (const changes of [{ sshKey: [file] }, { sshKey: [text] }, { withdrawSshKey: [file] }]) {
      expect(() => change([], changes)).toThrow(/private SSH key/);
      expect(() => change([], changes)).not.toThrow(secret);
    }
  }
});

test('a key is withdrawn by name, ending or file, and a doubt is refused', () => {
  for (const wanted of ['op@ed25519', partsOf(ED).ending, fileOf('ed25519')]) {
    expect(change([ED, EC], { withdrawSshKey: [wanted] })).toEqual([EC]);
  }
  expect(change([ED, EC], { withdrawSshKey: ['all'] })).toBeUndefined();
  expect(change([ED, EC], { dns: '192.0.2.53' })).toEqual([ED, EC]);
  expect(() => change([EC], { withdrawSshKey: [fileOf('ed25519')] })).toThrow(/no published key/);
  expect(() => change([ED, EC.replace('ecdsa-256', 'ed25519')], { withdrawSshKey: ['op@ed25519'] })).toThrow(/several/);
});

test('a key that undone settings withdrew is not published again unawares', () => {
  const [key, snapshot] = [generateOperatorKey(), meshOf({ gate: null })];
  const sign = (serial, sshKeys, { privateKey } = key) =>
    signSettings({ ...emptySettings(), serial, sshKeys }, privateKey).toString('base64');
  const next = () => revise(snapshot, key, (same) => same).settings;
  snapshot.settings = { serial: 1, undone: 2, document: sign(1, [ED, EC]) };
  expect(cautionsFor(next(), snapshot)).toEqual([expect.stringMatching(/may have withdrawn.*op@ed25519/)]);

  Object.assign(snapshot.settings, { undoneDocument: sign(2, [EC]) });
  expect([next().sshKeys, rolloutOf(snapshot).settings.sshKeys]).toEqual([[EC], [EC]]);
  expect(cautionsFor(next(), snapshot)).toEqual([]);

  Object.assign(snapshot.settings, { undoneDocument: sign(2, [RSA], generateOperatorKey()) });
  expect(next).toThrow(/not signed with this key/);
});
