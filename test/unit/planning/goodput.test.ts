import { describe, expect, test } from 'vitest';
import { readRunning } from '../../../agent/planning/layout/running.js';
import { capacityOf, estimateGoodput, interference, interferenceSettings } from '../../../modules/index.js';
import { USABLE_DBM, widthCost } from '../../../modules/radio-model.js';
import { firstRequest, generated, indexOf, linksOf, plan, planned, sketch } from './helpers.js';

const WIDE = [36, 40, 44, 48, 149, 153, 157, 161];
const wide = (lines, channels = WIDE) => sketch(lines, channels, { widths: [20, 40, 80] });
const withRadios = (site, change) => ({ ...site, radios: site.radios.map((radio) => ({ ...radio, ...change })) });
const sharesOf = (assignments) => assignments.flatMap(({ radios }) => radios);
const uplinkOf = (site, assignments, name) =>
  linksOf(site, assignments).find(({ node, isUplink }) => isUplink && node === indexOf(site, name));

/** The mean for the first paths of a sketch, each read as an uplink from its first end. */
function estimate(lines, tunings, { up = false, rts = false } = {}) {
  const site = wide(lines);
  const [uplinks, channels, settings]: any[][] = [site.nodes.map(() => null), [], []];
  tunings.forEach(([channel, width = 20, power = null], index) => {
    const { a, b } = site.paths[index];
    uplinks[site.radios[a].node] = { from: a, to: b };
    channels[a] = channels[b] = channel;
    settings[a] = settings[b] = { width, power, rts };
  });
  return capacityOf(estimateGoodput(site, { uplinks, channels, settings }, { up }));
}

const PAIRS = ['a/0 gate1/0 -74', 'b/0 gate2/0 -74'];
const STAR = ['a/0 gate/0 -74', 'b/0 gate/0 -74'];

describe('the goodput model', () => {
  test.each([
    ['the weakest link', ['a/0 gate/0 -82'], [[36]], 5.6],
    ['a middling link', ['a/0 gate/0 -74'], [[36]], 21],
    ['a strong link', ['a/0 gate/0 -60'], [[36]], 52],
    ['a link of 40 MHz', ['a/0 gate/0 -55'], [[36, 40]], 91],
    ['two houses on one radio', STAR, [[36], [36]], 10],
    ['two links whose senders take turns', [...PAIRS, 'gate1/0 gate2/0 -78'], [[36], [36]], 10],
    ['two links too far apart to notice each other', [...PAIRS, 'gate1/0 gate2/0 -89'], [[36], [36]], 21],
  ])('is within 15%% of what ns-3 gave for %s', (_, lines, tunings, played) => {
    expect(Math.abs(estimate(lines, tunings) / played - 1)).toBeLessThan(0.15);
  });

  test('charges for hidden stations, and less with RTS', () => {
    const tunings = [[36], [36]];
    const hidden = estimate(STAR, tunings, { up: true });
    expect(hidden).toBeLessThan(0.7 * estimate([...STAR, 'a/0 b/0 -74'], tunings, { up: true }));
    expect(estimate(STAR, tunings, { up: true, rts: true })).toBeGreaterThan(1.4 * hidden);
  });

  test('takes more from a mesh whose slow nodes contend for their air than from one where they only queue', () => {
    const fast = ['x/0 gate/1 -55', 'y/0 gate/2 -55'];
    const tunings = [[36], [36], [149], [157]];
    const gainOf = (slow) => estimate([...slow, ...fast], tunings) / estimate(slow, tunings.slice(0, 2));
    expect(gainOf(['a/0 gate/0 -74', 'b/0 a/0 -74'])).toBeLessThan(0.9 * gainOf(['a/0 gate/0 -77', 'b/0 gate/0 -77']));
  });

  test('knows what a wide cell covers, and that it needs more signal', () => {
    const near = ['a/0 gate1/0 -55', 'b/0 gate2/0 -55', 'gate1/0 gate2/0 -60'];
    expect(estimate(near, [[36, 80], [48]])).toBeLessThan(0.6 * estimate(near, [[36, 80], [149]]));
    const gainAt = (dbm) => estimate([`a/0 gate/0 ${dbm}`], [[36, 40]]) / estimate([`a/0 gate/0 ${dbm}`], [[36]]);
    expect(gainAt(-55)).toBeGreaterThan(1.7);
    expect(gainAt(-77)).toBeLessThan(1);
  });

  test('lets lower power part two links, at the price of their rate', () => {
    const near = ['a/0 gate1/0 -50', 'b/0 gate2/0 -50', 'gate1/0 gate2/0 -79'];
    const at = (power) => estimate(near, Array(2).fill([36, 20, power]));
    expect(at(11)).toBeGreaterThan(1.8 * at(17));
    expect(at(0)).toBeLessThan(0.7 * at(11));
  });
});

