import { expect, test } from 'vitest';
import { decodeFrame, encodeFrame } from '../../../netlink-binding/nl80211/open-frames.js';
import { essentialsOf, supplicantConfig } from '../../../netlink-binding/nl80211/supplicant.js';

const OWN = Buffer.from('020000000100', 'hex');
const HELLO = Buffer.from('hello');

test('the format of a frame is fixed', () => {
  const frame = encodeFrame(OWN, null, HELLO);
  expect(frame.toString('hex')).toBe('d0000000ffffffffffff02000000010002000000010000000ff072740168656c6c6f');
  expect(decodeFrame(frame)).toEqual({ from: '02:00:00:00:01:00', bytes: HELLO });
  expect(encodeFrame(OWN, '02:AB:00:00:02:00', HELLO).toString('hex', 4, 10)).toBe('02ab00000200');
});

test('a frame that is cut short, of another version or from a group address is dropped', () => {
  const frame = encodeFrame(OWN, null, HELLO);
  for (let length = 0; length < 29; length++) expect(decodeFrame(frame.subarray(0, length))).toBeNull();
  expect(decodeFrame(Buffer.from(frame).fill(2, 28, 29))).toBeNull();
  expect(decodeFrame(encodeFrame(Buffer.alloc(6, 0xff), null, HELLO))).toBeNull();
});

test('a bad address or too many bytes are refused', () => {
  expect(() => encodeFrame(OWN, 'fe80::1', HELLO)).toThrow(/no MAC address/);
  expect(() => encodeFrame(OWN, null, Buffer.alloc(1401))).toThrow(/at most 1400/);
});

test('a wpa_supplicant that release 0.1.0 started is kept, unless its password is old', () => {
  const config = (password) => supplicantConfig({ cell: 'c', channel: 36 }, password);
  const released = config('one').replace(/mesh_max_inactivity=\d+/, 'mesh_max_inactivity=60');
  expect(essentialsOf(released)).toBe(essentialsOf(config('one')));
  expect(essentialsOf(released)).not.toBe(essentialsOf(config('two')));
});
