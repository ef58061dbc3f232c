import { SocketAddress } from 'node:net';
import { expect, test, vi } from 'vitest';
import { defaultConfig } from '../../../agent/config/load.js';
import { linkLocalOf } from '../../../agent/daemon/interfaces/link-local.js';
import { RadioCards, saePassword } from '../../../agent/daemon/interfaces/radio-cards.js';
import { workRadio } from '../../../agent/daemon/interfaces/radio-work.js';
import { measureWire } from '../../../agent/daemon/interfaces/wire-work.js';
import { LinuxError } from '../../../netlink-binding/core/errors.js';
import { recorder } from '../../fixtures/daemon/host.js';

const TUNE = { type: 'tune', interface: 'wlan0', tuning: { cell: 'c', channel: 52 }, how: 'keep' } as const;
const LINK = { name: 'wlan0', index: 3, flags: { up: false } } as any;
const { log } = recorder();

test.for([
  ['52:54:00:12:34:56', 'fe80:0:0:0:5054:00ff:fe12:3456'],
  ['02:00:00:00:01:00', 'fe80:0:0:0:0000:00ff:fe00:0100'],
  ['00:00:00:00:00:00', 'fe80:0:0:0:0200:00ff:fe00:0000'],
])('the link-local address of %s is spelt as a socket reports it', ([mac, address]) => {
  expect(linkLocalOf(mac)).toBe(new SocketAddress({ address, family: 'ipv6' }).address);
});

test('a radio that has gone still answers', async () => {
  expect(await workRadio(undefined, TUNE, log)).toMatchObject({ error: expect.stringMatching(/gone/), refused: false });
  expect(await workRadio(undefined, { type: 'scan', interface: 'wlan0', channels: [1] }, log)).toMatchObject({
    sightings: null,
  });
  expect(await workRadio(undefined, { type: 'measure', interface: 'wlan0' }, log)).toMatchObject({ tuning: null });
});

test('a wire answers with what it has received, and without that once it has gone', async () => {
  const kernel = { interface: async (name) => (name === 'eth0' ? { received: 1234 } : null) } as any;
  const bare = { type: 'measured', stations: [], tuning: null };
  expect(await measureWire(kernel, 'eth0')).toEqual({ ...bare, interface: 'eth0', receivedBytes: 1234 });
  expect(await measureWire(kernel, 'eth1')).toEqual({ ...bare, interface: 'eth1' });
});

test('only a refused channel counts against the channel', async () => {
  const failing = (code) => ({ join: () => Promise.reject(new LinuxError(code, 'no')) }) as any;
  expect(await workRadio(failing('channel-refused'), TUNE, log)).toMatchObject({ refused: true });
  expect(await workRadio(failing('busy'), TUNE, log)).toMatchObject({ refused: false });
});

test('a scan leaves out what cannot be placed, and survives a driver without a survey', async () => {
  const cell = { bssid: 'b', essid: null, mode: 'ap', frequency: 2412, channel: 1, signal: -60 };
  const scan = async () => [cell, { ...cell, frequency: 5955 }, { ...cell, channel: null }];
  const radio = { scan, survey: () => Promise.reject(new Error('no')) } as any;
  const answer: any = await workRadio(radio, { type: 'scan', interface: 'wlan0', channels: [1] }, log);
  expect(answer.sightings).toEqual([{ bssid: 'b', essid: '', mode: 'other', channel: 1, signal: -60 }]);
});

function cards(set: string[], card = {}) {
  let country = null;
  const capabilities = async () => ({ channels: country ? [1, 36] : [1], partialScan: true });
  const radios = {
    open: async () => ({ mode: 'mesh', rfkill: async () => null, capabilities, ...card }),
    country: async () => country,
    setCountry: vi.fn(async (wanted) => void (country = wanted)),
  };
  const host = { ...recorder(), config: defaultConfig(set) };
  return { radios, host, cards: new RadioCards(host as any, radios as any) };
}

test('the country is set before channels are read, and a failure to set it leaves the rest usable', async () => {
  const lab = cards(['mesh.country=NZ']);
  lab.radios.setCountry.mockRejectedValueOnce(new Error('no regulatory database'));
  expect((await lab.cards.describe(LINK)).channels).toEqual([1]);
  expect(lab.host.troubles.messages).toEqual(['no regulatory database']);
  lab.cards.doubtCountry();
  expect((await lab.cards.describe(LINK)).channels).toEqual([1, 36]);
  expect(lab.host.troubles.messages).toEqual([]);
});

test.for([
  [[], { mode: null }, /cannot do 802.11s or ad-hoc/],
  [[], { rfkill: async () => 'hard' }, /switch/],
  [['mesh.encryption=sae'], { mode: 'adhoc' }, /SAE/],
] as const)('a radio is blocked with its reason: %j %j', async ([set, card, reason]) => {
  await expect(cards([...set], card).cards.describe(LINK)).rejects.toThrow(reason);
});

test('with a link key, the SAE password outlasts a change of the mesh key', () => {
  const password = (key: number, linkKey) => saePassword({ keys: [Buffer.alloc(32, key)], linkKey } as any);
  expect(password(1, null)).not.toBe(password(2, null));
  expect(password(1, Buffer.alloc(32, 9))).toBe(password(2, Buffer.alloc(32, 9)));
});
