import { mkdirSync, writeFileSync } from 'node:fs';
import { SocketAddress } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { defaultConfig } from '../../../agent/config/load.js';
import { findClaims } from '../../../agent/daemon/interfaces/claims.js';
import { Inventory } from '../../../agent/daemon/interfaces/inventory.js';
import { linkLocalOf } from '../../../agent/daemon/interfaces/link-local.js';
import { RadioCards, saePassword } from '../../../agent/daemon/interfaces/radio-cards.js';
import { workRadio } from '../../../agent/daemon/interfaces/radio-work.js';
import { awaitUdev } from '../../../agent/daemon/interfaces/udev.js';
import { measureWire } from '../../../agent/daemon/interfaces/wire-work.js';
import { LinuxError } from '../../../netlink-binding/core/errors.js';
import { userOf } from '../../../netlink-binding/radio/users.js';
import { recorder, scratchFolder } from '../../fixtures/daemon/host.js';
import { standIn } from '../../fixtures/netlink/stand-in.js';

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
  const failing = (code) => ({ tune: () => Promise.reject(new LinuxError(code, 'no')) }) as any;
  expect(await workRadio(failing('channel-refused'), TUNE, log)).toMatchObject({ refused: true });
  expect(await workRadio(failing('radar'), TUNE, log)).toMatchObject({ refused: false });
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
  const rules = async () => (country ? [1, 36] : [1]).map((channel) => ({ channel, usable: true }));
  const idle = {
    rfkill: async () => null,
    operation: async () => null,
    watch: () => () => {},
    hearFrames: () => () => {},
  };
  const radios = {
    open: async () => ({ mode: 'mesh', rules, ...idle, ...card }),
    watchRules: async () => () => {},
    country: async () => country,
    setCountry: vi.fn(async (wanted) => void (country = wanted)),
  };
  const host = { ...recorder(), config: defaultConfig(set) };
  const packet = vi.fn();
  return { radios, host, cards: new RadioCards(host as any, radios as any, { packet } as any), packet };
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

const SAE = ['mesh.encryption=sae', `mesh.key=${'ab'.repeat(32)}`];

test('a radio takes a new password at its next tune, and no sooner', async () => {
  const setPassword = vi.fn();
  const lab = cards(SAE, { setPassword, tune: async () => null, stations: async () => [], tuning: async () => null });
  await lab.cards.describe(LINK);
  const password = lab.cards.useLinkSecret(Buffer.alloc(32, 7));
  expect(password).not.toBe(saePassword(lab.host.config.mesh));
  await lab.cards.work({ type: 'measure', interface: 'wlan0' });
  expect(setPassword).not.toHaveBeenCalled();
  await lab.cards.work({ ...TUNE, how: 'rekey' });
  expect(setPassword.mock.calls).toEqual([[password]]);
});

test('only door packets come in as frames, and a driver that refuses frames is a trouble until it is unplugged', async () => {
  let listener;
  const [stop, sendFrame] = [vi.fn(), vi.fn()];
  const lab = cards(SAE, { name: 'wlan0', sendFrame, hearFrames: (given) => ((listener = given), stop) });
  await lab.cards.describe(LINK);
  const [mac, door, hello] = ['02:00:00:00:01:00', Buffer.of(2, 0), Buffer.of(1, 0)];
  for (const bytes of [hello, door, Buffer.of()]) listener.frame(mac, bytes);
  expect(lab.packet.mock.calls).toEqual([['wlan0', mac, door]]);

  for (const errno of ['EINVAL', 'ENOTSUP']) {
    expect(lab.host.troubles.messages).toEqual([]);
    sendFrame.mockRejectedValueOnce(new LinuxError('failed', 'no', errno));
    await lab.cards.doorOf('wlan0')!.send(null, door);
  }
  listener.refused(new Error('no'));
  expect(lab.host.troubles.messages).toEqual(
    ['send', 'receive'].map((way) => expect.stringMatching(`^wlan0: the driver will not ${way} .*another card`)),
  );
  lab.cards.keepOnly([]);
  expect([lab.host.troubles.messages, stop.mock.calls.length]).toEqual([[], 1]);
});

/** The daemon's cards, with one stand-in among them. */
async function withCard(set: string[], traits = {}) {
  const card = standIn(traits);
  const radio = await card.open();
  const inputs: object[] = [];
  let changeRules!: () => void;
  const radios = {
    open: async () => radio,
    country: async () => 'DE',
    watchRules: async (call) => (changeRules = call),
  };
  const host = { ...recorder(), config: defaultConfig(set) };
  const cards = new RadioCards(host as any, radios as any, { input: (input) => inputs.push(input), rulesChanged() {} });
  const describe = () => cards.describe({ ...LINK, name: radio.name });
  const tune = (channel, power = null) =>
    cards.work({ ...TUNE, interface: radio.name, tuning: { cell: 'c', channel, width: 20, power, rts: false } });
  await describe();
  return { ...card, radio, cards, host, inputs, describe, tune, changeRules };
}

