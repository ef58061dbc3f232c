import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { blockOf as plannersBlock, WIDTHS } from '../../../modules/radio-model.js';
import { Attributes, put } from '../../../netlink-binding/core/attributes.js';
import { decodeStations, Surveyor } from '../../../netlink-binding/nl80211/measurements.js';
import { ATTRIBUTE, STATION, SURVEY } from '../../../netlink-binding/nl80211/numbers.js';
import { essentialsOf, supplicantConfig } from '../../../netlink-binding/nl80211/supplicant.js';
import { cellAddress } from '../../../netlink-binding/radio/cell-address.js';
import { channelAt, plainChannelAt } from '../../../netlink-binding/radio/channels.js';
import { coverage } from '../../../netlink-binding/radio/elements.js';
import { blockOf } from '../../../netlink-binding/radio/place.js';
import { formatIp, parseCidr, parseIp } from '../../../netlink-binding/rtnetlink/ip.js';

const SEEDED = { seed: 3549, numRuns: 300 };
const message = (...attributes) => new Attributes(Buffer.concat(attributes));

test('any bytes can be read as attributes', () => {
  const property = fc.property(fc.uint8Array({ max: 12, maxLength: 60, size: 'max' }), fc.nat(12), (bytes, type) => {
    const attributes = new Attributes(Buffer.from(bytes));
    for (const read of ['unsigned', 'signed', 'text', 'mac', 'list'])
      expect(() => attributes[read](type)).not.toThrow();
  });
  fc.assert(property, SEEDED);
});

test('any address survives formatting and parsing', () => {
  const mostlyZeros = fc.oneof(fc.constant(0), fc.constant(0), fc.constant(255), fc.nat(255));
  const addresses = fc.constantFrom(4, 16).chain((size) => fc.array(mostlyZeros, { minLength: size, maxLength: size }));
  fc.assert(
    fc.property(addresses, (bytes) => void expect([...parseIp(formatIp(Buffer.from(bytes))).bytes]).toEqual(bytes)),
    SEEDED,
  );
  expect(parseIp('::ffff:10.0.0.1').bytes.toString('hex')).toBe('00000000000000000000ffff0a000001');
});

test.each(['10.0.0/8', '10.0.0.1/', '10.0.0.1/33', '10.0.0.1/8/8', 'fe80::1%eth0/64', ''])('%j is no CIDR', (text) => {
  expect(() => parseCidr(text)).toThrow(/not an IP address|prefix length/);
});

test('a 6 GHz channel is never taken for the 2.4 GHz one of that number', () => {
  expect([2412, 2484, 5180, 5955, 2413, 902].map(channelAt)).toEqual([1, 14, 36, 1, null, null]);
  expect([2412, 5955].map(plainChannelAt)).toEqual([1, null]);
});

test("an ad-hoc cell's BSSID is a local unicast address that never changes between versions", () => {
  expect(cellAddress('x').toString('hex')).toBe('2e711642b726');
  fc.assert(
    fc.property(fc.string(), (name) => (cellAddress(name)[0] & 3) === 2),
    SEEDED,
  );
});

test("nothing in a name or password adds a line to wpa_supplicant's config", () => {
  const lines = (text) => supplicantConfig({ cell: text, channel: 6 }, text).split('\n').length;
  expect(lines('"\n}\nctrl_interface=/tmp')).toBe(lines('plain'));
});

test('stations have a signed signal, a rate only after traffic, and are dropped when silent', () => {
  const station = (idle, packets) =>
    message(
      put.bytes(ATTRIBUTE.mac, Buffer.from([2, 0, 0, 0, 0, 1])),
      put.nested(ATTRIBUTE.station, [
        put.u32(STATION.idle, idle),
        put.u8(STATION.signal, 202),
        put.u32(STATION.packetsSent, packets),
        put.nested(STATION.rate, [put.u16(1, 585)]),
      ]),
    );
  expect(decodeStations([station(10, 5), station(10, 5000), station(30_000, 5000)])).toEqual([
    { mac: '02:00:00:00:00:01', signal: -54, rate: null },
    { mac: '02:00:00:00:00:01', signal: -54, rate: 58.5 },
  ]);
});

test('a station has counters only if its driver keeps them', () => {
  const countersOf = (...fields) =>
    decodeStations([message(put.bytes(ATTRIBUTE.mac, Buffer.alloc(6, 2)), put.nested(ATTRIBUTE.station, fields))])[0]
      .counters;
  const basic = [put.u32(STATION.bytesReceived, 5), put.u32(STATION.packetsSent, 40), put.u32(STATION.failed, 2)];
  const wide = put.bytes(STATION.bytesReceivedWide, Buffer.from([5, 0, 0, 0, 1, 0, 0, 0]));
  expect(countersOf(...basic, wide, put.u32(STATION.retries, 9))).toEqual({
    receivedBytes: 2 ** 32 + 5,
    sent: 40,
    retries: 9,
    failed: 2,
  });
  expect(countersOf(...basic)).toEqual({ receivedBytes: 5, sent: 40, retries: 0, failed: 2 });
  expect(countersOf(put.u32(STATION.packetsSent, 40))).toBeUndefined();
});

test("the busy share covers the time since the last survey, less the radio's own, and copes with a restart", () => {
  const surveyor = new Surveyor();
  const busy = (counters) => {
    const fields = Object.entries({ frequency: 2412, ...counters }).map(([name, n]) => put.u32(SURVEY[name], n));
    return surveyor.read([message(put.nested(ATTRIBUTE.survey, fields))])[0].busy;
  };
  expect(busy({ time: 1000, busy: 300, sending: 200 })).toBe(0.1);
  expect(busy({ time: 2000, busy: 900, sending: 300 })).toBe(0.5);
  expect(busy({ time: 50, busy: 10 })).toBe(0.2);
  expect(busy({})).toBeNull();
});

test("at 20 MHz, wpa_supplicant's config counts as that of the first release, so that an upgrade keeps its links", () => {
  const released = essentialsOf(readFileSync('test/fixtures/netlink/supplicant-1.conf', 'utf8'));
  const now = (password) => essentialsOf(supplicantConfig({ cell: 'c', channel: 6, width: 20 }, password));
  expect([now('p') === released, now('q') === released]).toEqual([true, false]);
});

test('the binding and the planner agree on every wide channel', () => {
  const fives = (first, last) => Array.from({ length: (last - first) / 4 + 1 }, (_, at) => first + 4 * at);
  for (const channel of [1, 6, ...fives(36, 144), ...fives(149, 177)]) {
    for (const width of WIDTHS) expect(blockOf(channel, width)).toEqual(plannersBlock(channel, width));
  }
});

test.for([
  [6, '3d020600', undefined],
  [6, '3d020607', [2, 6]],
  [36, '3d022405c003000000', [36, 40]],
  [40, '3d022807c003012a00', [36, 40, 44, 48]],
  [40, 'c003012a32', [36, 40, 44, 48, 52, 56, 60, 64]],
  [40, 'c003023200', [36, 40, 44, 48, 52, 56, 60, 64]],
  [40, 'c003012a9b', [36, 40, 44, 48, 149, 153, 157, 161]],
  [149, 'c003012a00', undefined],
  [149, 'c00901', undefined],
] as const)('a beacon on %i with the elements %s covers %j', ([primary, hex, covers]) => {
  expect(coverage(Buffer.from(hex, 'hex'), primary).covers).toEqual(covers);
});
