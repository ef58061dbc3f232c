// Rules, power, widths and radar on the kernel's virtual radios.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { connect } from '../fixtures/netlink/connect.mjs';
import { doctor } from '../fixtures/netlink/doctor.mjs';
import { addForeignNetwork, bootVm, newKey, Node, sleep, waitFor } from './lab/index.mjs';

const PATIENCE_MS = 20_000;
/** Seconds. The kernel ends long timers in batches, and one emulated machine cannot make two joins at once in time. */
const BETWEEN_CHECKS = 6;
const SAE = { sae: { password: 'correct horse', directory: '/run/rooftop/wpa' } };
const OPEN_CELL = { cell: 'mesh-open', channel: 56, width: 40, power: 12 };
const SAE_CELL = { cell: 'mesh-sae', channel: 104, width: 80, power: 12 };
const LONE_CELL = { cell: 'mesh-lone', channel: 132, power: 12 };

/** `open`, `sae` and `lone` make the checks; `a` and `b` do the rest. */
let vm, open, sae, lone, a, b;

async function addEnd(name) {
  const box = await Node.create(vm, name);
  await box.configure({ mesh: { key: newKey() }, modules: { routing: 'native' } });
  const card = await vm.air.addRadio(box, 'wlan0');
  await box.run('echo 0 >/proc/sys/net/ipv6/conf/all/accept_dad; echo 0 >/proc/sys/net/ipv6/conf/wlan0/accept_dad');
  return { box, card, ...connect(box) };
}

const both = (action) => Promise.all([a, b].map(action));
const info = (end) => end.box.run('iw dev wlan0 info');
const carrierChanges = (end) => end.box.file('readFileSync', '/sys/class/net/wlan0/carrier_changes', 'utf8');
const radarOf = (end) =>
  waitFor('radar', async () => (await end.test.radar()).find(({ type }) => type === 'radar'), { every: 0.05 });

async function expectLink(...ends) {
  expect(await Promise.all(ends.map((end) => end.test.exchange('wlan0', PATIENCE_MS)))).not.toContain(null);
}

async function restart(end, options) {
  await end.child.kill('SIGKILL');
  Object.assign(end, connect(end.box));
  await end.test.open('wlan0', options);
}

beforeAll(async () => {
  vm = await bootVm({ radios: 6 });
  const ends = [];
  for (const name of ['a', 'b', 'open', 'sae', 'lone']) ends.push(await addEnd(name));
  [a, b, open, sae, lone] = ends;
  await vm.air.connect([a.card, b.card], [a.card, open.card], [b.card, sae.card]);
  await vm.air.setSignal(b.card, -60);
  await Promise.all(ends.map((end) => end.test.open('wlan0', [sae, lone].includes(end) ? SAE : {})));
});

afterAll(() => vm?.close());

describe('in Germany', () => {
  test('the rules give the limit, indoor channels and radar channels, and ad-hoc has none of those', async () => {
    await a.radios.setCountry('DE');
    const rules = Object.fromEntries((await a.radio.rules()).map((rule) => [rule.channel, rule]));
    expect(rules[6]).toEqual({ channel: 6, usable: true, eirp: 20, most: 20, indoor: false, radar: false, widest: 20 });
    expect(rules[36]).toMatchObject({ usable: true, eirp: 23, indoor: true, radar: false, widest: 80 });
    expect(rules[100]).toMatchObject({ usable: true, eirp: 26, indoor: false, radar: true, widest: 80 });
    expect([132, 140, 149, 165].map((one) => rules[one].widest)).toEqual([40, 20, 80, 20]);
    expect(rules[149].eirp).toBe(13);
    await b.test.open('wlan0', { mode: 'adhoc' });
    expect((await b.radio.rules()).filter(({ radar, usable }) => radar && usable)).toEqual([]);
  });

  test('doctor, with no agent, finds a radio that is on an indoor channel outdoors', async () => {
    await a.radio.join({ cell: 'mesh-indoors', channel: 36 });
    await a.box.configure({ mesh: { country: 'DE' }, node: { placement: 'outdoor', gain: 10 } });
    const found = await doctor(a.box);
    expect(found.rules).toMatch(/^problem: wlan0 is on channel 36, but DE keeps 36 indoors/);
    expect(found.distance).toMatch(/^warning: wlan0 \(mac80211_hwsim\) cannot set its ACK timeout/);
  });
});

