import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Seal } from '../../../agent/daemon/tunnels/packets.js';

const KEY = Buffer.alloc(32, 7);
const seal = new Seal(KEY, 'valley');
const PROBE = { nonce: '0123456789abcdef', cookie: 'ab'.repeat(16) };

test('a probe has the size that was asked for, and only its own network opens it', () => {
  const packet = seal.close('probe', PROBE, 1452);
  expect([packet.length, seal.open(packet)]).toEqual([1452, { kind: 'probe', body: PROBE }]);
  expect([new Seal(KEY, 'hills').open(packet), new Seal(Buffer.alloc(32), 'valley').open(packet)]).toEqual([
    null,
    null,
  ]);
});

test('a packet with any bit changed, or cut short, is nothing', () => {
  const packet = seal.close('probe', PROBE);
  const damage = fc.property(fc.nat(packet.length - 1), fc.nat(7), (at, bit) => {
    const changed = Buffer.from(packet);
    changed[at] ^= 1 << bit;
    expect([seal.open(changed), seal.open(packet.subarray(0, at))]).toEqual([null, null]);
  });
  fc.assert(damage, { seed: 1 });
});
