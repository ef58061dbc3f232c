import { createHmac } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { contentOf } from '../../../agent/protocol/wire/content.js';
import { deriveSecret } from '../../../agent/protocol/names.js';
import { Reassembly } from '../../../agent/protocol/linkstate/reassembly.js';
import { decode, encode, list, struct, text, u32, u8, varint } from '../../../agent/protocol/wire/codec.js';
import { message, messagesOf, PIECE_BYTES } from '../../../agent/protocol/wire/messages.js';
import { PacketKey } from '../../../agent/protocol/wire/packet-key.js';
import { open, seal } from '../../../agent/protocol/wire/packet.js';
import { RECORD_CODECS } from '../../../agent/protocol/wire/record-codecs.js';

fc.configureGlobal({ seed: 2004, numRuns: 200 });

const meshKey = Buffer.alloc(32, 1);
const key = new PacketKey(meshKey, 'default');
const [FROM, TO] = ['fe80::1', 'fe80::2'];
const bytes = (maxLength) => fc.uint8Array({ maxLength, size: 'max' }).map((array) => Buffer.from(array));
const id = fc.integer({ min: 0, max: 2 ** 32 - 1 });
const byte = fc.nat(255);
const headers = fc.record({
  unicast: fc.boolean(),
  node: id,
  slot: byte,
  session: fc.maxSafeNat().map((n) => n % 2 ** 48),
  counter: id,
});
const header = { unicast: false, node: 0x01020304, slot: 1, session: 0xa1a2a3a4a5a6, counter: 7 };
const carrying = (...messages) => seal(key, header, messages, FROM, null);

describe('a packet', () => {
  test('carries the HMAC-SHA256 that any other implementation would compute', () => {
    fc.assert(
      fc.property(headers, bytes(1199), (fields, body) => {
        const packet = seal(key, fields, [body], FROM, fields.unicast ? TO : null);
        const hmac = createHmac('sha256', deriveSecret(meshKey, 'packets default'));
        hmac.update(`${FROM} ${fields.unicast ? TO : ''}\n`).update(packet.subarray(0, -16));
        expect(packet.subarray(-16)).toEqual(hmac.digest().subarray(0, 16));
        expect(open([key], packet, FROM, TO)).toEqual({ ...fields });
      }),
    );
  });

  test('is rejected if any one bit is flipped', () => {
    fc.assert(
      fc.property(bytes(200), fc.nat(), (body, bit) => {
        const packet = carrying(body);
        packet[(bit >> 3) % packet.length] ^= 1 << (bit % 8);
        expect(open([key], packet, FROM, TO)).toMatch(/forged|unknownVersion/);
      }),
    );
  });

  test('is rejected from another source, at another receiver, and in another domain', () => {
    const packet = seal(key, { ...header, unicast: true }, [], FROM, TO);
    expect(open([key], packet, 'fe80::3', TO)).toBe('forged');
    expect(open([key], packet, FROM, 'fe80::3')).toBe('forged');
    expect(open([new PacketKey(meshKey, 'hill')], packet, FROM, TO)).toBe('forged');
  });
});

describe('messages', () => {
  const version = fc.record({ origin: id, kind: byte, sequence: id, hash: id });
  const heard = fc.record({ node: id, slot: byte, delivery: fc.nat(200).map((n) => n / 200), wanted: fc.boolean() });
  const item = (type, body) => fc.record({ type: fc.constant(type), body: fc.record(body) });
  const any = fc.oneof(
    item('hello', { sequence: byte, digest: id, cut: byte }),
    item('radar', { channels: fc.array(fc.integer({ min: 1, max: 255 })), to: fc.option(fc.constant(116)) }),
    item('heard', { radios: fc.array(heard, { maxLength: 20 }) }),
    item('leaving', {
      backIn: id,
      to: fc.option(fc.record({ cell: fc.constant('rt-cell'), channel: fc.integer({ min: 1, max: 255 }) })),
    }),
    item('have', { versions: fc.array(version, { maxLength: 12 }) }),
    item('ack', { batches: fc.array(id) }),
  );

  test('come out as they went in', () => {
    fc.assert(
      fc.property(fc.array(any, { maxLength: 5 }), (items: any[]) => {
        expect(messagesOf(carrying(...items.map(({ type, body }) => message(type, body))))).toEqual(items);
      }),
    );
  });

  test('from a later version are skipped, and so are added fields', () => {
    const later = Buffer.from([200, 3, 1, 2, 3]);
    const longer = Buffer.concat([
      Buffer.of(1),
      encode(struct({ a: u8, b: u32, c: u8, d: text(9) }), { a: 4, b: 5, c: 6, d: 'more' }),
    ]);
    expect(messagesOf(carrying(later, longer))).toEqual([{ type: 'hello', body: { sequence: 4, digest: 5, cut: 6 } }]);
  });

  test('that are cut short spoil the whole packet', () => {
    fc.assert(
      fc.property(any, fc.nat(), ({ type, body }: any, at) => {
        const whole = message(type, body);
        expect(messagesOf(carrying(whole.subarray(0, 1 + (at % (whole.length - 1)))))).toBeNull();
      }),
    );
  });

  test('with a full table of neighbours fit in one packet', () => {
    const radios = Array(128).fill({ node: 2 ** 31, slot: 1, delivery: 1, wanted: true });
    const packet = carrying(message('hello', { sequence: 0, digest: 0 }), message('heard', { radios }));
    expect(packet.length).toBeLessThanOrEqual(1232);
  });
});