test('a change of country turns a radio down, or takes it off a channel that has closed', async () => {
  const lab = await withCard(['node.placement=outdoor', 'node.gain=10']);
  await lab.tune(149, 20);
  const changeTo = async (traits) => (Object.assign(lab.card, traits), lab.changeRules(), lab.describe());
  await changeTo({ eirp: 13 });
  expect(lab.state).toMatchObject({ joined: true, limit: 3 });
  await changeTo({ channels: { 1: [], 149: ['indoor'] } });
  expect(lab.state.joined).toBe(false);
  expect(lab.host.lines).toEqual([
    expect.stringMatching(/from 13 to 3 dBm/),
    expect.stringMatching(/has left channel 149/),
  ]);
});

test('a tune answers with the time left of a check, and measuring finds radar that sent no event', async () => {
  const lab = await withCard([]);
  expect(await lab.tune(100)).toMatchObject({ error: null, checking: expect.closeTo(60_000, -3) });
  Object.assign(lab.state, { at: [], radar: { 100: 'clear' } });
  expect(await lab.tune(100)).toEqual({ type: 'tuned', interface: 'standin0', error: null });
  lab.state.radar[100] = 'closed';
  await lab.cards.work({ type: 'measure', interface: 'standin0' });
  expect(lab.inputs).toEqual([{ type: 'radar', interface: 'standin0', channels: [100] }]);
});

test('a radio that falls back is described in its new mode, without radar channels', async () => {
  const lab = await withCard([], { refuses: (step, mode) => (step === 'up' && mode === 'mesh' ? 'EINVAL' : null) });
  expect(await lab.describe()).toMatchObject({ mode: 'mesh', channels: expect.arrayContaining([100]) });
  await lab.tune(6);
  expect(lab.cards.hasNewMode('standin0')).toBe(true);
  expect(await lab.describe()).toMatchObject({ mode: 'adhoc', channels: expect.not.arrayContaining([100]) });
});

test('a card that cannot set its ACK timeout is warned of once', async () => {
  const lab = cards([], { setDistance: async () => false });
  await lab.cards.describe(LINK);
  for (const metres of [30_000, 900]) await lab.cards.setDistance('wlan0', metres);
  expect(lab.host.lines).toEqual([expect.stringMatching(/^warn wlan0: the driver cannot set its ACK timeout/)]);
});

const CLIENT = { kind: 'client' };

test.for([
  ['a radio in use is left', [], [['wlan0', 0, CLIENT]], { wlan0: 'wlan0 is connected to an access point' }],
  ['unless it is named', ['interface.wlan0.band=5'], [['wlan0', 0, CLIENT]], {}],
  [
    'the named one of two on a card is used',
    ['interface.b.band=5'],
    [
      ['a', 0],
      ['b', 0],
      ['c', 1],
    ],
    { a: 'a is the same card as b' },
  ],
  [
    'or else the one that is in a cell',
    [],
    [
      ['a', 0],
      ['joined', 0],
    ],
    { a: 'a is the same card as joined' },
  ],
  [
    'cards without nl80211 are apart',
    [],
    [
      ['a', null],
      ['b', null],
    ],
    {},
  ],
  [
    'a sibling in use bars a named radio',
    ['interface.a.band=5', 'interface.b.type=ignore'],
    [
      ['a', 0],
      ['b', 0, CLIENT],
    ],
    { a: 'a is the same card as b, and b is connected to an access point' },
  ],
] as any[])('%s', ([, set, radios, causes]) => {
  const wireless = radios.map(([name, phy, user = null]) => ({ name, phy, user, monitor: false }));
  const claims = findClaims(defaultConfig(set), wireless, [{ name: 'joined', carrier: true } as any]);
  expect(Object.fromEntries([...claims].map(([name, { cause }]) => [name, cause]))).toEqual(causes);
});

test('a radio that hostapd has is reported with its cure, and never opened', async () => {
  const kernel = { interfaces: async () => [{ ...LINK, name: 'standin0', mac: null, flags: { up: true } }] };
  const inspect = async () => [{ name: 'standin0', phy: 0, monitor: false, user: { kind: 'hostapd', pid: 9 } }];
  const radios = { inspect, open: vi.fn() };
  const inventory = new Inventory({ ...recorder(), config: defaultConfig(), kernel } as any, radios as any, {} as any);
  const why = expect.stringMatching(/^hostapd \(process 9\) holds standin0; set type = ignore.*stop its access point/);
  expect(await inventory.take()).toMatchObject({ usable: [], blocked: [{ name: 'standin0', why }] });
  expect(radios.open).not.toHaveBeenCalled();
});

test('hostapd holds the interface that its config names, even before its access point is up', () => {
  const file = `${scratchFolder()}/hostapd.conf`;
  writeFileSync(file, 'ssid=house\ninterface=wlan1\n');
  const running = [{ pid: process.pid, program: 'hostapd', args: ['hostapd', '-B', file] }];
  expect(['wlan1', 'wlan10'].map((name) => userOf(name, undefined, running)?.kind)).toEqual(['hostapd', undefined]);
});

test('a new interface is left alone until udev has renamed it', async () => {
  const folder = scratchFolder();
  mkdirSync(`${folder}/data`);
  writeFileSync(`${folder}/control`, '');
  const waiting = awaitUdev([5], folder).then(() => 'done');
  const seen: unknown[] = [];
  for (const record of ['E:ID_RENAMING=1\n', 'E:ID_NET_NAME=wlx1\n']) {
    writeFileSync(`${folder}/data/n5`, record);
    seen.push(await Promise.race([waiting, sleep(500, 'waiting')]));
  }
  expect(seen).toEqual(['waiting', 'done']);
});
