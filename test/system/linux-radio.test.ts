// The radio drivers, `scan`, `aim` and the radio checks of `doctor`, on the kernel's virtual radios. One VM serves all.
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { connect } from '../fixtures/netlink/connect.mjs';
import { doctor } from '../fixtures/netlink/doctor.mjs';
import { addForeignNetwork, bootVm, newKey, Node, waitFor } from './lab/index.mjs';

/** Many times what a link takes to come up, even under emulation. */
const PATIENCE_MS = 20_000;
const SOON = { seconds: PATIENCE_MS / 1000, every: 0.05 };
const SECRET = 'correct horse "battery" staple';
const ONE = { cell: 'mesh-one', channel: 6 };
const TWO = { cell: 'mesh-two "Māori" \\', channel: 149 };

let vm, a, b;
const timings = {};

async function addEnd(name) {
  const box = await Node.create(vm, name);
  await box.configure({ mesh: { key: newKey() }, modules: { routing: 'native' } });
  const card = await vm.air.addRadio(box, 'wlan0', { pinned: true });
  // As the daemon does, so that a new link-local address can be used at once.
  await box.run('echo 0 >/proc/sys/net/ipv6/conf/all/accept_dad; echo 0 >/proc/sys/net/ipv6/conf/wlan0/accept_dad');
  return { box, card, ...connect(box) };
}

async function restart(end, options) {
  await end.child.kill('SIGKILL');
  Object.assign(end, connect(end.box));
  await end.test.open('wlan0', options);
}

const both = (action) => Promise.all([a, b].map(action));
const carrierChanges = (end) => end.box.readFile('/sys/class/net/wlan0/carrier_changes');
const macOf = async (end) => (await end.network.interface('wlan0')).mac;

/** Gets frames aggregated and their numbers well above zero, which a peer must not hold against a radio that returns. */
async function flood() {
  const { address } = (await b.network.addresses('wlan0'))[0];
  await a.box.run(`ping -q -f -c 800 ${address}%wlan0`);
}

/** Runs `change`, expects packets both ways afterwards, and notes how long it all took. */
async function expectLink(what, change) {
  const started = performance.now();
  await change?.();
  expect(await both((end) => end.test.exchange('wlan0', PATIENCE_MS))).not.toContain(null);
  timings[what] = Math.round(performance.now() - started);
}

beforeAll(async () => {
  vm = await bootVm({ radios: 3 });
  [a, b] = [await addEnd('a'), await addEnd('b')];
  await vm.air.connect([a.card, b.card]);
  await vm.air.setSignal(b.card, -60);
});

afterAll(async () => {
  console.log('Milliseconds until packets flowed both ways:', timings);
  await vm?.close();
});

describe('the country', () => {
  test('until one is set, 5 GHz is refused as a channel', async () => {
    expect(await a.radios.list()).toEqual(['wlan0']);
    expect(await a.radios.country()).toBeNull();
    expect(await a.test.open('wlan0')).toEqual({ driver: 'nl80211', mode: 'mesh' });
    await expect(a.radio.join(TWO)).rejects.toMatchObject({ code: 'channel-refused' });
  });

  test('doctor finds that none is set, and a wpa_supplicant that holds the radio', async () => {
    await b.box.writeFile('/run/other.conf', '');
    const supplicant = b.box.spawn(['wpa_supplicant', '-iwlan0', '-c/run/other.conf']);
    const [here, there] = await both((end) => doctor(end.box));
    await supplicant.kill();
    expect(here.country).toMatch(/^problem: No country.*country = NZ/);
    expect(there.holders).toMatch(/^problem: wpa_supplicant \(process \d+\) holds wlan0.*systemctl disable/);
    expect(here.holders).toMatch(/^ok: /);
  });

  test('setting it opens 5 GHz, but not the radar channels', async () => {
    await a.radios.setCountry('nz');
    expect(await a.radios.country()).toBe('NZ');
    const { channels, ...rest } = await a.radio.capabilities();
    expect(rest).toEqual({ modes: ['mesh', 'adhoc'], bands: ['2.4', '5'], partialScan: true });
    expect(channels).toEqual(expect.arrayContaining([1, 13, 36, 48, 149, 165]));
    expect(channels.filter((one) => one === 14 || (one >= 52 && one <= 144))).toEqual([]);
  });
});