describe('in the United States', () => {
  beforeAll(() => a.radios.setCountry('US'));

  test.for([
    ['802.11s', { mode: 'mesh' }],
    ['wireless extensions', { driver: 'wext' }],
  ])('over %s, power and RTS change without leaving the cell, and the signal follows', async ([, options]) => {
    const cell = { cell: 'mesh-power', channel: 6, power: 17, rts: false };
    await both((end) => end.test.open('wlan0', options));
    await both((end) => end.radio.join(cell));
    // The kernel's average never quite reaches a lower signal.
    const heardAt = (dBm) =>
      waitFor(`${dBm} dBm`, async () => [dBm, dBm + 1].includes((await a.radio.stations())[0]?.signal));
    await heardAt(-60);
    const before = await carrierChanges(b);
    await b.radio.join({ ...cell, power: 11, rts: true });
    expect(await b.box.run('iwconfig wlan0')).toMatch(/Tx-Power=11 dBm[^]*RTS thr=257/);
    await heardAt(-66);
    await b.radio.join({ ...cell, power: null });
    expect(await b.box.run('iwconfig wlan0')).toMatch(/Tx-Power=30 dBm[^]*RTS thr:off/);
    expect(await carrierChanges(b)).toBe(before);
  });

  test.for([
    ['ad-hoc', { mode: 'adhoc' }],
    ['802.11s', { mode: 'mesh' }],
  ])('%s links at 40 and 80 MHz', async ([, options]) => {
    await both((end) => end.test.open('wlan0', options));
    for (const width of [40, 80]) {
      const cell = { cell: `mesh-${width}`, channel: 153, width };
      await both((end) => end.radio.join(cell));
      await expectLink(a, b);
      expect(await a.radio.tuning()).toEqual(cell);
      expect(await a.box.channelsOf('wlan0')).toEqual([149, 153, 157, 161].slice(0, width / 20));
    }
  });

  test('a quiet scan hears a wide cell by its beacons, and draws no answer', async () => {
    await a.radio.join({ cell: 'mesh-elsewhere', channel: 1 });
    await b.radio.join({ cell: 'mesh-quiet', channel: 44, width: 80 });
    const answers = async () =>
      /freq: 5220(?:(?!\nBSS)[^])*Probe Response/.test(await a.box.run('iw wlan0 scan dump -b'));
    const found = await waitFor('a beacon', async () => (await a.radio.scan([44], { quiet: [44] }))[0]);
    expect(found).toMatchObject({ essid: 'mesh-quiet', covers: [36, 40, 44, 48] });
    expect(await answers()).toBe(false);
    await waitFor('an answer', () => a.radio.scan([44]).then(answers));
  });

  test('SAE links at 40 and 80 MHz, and keeps its primary channel beside a network on the secondary', async () => {
    await addForeignNetwork(vm, { essid: 'next door', mode: 'ap', channel: 161 }, [a.card]);
    await both((end) => end.test.open('wlan0', SAE));
    for (const width of [40, 80]) {
      await waitFor('the neighbour', async () => (await a.radio.scan([161])).length > 0);
      await both((end) => end.radio.join({ cell: `mesh-${width}`, channel: 157, width, power: 9 }));
      await expectLink(a, b);
      expect(await a.radio.operation()).toEqual({ channel: 157, width, power: 9, checking: false });
    }
    expect(await a.box.run('iw dev wlan0 get mesh_param mesh_plink_timeout')).toMatch(/^0 /);
  });

  test("an access point is seen to be another program's, and on the same card as its sibling", async () => {
    await a.radio.leave();
    await a.box.run(`
      ip link set wlan0 down; iw dev wlan0 interface add ap0 type __ap; ip link set ap0 up
      iw dev ap0 ap start house 2412 100 2 head ${'80000000ffffffffffff'.padEnd(72, '0')}0005686f757365`);
    const [own, other] = await a.radios.inspect();
    expect(own).toMatchObject({ name: 'wlan0', user: null });
    expect(other).toEqual({ name: 'ap0', phy: own.phy, monitor: false, user: { kind: 'access-point' } });
    await a.box.run('iw dev ap0 del');
  });
});

// Outside ETSI the kernel is at its strictest: a check lapses 2 s after it ends, and forbids scans for good.
describe('in the United States, while three radios check for radar', () => {
  // From here on the machine does nothing else, or an emulated processor would miss those 2 s.
  beforeAll(() => vm.takePriority());

  test('a check begins, is not begun again, and refuses a scan at once', async () => {
    const checks = [
      [open, OPEN_CELL],
      [sae, SAE_CELL],
      [lone, LONE_CELL],
    ];
    for (const [end, cell] of checks) {
      await end.test.watchRadar(cell);
      expect(await end.radio.tune(cell)).toBeGreaterThan(59_000);
      if (end !== lone) await sleep(BETWEEN_CHECKS);
    }
    expect(await open.radio.tune(OPEN_CELL, 'reset')).toBeLessThan(56_000);
    expect(await open.radio.operation()).toMatchObject({ channel: 56, width: 40, checking: true });
    const started = performance.now();
    await expect(open.radio.scan([1])).rejects.toMatchObject({ code: 'radar' });
    expect(performance.now() - started).toBeLessThan(3000);
  });

  test('a check is given up for another, survives a restart, and ends with radar', async () => {
    await a.radio.tune({ cell: 'mesh-x', channel: 140 });
    await a.radio.tune({ cell: 'mesh-x', channel: 116, width: 40 });
    await restart(a, {});
    await a.test.watchRadar();
    expect(await a.radio.tune({ cell: 'mesh-x', channel: 116, width: 40 })).toBeGreaterThan(0);
    await vm.air.simulateRadar(a.card);
    const event = { type: 'radar', channels: [116, 120] };
    expect([await radarOf(a), await radarOf(open)]).toEqual([event, event]);
    await expect(a.radio.tune({ cell: 'mesh-x', channel: 120 })).rejects.toMatchObject({ code: 'radar' });
  });
});

