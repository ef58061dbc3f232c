// The fixtures are what a released node sends and stores. Never regenerate them: add new ones beside them.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { decodeJoinCode, parseInvitation } from '../../../agent/config/join-code.js';
import { loadConfig } from '../../../agent/config/load.js';
import { enrol, isApproved } from '../../../agent/identity/certificate.js';
import { Charter } from '../../../agent/identity/charter.js';
import { hexOf, isSigned } from '../../../agent/identity/keys.js';
import { parseIdentities } from '../../../agent/identity/stored.js';
import { bodyOf, signedPart, trailerOf } from '../../../agent/protocol/wire/signed-record.js';
import { contentOf } from '../../../agent/protocol/wire/content.js';
import { rendezvousCell } from '../../../agent/protocol/names.js';
import { parseSavedState } from '../../../agent/protocol/saved-state.js';
import { NewerStateError } from '../../../agent/protocol/stored-file.js';
import { messagesOf } from '../../../agent/protocol/wire/messages.js';
import { PacketKey } from '../../../agent/protocol/wire/packet-key.js';
import { open } from '../../../agent/protocol/wire/packet.js';
import { example, SHARED_KEY, start } from '../simulator/sites.js';

const wire = JSON.parse(readFileSync('test/fixtures/agent/wire-1.json', 'utf8'));
const state = readFileSync('test/fixtures/agent/state-1.json', 'utf8');

test('packets of version 1 are accepted and understood', () => {
  const key = new PacketKey(Buffer.from(wire.key, 'hex'), 'default');
  for (const { from, to, hex, messages } of wire.packets) {
    const packet = Buffer.from(hex, 'hex');
    expect(open([key], packet, from, to ?? '')).toMatchObject({ unicast: to !== null });
    expect(messagesOf(packet)).toMatchObject(messages);
  }
  expect(new Set(wire.packets.flatMap(({ messages }) => messages.map(({ type }) => type))).size).toBe(11);
});

test('records of version 1 are understood', () => {
  for (const { kind, hex, hash, value } of wire.records) {
    expect(contentOf(kind, Buffer.from(hex, 'hex'))).toMatchObject({ hash, value });
  }
});

test('a large mesh floods only the hash of a record of measurements, which has the same fields', () => {
  const valueOf = (kind, hex) => contentOf(kind, Buffer.from(hex, 'hex'))?.value;
  expect(valueOf(3, '0700000112345678')).toEqual({ paths: [], busy: [], whole: 0x12345678 });
  const { hex, value } = wire.records.find(({ kind }) => kind === 3);
  const paths = value.paths.map((path) => ({ ...path, spread: 0 }));
  expect(valueOf(3, hex)).toEqual({ ...value, paths, whole: null });
  expect(valueOf(8, hex)).toEqual({ ...value, paths });
});

test('the rendezvous keeps its name', () => {
  expect(rendezvousCell({ prefix: 'mesh-', domain: 'default' })).toBe('mesh-2bd4-meet');
});

test('a node resumes its plan from a state file of format 1, and does not rewrite it', async () => {
  const mesh = await start(example('five-farms'), SHARED_KEY);
  mesh.host('shed').disk = state;
  await mesh.wait(7);
  const { routerId, lan, radios } = JSON.parse(state).state.assignment;
  expect(mesh.node('shed')).toMatchObject({ address: `${routerId}/32`, lan });
  expect(
    mesh
      .node('shed')
      .radios.map(({ cell }) => cell)
      .sort(),
  ).toEqual(radios.map(({ cell }) => cell).sort());
  expect(mesh.host('shed').tally.writes).toBe(0);
});

test('a join code, a config, an identity file and a record with identities of format 1 are understood', () => {
  const { code, config, file, record } = JSON.parse(readFileSync('test/fixtures/agent/identity-1.json', 'utf8'));
  const { mesh, identity } = loadConfig('a', config);
  const invited = enrol(parseInvitation(decodeJoinCode(code).invitation!), mesh.domain, Buffer.from(identity!.seed));
  expect(invited.certificate).toEqual(identity!.certificate);
  expect(isApproved(invited.certificate, mesh.domain, hexOf(mesh.operatorKey!))).toBe(true);
  const [{ charter, secrets }] = parseIdentities(file);
  const opened = Charter.open(Buffer.from(charter!, 'base64'), mesh.domain)!;
  expect([opened.terms.revoked, opened.namesSecret(Buffer.from(secrets[0]!, 'hex'))]).toEqual([
    [{ name: 'a', before: 1 }],
    true,
  ]);
  const bytes = Buffer.from(record.hex, 'hex');
  const signed = {
    purpose: 'record',
    domain: mesh.domain,
    bytes: signedPart(record.origin, 1, record.sequence, bodyOf(bytes)),
  } as const;
  expect(isSigned(signed, record.key, trailerOf(bytes)!.signature)).toBe(true);
  expect(contentOf(1, bytes)!.value).toMatchObject(record.value);
});

test('a damaged state file, and one from a later release, are told apart', () => {
  expect(() => parseSavedState(state.slice(0, 200))).toThrow(/not complete/);
  expect(() => parseSavedState(state.replace('"lan":"10.', '"lan":"11.'))).toThrow(/checksum/);
  expect(() => parseSavedState('null')).toThrow(/not a Rooftop state file/);
  expect(() => parseSavedState(state.replace('"version":1', '"version":2'))).toThrow(NewerStateError);
});