describe('the planner', () => {
  test('turns RTS on where stations are hidden, and off at a house whose link is alone', async () => {
    const site = sketch([...STAR, 'c/0 gate/1'], [36, 149]);
    const assignments = await planned(site);
    expect(['a', 'b', 'c'].map((name) => uplinkOf(site, assignments, name).own.rts)).toEqual([true, true, false]);
  });

  test('widens a strong link, and keeps narrow one that has too little in hand or whose signal moves', async () => {
    const site = wide(['a/0 gate/0 -55', 'b/0 gate/1 -75', 'c/0 gate/2 -68']);
    site.paths[2].spread = 3;
    const assignments = await planned(site);
    expect(['a', 'b', 'c'].map((name) => uplinkOf(site, assignments, name).own.width)).toEqual([80, 20, 20]);
  });

  test('narrows cells where they would otherwise share their air', async () => {
    const crossing = ['gate1/0 gate2/0 -79', 'a/0 gate2/0 -79', 'b/0 gate1/0 -79'];
    const widths = async (lines) => {
      const site = wide(['a/0 gate1/0 -64', 'b/0 gate2/0 -64', 'gate1/1 gate2/1 0', ...lines], [36, 40, 44, 48]);
      const assignments = await planned(site);
      return ['a', 'b'].map((name) => uplinkOf(site, assignments, name).own.width);
    };
    expect(await widths([])).toEqual([80, 80]);
    expect(await widths(crossing)).toEqual([40, 40]);
  });

  const overheard = (dbm) =>
    sketch([`a/0 gate1/0 ${dbm}`, `b/0 gate2/0 ${dbm}`, 'gate1/0 gate2/0 -80', 'gate1/1 gate2/1 0'], [36]);
  const powersOf = (assignments) => sharesOf(assignments).flatMap(({ power }) => power ?? []);

  test('lowers power only where that quiets a neighbour, and only by what the link has to spare', async () => {
    const site = overheard(-55);
    const quiet = await planned(site);
    expect(powersOf(quiet)).toEqual([13, 13]);
    expect(capacityOf(estimateGoodput(site, readRunning(site, quiet)))).toBeGreaterThan(45);
    expect(powersOf(await planned(overheard(-66)))).toEqual([]);
    expect(powersOf(await planned(sketch(['a/0 gate/0 -45'])))).toEqual([]);
  });

  test('keeps its settings through a small fade, and gives them up in a lasting deep one', async () => {
    const current = await planned(overheard(-55));
    expect(await planned(overheard(-62), { current })).toEqual(current);
    expect(powersOf(await planned(overheard(-70), { current }))).toEqual([]);

    const link = (dbm) => wide([`a/0 gate/0 ${dbm}`]);
    const widest = await planned(link(-69));
    const widthAt = async (dbm) => sharesOf(await planned(link(dbm), { current: widest }))[0].width;
    expect([await widthAt(-69), await widthAt(-72), await widthAt(-78)]).toEqual([80, 80, 20]);
  });

  test('leaves width and power alone without a stated gain, and asks nothing of an earlier release', async () => {
    for (const site of [wide(['a/0 gate/0 -55', 'b/0 gate/0 -55']), overheard(-55)]) {
      const settings = async (change) =>
        new Set(sharesOf(await planned(withRadios(site, change))).map(({ width, power }) => `${width} ${power}`));
      expect(await settings({ gain: undefined })).toEqual(new Set(['20 null']));
      const released = await planned(withRadios(site, { gain: undefined, limits: undefined }));
      expect(sharesOf(released).filter(({ width, power, rts }) => width > 20 || power || rts)).toEqual([]);
    }
  });

  test.each([20, 40])(
    "keeps to a config's width of %i MHz, and plans the node's other cell around it",
    async (width) => {
      const site = wide(['a/0 gate/0 -55', 'b/0 a/1 -55']);
      const assignments = await planned(site, { overrides: { widths: [{ radio: 'gate/0', width }] } });
      const [first, second] = ['a', 'b'].map((name) => uplinkOf(site, assignments, name).own);
      expect(first.width).toBe(width);
      expect(first.channel < 100).not.toBe(second.channel < 100);
    },
  );

  test.each([1, 2, 3])(
    'gives every link of wide site %i, backups too, a margin, and then stands by it',
    async (seed) => {
      const site = generated({ nodes: 16, gateways: 2, wide: true, seed });
      const current = await planned(site);
      const links = linksOf(site, current);
      expect(links.some(({ own }) => own.width > 20)).toBe(true);
      for (const { own, far, path, isUplink } of links) {
        expect(far.width).toBe(own.width);
        const spent = widthCost(own.width) + 17 - (own.power ?? 17);
        if (spent > 0) expect(path.signal - spent - USABLE_DBM).toBeGreaterThanOrEqual(isUplink ? 6 : 3);
      }
      expect((await plan({ ...firstRequest(site), current })).assignments).toEqual(current);
    },
  );
});

test('`interference` gives bare channels as it always has, and `interferenceSettings` the rest', async () => {
  const site = wide(['a/0 gate/0 -55']);
  const cell = { radios: [0, 1], allowed: WIDE, widest: WIDE.map(() => 80), load: 1, current: null, proposed: null };
  const request: any = { site, uplinks: [{ from: 0, to: 1 }, null], cells: [cell], seed: 1 };
  expect(await interference().plan(request)).toEqual([expect.any(Number)]);
  expect(await interferenceSettings({ effort: '100' }).plan(request)).toMatchObject([{ width: 80 }]);
});