describe('records', () => {
  test('of any length keep their frame', () => {
    const codec = struct({ numbers: list(varint, 20_000), last: u8 });
    fc.assert(
      fc.property(fc.nat(6000), id, (count, number) => {
        const value = { numbers: Array(count).fill(number), last: 9 };
        expect(decode(codec, encode(codec, value))).toEqual(value);
      }),
      { numRuns: 40 },
    );
  });

  test('keep a plan whole', () => {
    const cost = fc.integer({ min: 1, max: 65535 });
    const cidr = fc.tuple(fc.ipV4(), fc.nat(32)).map((parts) => parts.join('/'));
    const radio = fc.record({
      slot: byte,
      cell: fc.string({ minLength: 1, maxLength: 32 }),
      channel: fc.option(fc.integer({ min: 1, max: 177 })),
      address: cidr,
      cost,
      multipoint: fc.boolean(),
      watched: fc.boolean(),
      width: fc.constantFrom(20, 40, 80),
      power: fc.option(fc.nat(36)),
      rts: fc.boolean(),
      spares: fc.array(fc.integer({ min: 1, max: 177 }), { maxLength: 8 }),
      peers: fc.array(fc.record({ node: id, slot: byte, address: fc.ipV4(), cost }), { maxLength: 4 }),
    });
    const assignment = fc.record({
      routerId: fc.ipV4(),
      lan: cidr,
      uplink: fc.option(fc.record({ slot: byte, node: id, peerSlot: byte })),
      radios: fc.uniqueArray(radio, { selector: ({ slot }) => slot, maxLength: 4 }),
      deed: fc.option(fc.stringMatching(/^[0-9a-f]{136}$/)),
    });
    fc.assert(
      fc.property(
        fc.record({
          id,
          entries: fc.array(fc.record({ node: id, assignment, boot: fc.option(id) }), { maxLength: 5 }),
        }),
        (plan) => {
          expect(decode(RECORD_CODECS.plan, encode(RECORD_CODECS.plan, plan))).toEqual(plan);
        },
      ),
    );
  });

  test('of random bytes are refused, or kept byte for byte', () => {
    fc.assert(
      fc.property(fc.nat(15), bytes(60), (kind, body) => {
        expect(contentOf(kind, body)?.bytes ?? body).toEqual(body);
      }),
    );
    expect(contentOf(0, Buffer.of(5, 1))).toBeNull();
    expect(contentOf(15, Buffer.of(5, 1))).toMatchObject({ value: undefined });
  });

  test('are put together from pieces in any order, with repeats', () => {
    fc.assert(
      fc.property(fc.integer({ min: PIECE_BYTES + 1, max: 6000 }), fc.array(fc.nat(5)), (size, order) => {
        const source = Buffer.alloc(size, 'a pattern of 23 letters');
        const count = Math.ceil(size / PIECE_BYTES);
        const reassembly = new Reassembly();
        const indexes = [...order.map((index) => index % count), ...Array(count).keys()];
        const piece = { origin: 1, kind: 3, sequence: 1, hash: 1, age: 0, size, source };
        const results = indexes.map((index) => reassembly.add({ ...piece, index, start: index * PIECE_BYTES }, 0));
        expect(results.find(Boolean)?.equals(source)).toBe(true);
      }),
    );
  });
});