describe('after the checks', () => {
  const lastRadar = (end, channel) =>
    waitFor('radar', async () => (await end.test.radar()).findLast(({ channels }) => channels?.includes(channel)), {
      every: 0.05,
    });

  test('each radio is told, and joins before the kernel forgets', async () => {
    for (const end of [open, sae, lone]) {
      await waitFor('the check', async () => (await end.test.radar()).some(({ type }) => type === 'checked'), {
        seconds: 90,
      });
      expect(await end.test.afterCheck()).toBeNull();
    }
    expect(await open.radio.operation()).toEqual({ channel: 56, width: 40, power: 12, checking: false });
    expect(await sae.radio.operation()).toEqual({ channel: 104, width: 80, power: 12, checking: false });
    await expect(open.radio.scan([1])).rejects.toMatchObject({ code: 'radar' });
  });

  test('a radio that is alone on its channel changes cells without another check', async () => {
    await sleep(2);
    const moves = [open.radio.tune({ ...OPEN_CELL, cell: 'next' }), sae.radio.tune({ ...SAE_CELL, cell: 'next' })];
    expect(await Promise.all(moves)).toEqual([null, null]);
    expect(await open.box.run('ls /sys/class/net')).toBe('lo\nwlan0\n');
    expect(await sae.radios.list()).toEqual(['wlan0']);
  });

  test('a restart adopts it, and others on this kernel need no check', async () => {
    const before = await carrierChanges(sae);
    await Promise.all([restart(sae, SAE), a.test.open('wlan0')]);
    await sae.test.watchRadar();
    await b.test.watchRadar();
    const tunes = [
      [sae, SAE_CELL],
      [b, SAE_CELL],
      [a, OPEN_CELL],
    ].map(([end, cell]) => end.radio.tune({ ...cell, cell: 'next' }));
    expect(await Promise.all(tunes)).toEqual([null, null, null]);
    expect(await carrierChanges(sae)).toBe(before);
    await expectLink(a, b, open, sae);
  });

  test('a new SAE password needs no check', async () => {
    const before = await carrierChanges(sae);
    await Promise.all([sae, b].map((end) => end.radio.setPassword('another horse')));
    const tunes = [sae, b].map((end) => end.radio.tune({ ...SAE_CELL, cell: 'next' }));
    expect(await Promise.all(tunes)).toEqual([null, null]);
    expect(await carrierChanges(sae)).not.toBe(before);
    await expectLink(b, sae);
  });

  test('with SAE, radar leaves the link up for a warning, and the radio goes only where it is told', async () => {
    await vm.air.simulateRadar(sae.card);
    expect((await lastRadar(sae, 104)).channels).toEqual([100, 104, 108, 112]);
    await sleep(0.7);
    expect(await sae.test.exchange('wlan0', 1000)).not.toBeNull();
    expect(await sae.radio.operation()).toMatchObject({ channel: 104 });
    await Promise.all([sae, b].map((end) => end.radio.tune({ cell: 'next', channel: 149, power: 5 })));
    await expectLink(b, sae);
    expect(await sae.box.run('ls /sys/class/net')).toBe('lo\nwlan0\n');
  });

  test('a restart learns of radar that came meanwhile, and a radio that is not moved falls silent', async () => {
    await open.child.kill('SIGKILL');
    await vm.air.simulateRadar(open.card);
    await restart(open, {});
    await open.test.watchRadar();
    await expect(open.radio.tune({ ...OPEN_CELL, cell: 'next' })).rejects.toMatchObject({ code: 'radar' });
    expect(await open.test.radar()).toEqual([{ type: 'radar', channels: [52, 56] }]);
    await waitFor('silence', async () => !/channel/.test(await info(open)), { seconds: 8 });
  });

  test('a wpa_supplicant that does hear of radar is not left to choose a channel', async () => {
    await lone.box.run('iw dev $(ls /sys/class/net | grep rt-aux) del');
    await vm.air.simulateRadar(lone.card);
    await waitFor('its end', async () => !(await vm.run('ps -eo args')).includes('rt-aux'), { seconds: 8 });
    await waitFor('silence', async () => !/channel/.test(await info(lone)), { seconds: 8 });
    expect(await lone.radio.tuning()).toBeNull();
  });
});