describe.each([
  ['802.11s', { mode: 'mesh' }, 'mesh point'],
  ['ad-hoc', { mode: 'adhoc' }, 'IBSS'],
  ['wireless extensions', { driver: 'wext' }, 'IBSS'],
  ['SAE', { sae: { password: SECRET, directory: '/run/rooftop/wpa' } }, 'mesh point'],
])('over %s', (kind, options, type) => {
  test('two radios join a cell and exchange packets', async () => {
    await both((end) => end.test.open('wlan0', options));
    await expectLink(`${kind}: join`, () => both((end) => end.radio.join(ONE)));
    expect(await a.box.run('iw dev wlan0 info')).toMatch(new RegExp(`type ${type}[^]*channel 6 `));
    expect(await a.radio.tuning()).toEqual(ONE);
    expect(await a.radio.stations()).toMatchObject([{ mac: await macOf(b), signal: -60, rate: null }]);
  });

  test('they retune, the far end first', async () => {
    await b.radio.join(TWO);
    await expectLink(`${kind}: retune`, () => a.radio.join(TWO));
    expect(await both((end) => end.radio.tuning())).toEqual([TWO, TWO]);
  });

  test('a refused channel, and a kill -9 and restart, leave the radio untouched', async () => {
    const before = await carrierChanges(a);
    await expect(a.radio.join({ cell: 'mesh-radar', channel: 52 })).rejects.toMatchObject({ code: 'channel-refused' });
    await restart(a, options);
    await a.radio.join(TWO, 'keep');
    expect(await carrierChanges(a)).toBe(before);
    expect(await b.test.exchange('wlan0', PATIENCE_MS)).not.toBeNull();
  });

  test('the link returns after the far end has reset unheard', async () => {
    await flood();
    const before = await carrierChanges(b);
    await vm.air.disconnect([a.card, b.card]);
    await b.radio.join(TWO, 'reset');
    await expectLink(`${kind}: far end reset`, () => vm.air.connect([a.card, b.card]));
    expect(await carrierChanges(b)).not.toBe(before);
  });

  test('the link returns after the far end has left and rejoined', async () => {
    await flood();
    await expectLink(`${kind}: rejoin`, () => b.radio.join(TWO, 'rejoin'));
  });

  test('a radio that has left is in no cell', async () => {
    await b.radio.leave();
    expect(await b.radio.tuning()).toBeNull();
    expect((await b.network.interface('wlan0')).carrier).toBe(false);
  });
});

