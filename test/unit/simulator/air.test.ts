import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../../modules/random.js';
import { Air } from '../../../simulator/air/air.js';
import { Card, macFor } from '../../../simulator/air/card.js';
import { EventQueue } from '../../../simulator/event-queue.js';
import { Readings } from '../../../simulator/air/readings.js';

const PACKET = Buffer.alloc(38);
const FRAMES = 20_000;

function pair(path, { wired = false } = {}) {
  const [queue, random] = [new EventQueue(), seededRandom(1)];
  const air = new Air(queue, random);
  const radio = wired ? null : { mode: 'mesh' as const, channels: [36, 44], partialScan: true };
  const [a, b] = ['a', 'b'].map((name, node) => new Card(node, 'wlan0', 'wlan0', macFor(name), radio));
  a.connect(b, path);
  for (const card of [a, b]) air.place(card, wired ? 'wire' : { cell: 'ours', channel: 36 });
  let arrived = 0;
  b.receive = () => arrived++;
  /** Whether each packet from `a` arrived, sent `gap` milliseconds apart. */
  const send = async (to: string | null, count = FRAMES, gap = 10) => {
    const fates: boolean[] = [];
    while (fates.length < count) {
      const before = arrived;
      air.send(a, to, PACKET);
      await queue.runUntil(queue.now + gap);
      expect(arrived - before).toBeLessThan(2);
      fates.push(arrived > before);
    }
    return fates;
  };
  return { a, b, air, queue, send, readings: new Readings(air, queue, random) };
}

const shareOf = (fates: boolean[]) => fates.filter(Boolean).length / fates.length;

describe('frames', () => {
  test.each([
    [{ rssi: -82 }, 0.01],
    [{ rssi: -82.4 }, 0.01],
    [{ rssi: -83 }, 0.5],
    [{ rssi: -89 }, 0.8],
    [{ rssi: -95 }, 1],
    [{ rssi: -60, loss: 0.6 }, 0.604],
  ])('on %j multicast gets one try at a loss of %d, and unicast seven', async (path, loss) => {
    const { b, send } = pair(path);
    expect(Math.abs(shareOf(await send(null, 8000)) - (1 - loss))).toBeLessThan(0.02);
    expect(Math.abs(shareOf(await send(b.address, 8000)) - (1 - loss ** 7))).toBeLessThan(0.02);
  });

  test('lost ACKs cause retries and failures, though every packet arrives once', async () => {
    const { a, b, send, readings } = pair({ rssi: -60, back: -89 });
    expect(shareOf(await send(b.address))).toBe(1);
    const [{ counters, signal }] = readings.stations(a);
    const missed = 1 - 0.99 * 0.2;
    expect(counters).toMatchObject({ sent: FRAMES, receivedBytes: 0 });
    expect(counters!.failed / FRAMES).toBeCloseTo(missed ** 7, 1);
    expect(counters!.retries / FRAMES).toBeCloseTo((1 - missed ** 7) / (1 - missed) - 1, 1);
    expect(Math.abs(signal! + 89)).toBeLessThanOrEqual(2);
    expect(readings.stations(b)[0].counters).toEqual({ receivedBytes: 100 * FRAMES, sent: 0, retries: 0, failed: 0 });
  });

  test('unicast to a scanning radio is given up, and counters start again after a rejoin', async () => {
    const { a, b, air, send, readings } = pair({ rssi: -60 });
    b.scanning = true;
    expect(await send(b.address, 2)).toEqual([false, false]);
    expect(readings.stations(a)[0].counters).toMatchObject({ sent: 2, retries: 12, failed: 2 });
    air.place(b, b.tuning);
    expect(readings.stations(a)[0].counters).toMatchObject({ sent: 0, retries: 0, failed: 0 });
  });

  test('busy links lose multicast in spells of the given share and length, and no unicast', async () => {
    const { b, air, send } = pair({ rssi: -60 });
    air.multicastLoss = { share: 0.2, burst: 0.5 };
    const fates = await send(null, 60_000, 20);
    expect(Math.abs(shareOf(fates) - 0.8 * 0.99)).toBeLessThan(0.03);
    // A lone loss is the path's own 1%.
    const spells = fates.map(Number).join('').match(/0{2,}/g)!;
    expect(Math.abs((0.02 * spells.join('').length) / spells.length - 0.5)).toBeLessThan(0.1);
    expect(shareOf(await send(b.address, 2000))).toBe(1);
  });

  test('a cable loses nothing however busy the radios are, and counts what it receives', async () => {
    const { b, air, send, readings } = pair({ rssi: 0 }, { wired: true });
    air.multicastLoss = { share: 1, burst: 1 };
    expect(shareOf(await send(null, 500))).toBe(1);
    expect([b.receivedBytes, readings.stations(b)]).toEqual([50_000, []]);
  });
});

describe('scans', () => {
  test.each([
    [-80, 1],
    [-83, 0.75],
    [-89, 0.36],
    [-95, 0],
  ])('a cell heard at %d dBm shows in a share of %d', (back, share) => {
    const { a, readings } = pair({ rssi: -50, back });
    const found = Array.from({ length: 4000 }, () => readings.scan(a, [36]).sightings.length === 1);
    expect(Math.abs(shareOf(found) - share)).toBeLessThan(0.03);
  });

  test('a foreign network takes airtime only while it is on, and shows only if it has a name', async () => {
    const { a, queue, readings } = pair({ rssi: -60 });
    const network = { mode: 'ap', channel: 44, busy: 0.3, heardBy: {}, from: 10, until: 20 };
    a.foreign.push({ network, bssid: macFor('x'), rssi: -60 });
    a.foreign.push({ network: { ...network, essid: 'house', busy: 0.1, until: 30 }, bssid: macFor('y'), rssi: -60 });
    const seen: unknown[] = [];
    for (const seconds of [9, 10, 20, 30]) {
      await queue.runUntil(seconds * 1000);
      const { sightings, busy } = readings.scan(a, [44]);
      seen.push([sightings.map(({ essid }) => essid).join(), Math.round(busy[0].share * 10) / 10]);
    }
    expect(seen).toEqual([
      ['', 0],
      ['house', 0.4],
      ['house', 0.1],
      ['', 0],
    ]);
  });

  test("the mesh's own cell takes airtime once, and only while it carries users' traffic", () => {
    const { a, b, air, readings } = pair({ rssi: -60 });
    const shares = () => readings.scan(a, [36, 44]).busy.map(({ share }) => share);
    a.loaded = b.loaded = true;
    expect(shares()).toEqual([0, 0]);
    air.multicastLoss = { share: 0.15, burst: 0.5 };
    expect(shares()).toEqual([expect.closeTo(0.12, 1), 0]);
    a.loaded = b.loaded = false;
    expect(shares()).toEqual([0, 0]);
  });
});
