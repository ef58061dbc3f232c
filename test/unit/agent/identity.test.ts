import { describe, expect, test } from 'vitest';
import { enrol, introduce, invite, isApproved, isSound } from '../../../agent/identity/certificate.js';
import { Charter } from '../../../agent/identity/charter.js';
import { addresseeOf, openEnvelope, sealEnvelope } from '../../../agent/identity/envelope.js';
import { Signer } from '../../../agent/identity/keys.js';
import { compareChains, handOver, isUnbroken } from '../../../agent/identity/succession.js';

const seed = (byte) => Buffer.alloc(32, byte);
const [operator, backup, thief, fresh] = [1, 2, 3, 4].map((byte) => new Signer(seed(byte)));
const hand = (chain, from, to, next = chain.at(-1)?.backup ?? null) =>
  handOver(chain, 'valley', { from, to, backup: next });
const first = hand([], operator, operator);
const backed = hand(first, operator, operator, backup.publicKey);

/** Each copy has one bit changed. */
const damaged = (bytes: Buffer) =>
  Array.from(bytes, (byte, at) => Buffer.concat([bytes.subarray(0, at), Buffer.of(byte ^ 4), bytes.subarray(at + 1)]));

test('a certificate holds only for its own grant, keys, domain and operator', () => {
  const invitation = invite(operator, 'valley', { id: 7, name: 'shed', rights: 0, since: 0 }, seed(5));
  const { certificate } = enrol(invitation, 'valley', seed(6));
  const holds = (one, domain = 'valley', key = operator.publicKey) =>
    isSound(one, domain) && isApproved(one, domain, key);
  expect([holds(certificate), holds(certificate, 'hill'), holds(certificate, 'valley', thief.publicKey)]).toEqual([
    true,
    false,
    false,
  ]);
  expect(certificate.signingKey).not.toBe(certificate.grant.key);
  for (const change of [{ id: 8 }, { name: 'hall' }, { rights: 3 }, { since: 9 }, { seed: seed(9).toString('hex') }]) {
    expect(holds(enrol({ ...invitation, ...change }, 'valley', seed(6)).certificate)).toBe(false);
  }
  for (const key of ['signingKey', 'exchangeKey'])
    expect(holds({ ...certificate, [key]: thief.publicKey })).toBe(false);
  expect(holds(introduce(7, 'shed', 'valley', seed(6)).certificate)).toBe(false);
});

test('an envelope opens only whole, and only for its addressee', () => {
  const parcel = { secret: seed(7), wait: 20_000 };
  const envelope = sealEnvelope(parcel, addresseeOf(seed(1)), seed(8))!;
  expect(openEnvelope(envelope, seed(1))).toEqual(parcel);
  expect(openEnvelope(envelope, seed(2))).toBeNull();
  expect([...damaged(envelope), Buffer.alloc(0)].filter((bytes) => openEnvelope(bytes, seed(1)))).toEqual([]);
  // With a point of low order, anybody could work the key out.
  expect(sealEnvelope(parcel, '00'.repeat(32), seed(8))).toBeNull();
});

test('a charter opens only whole, in its domain, and under the last of its keys', () => {
  const terms = { serial: 3, keys: backed, secret: null, members: [], revoked: [{ name: 'shed', before: 3 }] };
  const { document } = Charter.sign(terms, 'valley', operator);
  expect(Charter.open(document, 'valley')?.terms).toEqual(terms);
  expect(Charter.open(document, 'hill')).toBeNull();
  expect(Charter.open(Charter.sign(terms, 'valley', backup).document, 'valley')).toBeNull();
  expect(damaged(document).filter((bytes) => Charter.open(bytes, 'valley'))).toEqual([]);
});

describe('a chain of keys', () => {
  test.each([
    ['a stranger hands over', hand(backed, thief, thief)],
    ['the operator replaces the backup', hand(backed, operator, operator, thief.publicKey)],
    ['the operator drops the backup', handOver(backed, 'valley', { from: operator, to: thief, backup: null })],
    ['its start is swapped for another', [...hand([], thief, thief), ...backed.slice(1)]],
    ['it names a key that never agreed', [{ ...first[0], operator: fresh.publicKey }]],
  ])('is broken if %s', (_what, chain) => {
    expect([isUnbroken(hand(backed, backup, fresh, thief.publicKey), 'valley'), isUnbroken(chain, 'valley')]).toEqual([
      true,
      false,
    ]);
  });

  const stolen = hand(hand(backed, operator, thief), thief, thief);
  const ownBackup = hand(hand(first, operator, operator, thief.publicKey), thief, thief);
  test.each([
    ['its own continuation', stolen, backed, true],
    ['an earlier state of itself', backed, stolen, false],
    ['a longer branch of the key that it replaced', stolen, hand(backed, operator, fresh), false],
    ["the backup's branch", hand(backed, backup, fresh), stolen, true],
    ["a thief's branch, once the backup has spoken", stolen, hand(backed, backup, fresh), false],
    ['a branch from before the backup, with a backup of its own', ownBackup, backed, false],
  ])('gives way or not to %s', (_what, offered, held, wins) => {
    expect(isUnbroken(offered, 'valley')).toBe(true);
    expect(compareChains(offered, held) > 0).toBe(wins);
  });
});