describe('SAE', () => {
  test('the password is in no command line, and only root can read its file', async () => {
    expect(await a.box.run('cat /proc/[0-9]*/cmdline || true')).toContain('wpa_supplicant');
    expect(await a.box.run('cat /proc/[0-9]*/cmdline || true')).not.toMatch(/battery|62617474657279/);
    expect(await a.box.run('stat -c %a /run/rooftop/wpa /run/rooftop/wpa/*')).toBe('700\n600\n');
  });

  test("doctor has nothing against the agent's own wpa_supplicant", async () => {
    await a.box.configure({ mesh: { country: 'NZ', encryption: 'sae' } });
    expect(await doctor(a.box)).toMatchObject({ code: 0, country: 'ok: NZ is in force. \n' });
  });

  const sae = (password) => ({ sae: { password, directory: '/run/rooftop/wpa' } });
  const framesAt = async (end) => await waitFor('a frame', () => end.test.frames().then((all) => all[0] && all), SOON);

  test('pings wait while both radios take a new password', async () => {
    await b.radio.join(TWO);
    await expectLink('SAE: back in the cell');
    await Promise.all([a, b].map((end, at) => end.network.addAddress('wlan0', `192.0.2.${at + 1}/24`)));
    const patience = () => a.box.readFile('/proc/sys/net/ipv4/neigh/wlan0/mcast_solicit');
    const [before, usual] = [await carrierChanges(a), await patience()];
    const ping = a.box.spawn(['ping', '-n', '-i0.1', '192.0.2.2']);
    const answered = () => [...ping.stdout.matchAll(/icmp_seq=(\d+) ttl/g)].map(([, number]) => Number(number));
    await waitFor('an answer', () => answered().length > 0, SOON);
    await both((end) => end.radio.setPassword('the second'));
    await expectLink('SAE: new password', () => both((end) => end.radio.join(TWO)));
    const count = answered().length;
    await waitFor('more answers', () => answered().length > count + 5, SOON);
    await ping.kill('SIGINT');
    expect(await carrierChanges(a)).not.toBe(before);
    // One may be on its way at the instant. Without the wait, a rejoin loses three or more.
    expect(Math.max(...answered()) - answered().length).toBeLessThanOrEqual(1);
    await both((end) => end.network.flushAddresses('wlan0', 4));
    await a.radios.close();
    expect(await patience()).toBe(usual);
  });

  test('a restart leaves a cell alone if its password is right, and rejoins if it is old', async () => {
    const before = await both(carrierChanges);
    await Promise.all([restart(a, sae('the second')), b.test.open('wlan0', sae('the third'))]);
    await both((end) => end.radio.join(TWO));
    expect((await both(carrierChanges)).map((now, at) => now === before[at])).toEqual([true, false]);
  });

  test('frames pass between radios with different passwords, which link once the passwords agree', async () => {
    const text = 'x'.repeat(1232);
    await a.test.sendFrames(null, text);
    expect(await framesAt(b)).toEqual([{ from: await macOf(a), text }]);
    await b.test.sendFrames(await macOf(a), 'an answer');
    expect(await framesAt(a)).toEqual([{ from: await macOf(b), text: 'an answer' }]);
    expect(await a.test.exchange('wlan0', 500)).toBeNull();
    await a.radio.setPassword('the third');
    await expectLink('SAE: caught up', () => a.radio.join(TWO));
  });

  test('frames still come after a reset, and after more of them than the socket holds', async () => {
    await a.radio.join(TWO, 'reset');
    const stalled = a.test.block('until [ -e /run/flooded ]; do sleep 0.2; done');
    await b.test.sendFrames(null, 'x'.repeat(1400), 300);
    await a.box.file('writeFileSync', '/run/flooded', '');
    await stalled;
    const heard = [];
    const getsThrough = async () => {
      await b.test.sendFrames(null, 'after');
      heard.push(...(await a.test.frames()));
      return heard.some(({ text }) => text === 'after');
    };
    await waitFor('a frame after the flood', getsThrough, SOON);
    expect(heard.filter(({ text }) => text !== 'after').length).toBeLessThan(300);
  });

  test('a radio with another password, or with none, gets no packet through', async () => {
    for (const sae of [{ password: 'another', directory: '/run/rooftop/wpa' }, undefined]) {
      await b.test.open('wlan0', { sae });
      await b.radio.join(TWO);
      expect(await b.test.exchange('wlan0', 1500)).toBeNull();
    }
  });

  test('turning encryption off ends the wpa_supplicant of the earlier run', async () => {
    await a.test.open('wlan0');
    await expectLink('SAE turned off', () => a.radio.join(TWO, 'keep'));
    expect((await vm.attempt('pgrep -r R,S,D wpa_supplicant')).stdout).toBe('');
  });
});

