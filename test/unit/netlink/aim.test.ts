import { expect, test } from 'vitest';
import { drawScreen } from '../../../cli/aim/display.js';
import { Listener } from '../../../cli/aim/listener.js';
import { barOf, beepInterval, Meter } from '../../../cli/aim/meter.js';

const MAC = '02:00:00:00:00:01';
const reading = (signal, key = MAC) => ({ key, mac: key, cell: null, channel: null, signal });
const needle = (signal, peak, node = null) => ({ ...reading(signal), node, peak });

test('the meter holds the peak through a fade and a silence, until it is reset', () => {
  const meter = new Meter();
  const names = new Map([[MAC, 'ridge']]);
  [-80, -60, -70].forEach((signal, second) => meter.record(second * 1000, [reading(signal)]));
  expect(meter.needles(2000, names)).toMatchObject([{ node: 'ridge', signal: -70, peak: -60 }]);
  expect(meter.needles(9000, names)).toMatchObject([{ signal: null, peak: -60 }]);
  meter.reset();
  meter.record(9000, [reading(-75)]);
  expect(meter.needles(9000, names)).toMatchObject([{ peak: -75 }]);
});

test('the bar shows the signal and the peak, and keeps its width off the scale', () => {
  expect(barOf(needle(-80, -65), 14)).toBe('[###   |     ]');
  expect(barOf(needle(-5, -5), 14)).toBe('[###########|]');
  expect(barOf(needle(null, -120), 14)).toBe('[|           ]');
});

test('beeps quicken towards the peak, and stop in silence', () => {
  expect([-60, -63, -66, -90, null].map((signal) => beepInterval([needle(signal, -60)]))).toEqual([
    150,
    300,
    600,
    2000,
    null,
  ]);
});

test('the screen fits a phone, keeps the strongest, and shows names as text', () => {
  const needles = [needle(-90, -90, 'far'), needle(-50, -50, '\x1b[2Jridge'), needle(-70, -70, 'shed')];
  const lines = drawScreen('wlan0', needles, 32, 12);
  expect(lines.length).toBeLessThan(12);
  expect(Math.max(...lines.map((line) => line.length))).toBeLessThan(32);
  expect(lines.join('\n')).toMatch(/\\x1b\[2Jridge[^]*shed[^]*1 weaker/);
});

test('a radio with neighbours is not sent scanning; one without watches the channels that had cells', async () => {
  const scans: number[][] = [];
  let stations: any[] = [];
  const cells: any[] = [
    { essid: 'mesh-a', channel: 11, signal: -70 },
    { essid: 'mesh-a', channel: 11, signal: -75 },
    { essid: 'cafe', channel: 6, signal: -40 },
  ];
  const radio = { stations: async () => stations, scan: async (channels) => (scans.push(channels), cells) };
  const listener = new Listener(radio, { prefix: 'mesh-', channels: [1, 6, 11, 36, 40, 44], always: false });
  expect(await listener.read()).toMatchObject([{ cell: 'mesh-a', signal: -70 }]);
  await listener.read();
  await listener.read();
  stations = [{ mac: MAC, signal: -66 }];
  expect(await listener.read()).toEqual([reading(-66)]);
  expect(scans).toEqual([
    [1, 6, 11, 36, 40, 44],
    [11, 1, 6],
    [11, 36, 40, 44],
  ]);
});

test("the node's own radios are no target, and a neighbour that falls silent is waited for before any scan", async () => {
  const OWN = '02:00:00:00:00:99';
  let [scans, stations] = [0, [{ mac: OWN, signal: -20 }] as any[]];
  const cells: any[] = [{ essid: 'mesh-a', bssid: OWN, channel: 1, signal: -20 }];
  const radio = { stations: async () => stations, scan: async () => (scans++, cells) };
  const listener = new Listener(radio, { prefix: 'mesh-', channels: [1], always: false }, [OWN]);
  expect([await listener.read(), scans]).toEqual([[], 1]);
  stations = [{ mac: MAC, signal: -66 }];
  await listener.read();
  stations = [];
  for (let round = 0; round < 20; round++) await listener.read();
  expect(scans).toBe(1);
  for (let round = 0; round < 21; round++) await listener.read();
  expect(scans).toBe(3);
});