describe('802.11s', () => {
  test('it runs at 802.11n rates with forwarding off, and learns its rate from traffic', async () => {
    expect(await a.box.run('iw dev wlan0 get mesh_param mesh_fwding; iw dev wlan0 info')).toMatch(/^0\n[^]*20 MHz,/);
    await flood();
    expect((await a.radio.stations())[0].rate).toBeGreaterThan(6);
  });

  test("it counts a station's frames", async () => {
    const counters = async () => (await a.radio.stations())[0].counters;
    const before = await counters();
    await flood();
    const after = await counters();
    expect(after.sent - before.sent).toBeGreaterThanOrEqual(200);
    expect(after.receivedBytes - before.receivedBytes).toBeGreaterThan(200 * 64);
    const listed = await a.box.run('iw dev wlan0 station dump');
    expect(listed).toMatch(new RegExp(`tx retries:\\s+${after.retries}\\s+tx failed:\\s+${after.failed}\\s`));
  });

  test('a mesh that somebody else has joined is not taken for ours', async () => {
    await a.box.run('iw dev wlan0 mesh leave; iw dev wlan0 mesh join theirs freq 5745');
    expect(await a.radio.tuning()).toBeNull();
    await expectLink('802.11s: taken back', () => a.radio.join(TWO, 'keep'));
  });

  test('the link returns after the interface was taken down', async () => {
    await flood();
    await a.network.setFlags('wlan0', { up: false });
    await expectLink('802.11s: taken down', () => a.radio.join(TWO));
  });

  test('the MAC address can be changed, and the permanent one stays', async () => {
    const { permanentMac } = await b.network.interface('wlan0');
    expect(permanentMac).toMatch(/^02:00:00:/);
    await b.network.setMac('wlan0', '02:11:22:33:44:55');
    expect(await b.network.interface('wlan0')).toMatchObject({ mac: '02:11:22:33:44:55', permanentMac });
    await expectLink('802.11s: new MAC', () => b.radio.join(TWO));
  });

  test('a driver without a coverage class says so', async () => {
    expect(await a.radio.setDistance(9000)).toBe(false);
  });

  test('a radio joins a batman-adv interface', async () => {
    await vm.run('modprobe batman-adv');
    await a.network.createInterface('bat0', 'batadv');
    await a.network.setMaster('wlan0', 'bat0');
    expect(await a.box.run('batctl meshif bat0 interface')).toMatch(/^wlan0:/);
    await a.network.deleteInterface('bat0');
  });
});

describe('scanning', () => {
  const names = (cells) => cells.map(({ essid }) => essid).sort();

  test('a scan finds mesh points and access points on the chosen channels, and surveys them', async () => {
    await addForeignNetwork(vm, { essid: 'next door', mode: 'ap', channel: 11, signal: -75 }, [a.card]);
    await b.radio.join(ONE);
    expect(await a.radio.scan([1, 6])).toEqual([
      { bssid: await macOf(b), essid: ONE.cell, mode: 'mesh', frequency: 2437, channel: 6, signal: -60 },
    ]);
    expect((await a.radio.survey()).find(({ channel }) => channel === 6)).toEqual({
      channel: 6,
      noise: -92,
      busy: expect.closeTo(0.12, 1),
    });
    // This access point only beacons, so a short scan may miss it.
    const found = await waitFor('a beacon', async () => (await a.radio.scan([11]))[0], { every: 0.01 });
    expect(found).toMatchObject({ essid: 'next door', mode: 'ap', signal: -75 });
  });

  test('a cell that has gone is not reported again', async () => {
    await b.radio.leave();
    expect(await a.radio.scan([6])).toEqual([]);
    expect(await a.box.run('iw dev wlan0 scan dump')).toContain(ONE.cell);
  });

  test("a scan waits for another program's scan to end", async () => {
    await b.radio.join(ONE);
    await a.box.run('iw dev wlan0 scan trigger freq 5260 5280 5300 5320 5500 5520 5540 5560');
    expect(names(await a.radio.scan([6]))).toEqual([ONE.cell]);
  });

  test('iwlist finds an ad-hoc cell under the BSSID that nl80211 gave it', async () => {
    await b.test.open('wlan0', { mode: 'adhoc' });
    await b.radio.join(ONE);
    await a.test.open('wlan0', { driver: 'wext' });
    await a.radio.join(TWO);
    const [cell] = await a.radio.scan([6]);
    expect(cell).toMatchObject({ essid: ONE.cell, mode: 'adhoc', signal: -60 });
    await expectLink('one driver to the other', () => a.radio.join(ONE));
    expect((await a.box.run('iwconfig wlan0')).toLowerCase()).toContain(cell.bssid);
    await both((end) => end.test.open('wlan0'));
    await a.radio.leave();
    await b.radio.join(ONE);
  });

  test('rooftop scan lists them', async () => {
    const cells = await a.box.json('rooftop scan --json --channels 1,6,11');
    expect(cells).toContainEqual(expect.objectContaining({ essid: ONE.cell, mode: 'mesh', signal: -60, mesh: true }));
  });
});

describe('rooftop aim', () => {
  test('it follows a changing signal and holds the peak, before and after the radio has joined', async () => {
    const aim = a.box.spawn(['rooftop', 'aim', 'wlan0', '--beep']);
    const turn = async (signal, line) => {
      await vm.air.setSignal(b.card, signal);
      await waitFor(line, () => aim.stdout.includes(line), { every: 0.05, explain: () => aim.output });
    };
    await turn(-85, 'mesh-one on channel 6: -85 dBm, peak -85, too weak');
    await turn(-55, 'mesh-one on channel 6: -55 dBm, peak -55, good');
    await turn(-70, 'mesh-one on channel 6: -70 dBm, peak -55, usable');
    await a.radio.join(ONE);
    await turn(-70, `${await macOf(b)}: -70 dBm, peak -70`);
    await turn(-50, `${await macOf(b)}: -50 dBm, peak -50`);
    aim.signal('SIGINT');
    expect(await aim.exited).toMatchObject({ code: 0 });
    expect(aim.stdout).not.toContain('next door');
    expect(aim.stderr).toContain('\x07');
  });
});

describe('faults', () => {
  test('rfkill is reported, and the radio joins again once it is lifted', async () => {
    await vm.run('rfkill block wifi');
    expect(await a.radio.rfkill()).toBe('soft');
    expect(await a.radio.tuning()).toBeNull();
    await expect(a.radio.join(ONE)).rejects.toMatchObject({ code: 'rfkill' });
    expect((await doctor(a.box)).rfkill).toMatch(/^problem: wlan0 is switched off.*rfkill unblock/);
    await vm.run('rfkill unblock wifi');
    expect(await a.radio.rfkill()).toBeNull();
    await expectLink('802.11s: after rfkill', () => both((end) => end.radio.join(ONE)));
  });

  test('doctor finds cards that lack a mode, or their channels', async () => {
    const [STATION, ADHOC] = [1 << 2, 1 << 1];
    const addCard = fileURLToPath(new URL('../fixtures/netlink/add-card.mjs', import.meta.url));
    const names = [];
    for (const types of [STATION, STATION | ADHOC]) {
      await b.box.run(['node', addCard, '/run/lab/rooftop/dist', types]);
      names.push((await b.radios.list()).find((name) => ![...names, 'wlan0'].includes(name)));
    }
    await b.box.configure({
      mesh: { country: 'NZ', channels: '6, 177' },
      [`interface.${names[1]}`]: { mode: 'mesh', channel: 177 },
    });
    const { mode, country } = await doctor(b.box);
    expect(mode).toMatch(new RegExp(`problem: ${names[0]} can do neither.*ath9k`));
    expect(mode).toMatch(new RegExp(`problem: ${names[1]} cannot do 802.11s.*mode = adhoc`));
    expect(mode).toMatch(/ok: wlan0 runs 802.11s/);
    expect(country).toMatch(new RegExp(`^problem: ${names[1]} may use none of its channels \\(177\\)`));
  });

  test('init encrypts a new network only if every card can do 802.11s', async () => {
    const init = (end) => end.box.run('rooftop init --country NZ --gain 8 --config /run/new.conf; cat /run/new.conf');
    const [able, unable] = await both(init);
    expect(able).toMatch(/Links are encrypted[^]*^encryption = sae$/m);
    expect(unable).toMatch(/Links are not encrypted, as wlan\d+ cannot do 802.11s(?![^]*^encryption)/m);
  });

  test('calls on a radio that has been unplugged fail at once', async () => {
    await b.box.run('iw dev wlan0 del');
    for (const call of [() => b.radio.join(ONE), () => b.radio.scan([1]), () => b.radio.stations()]) {
      await expect(call()).rejects.toMatchObject({ code: 'no-interface' });
    }
  });

  test('closing ends a scan, lets the process exit and leaves the radio in its cell', async () => {
    const scanning = expect(a.radio.scan()).rejects.toMatchObject({ code: 'closed' });
    await a.radio.stations();
    await a.radios.close();
    await scanning;
    a.child.end();
    expect(await a.child.exited).toMatchObject({ code: 0 });
    expect(await a.box.readFile('/sys/class/net/wlan0/carrier')).toBe('1\n');
  });
});
