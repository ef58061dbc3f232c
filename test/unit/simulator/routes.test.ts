import { describe, expect, test } from 'vitest';
import { bareSite } from './bare-site.js';

/** `far` has a direct link, and a dearer way through `relay`. */
const TRIANGLE = ['gate/0 far/0', 'gate/1 relay/0', 'relay/1 far/1'];

async function formed(lines: string[], { watched = false, ...extra } = {}) {
  const mesh = await bareSite(lines, extra);
  if (watched) mesh.watchAll();
  await mesh.wait(20);
  return mesh;
}

describe('OSPF', () => {
  test('an adjacency takes 5 s, and as long again after a radio has left its cell', async () => {
    const mesh = await bareSite(['gate/0 a/0']);
    expect(await mesh.secondsUntil('a', 'gate')).toBe(5.25);
    mesh.join('a/0', null);
    await mesh.wait(1);
    mesh.join('a/0', 'cell-0');
    expect(await mesh.secondsUntil('a', 'gate')).toBe(5.25);
  });

  test.each([
    [false, 4],
    [true, 40],
  ])('a dead link swallows packets for its dead interval (watched: %s, %d s)', async (watched, seconds) => {
    const mesh = await formed(TRIANGLE, { watched });
    mesh.apply({ at: 0, cut: ['gate', 'far'] });
    await mesh.wait(1);
    expect(mesh.hasRoute('far')).toBe(false);
    expect(await mesh.secondsUntil('far', 'relay')).toBe(seconds - 1);
  });

  test('a lost peer gets the short interval, and keeps its adjacency while its hellos come', async () => {
    const mesh = await formed(TRIANGLE, { watched: true });
    mesh.configureRadio('far/0', { lost: ['10.64.0.0'] });
    expect(await mesh.secondsUntil('far', 'relay')).toBeNull();
    mesh.apply({ at: 0, cut: ['gate', 'far'] });
    expect(await mesh.secondsUntil('far', 'relay')).toBe(4);
  });

  test('ends that disagree on being watched drop their adjacency, and form none until they agree', async () => {
    const mesh = await formed(['gate/0 a/0']);
    mesh.configureRadio('gate/0', { watched: true });
    expect(await mesh.secondsUntil('a', null)).toBe(4);
    expect(await mesh.secondsUntil('a', 'gate')).toBeNull();
    mesh.configureRadio('a/0', { watched: true });
    expect(await mesh.secondsUntil('a', 'gate')).toBe(6);
  });

  test.each([[{ peers: [] }], [{ address: '10.64.9.0/31' }], [{ name: 'gone' }], [{ cost: 50 }]])(
    'a change to %j moves the route at once',
    async (change) => {
      const mesh = await formed(TRIANGLE, { watched: true });
      mesh.configureRadio('far/0', change);
      expect(await mesh.secondsUntil('far', 'relay')).toBe(0.25);
    },
  );

  test('a gateway that loses power cannot withdraw its default route, but one that loses the Internet can', async () => {
    const lines = ['gate1/0 a/0', 'a/1 b/0', 'b/1 gate2/0'];
    const [dark, offline] = [await formed(lines), await formed(lines)];
    dark.setPower('gate1', false);
    expect(await dark.secondsUntil('a', 'b')).toBe(4);
    offline.configure('gate1', { offersDefault: false });
    expect(await offline.secondsUntil('gate1', 'a')).toBe(0.25);
    expect(offline.parentOf('a')).toBe('b');
  });

  test('a scan that outlasts the dead interval costs the adjacency', async () => {
    const mesh = await formed(['gate/0 a/0']);
    mesh.card('a/0').scanning = true;
    expect(await mesh.secondsUntil('a', null)).toBe(4);
  });

  test.each([
    ['busy links', ['gate/0 a/0'], { multicastLoss: { share: 0.3, burst: 1 } }],
    ['a poor path', ['gate/0 a/0 -83'], {}],
  ])('lost hellos on %s break an adjacency unless it is watched', async (_, lines, extra) => {
    const secondsOut = async (watched: boolean) => {
      const mesh = await formed(lines, { watched, ...extra });
      await mesh.wait(40);
      let out = 0;
      mesh.afterSecond.push(() => (out += Number(!mesh.hasRoute('a'))));
      await mesh.wait(1000);
      return out;
    };
    expect(await secondsOut(false)).toBeGreaterThan(30);
    expect(await secondsOut(true)).toBe(0);
  });
});

describe('fallback routes', () => {
  /** `far` (10.255.0.2) shares a cell with `relay`, but no subnet. */
  async function unplanned(options = {}) {
    const mesh = await bareSite(['gate/0 relay/0', 'relay/1 far/0'], {}, options);
    mesh.configure('far', { interfaces: [] });
    await mesh.wait(20);
    const route = (from: string, to: string, prefix: string) => {
      const fallback = [{ prefix, interface: mesh.card(from).name, via: mesh.card(to).address }];
      mesh.configure(from.split('/')[0], { fallback });
    };
    return Object.assign(mesh, { route });
  }

  test('they work at once, but only when every hop knows the way back', async () => {
    const mesh = await unplanned();
    mesh.route('far/0', 'relay/1', '0.0.0.0/0');
    mesh.route('relay/1', 'far/0', '10.255.0.2/32');
    expect(await mesh.secondsUntil('far', 'relay')).toBeNull();
    mesh.route('gate/0', 'relay/0', '10.255.0.4/31');
    expect(await mesh.secondsUntil('far', 'relay')).toBeNull();
    mesh.route('gate/0', 'relay/0', '10.255.0.2/31');
    expect(await mesh.secondsUntil('far', 'relay')).toBe(0.25);
    mesh.route('relay/0', 'gate/0', '10.255.0.2/32');
    expect(await mesh.secondsUntil('far', null)).toBe(0.25);
    expect(mesh.parentOf('relay')).toBe('gate');
  });

  test('a fallback default outranks OSPF, even when its link is dead', async () => {
    const mesh = await formed(TRIANGLE);
    const fallback = [{ prefix: '0.0.0.0/0', interface: 'wlan1', via: mesh.card('relay/1').address }];
    mesh.configure('far', { fallback });
    expect(await mesh.secondsUntil('far', 'relay')).toBe(0.25);
    mesh.join('relay/1', 'elsewhere');
    await mesh.wait(60);
    expect(mesh.hasRoute('far')).toBe(false);
  });

  test("a wide fallback route that leads astray yields to OSPF's narrower one", async () => {
    const mesh = await formed(TRIANGLE);
    const astray = (prefix) => mesh.configure('gate', { fallback: [{ prefix, interface: 'wlan0', via: 'fe80::1' }] });
    astray('10.255.0.0/16');
    expect(await mesh.secondsUntil('far', null)).toBeNull();
    astray('10.255.0.1/32');
    expect(await mesh.secondsUntil('far', null)).toBe(0.25);
  });

  test('with native routing, the way back may be in the link state', async () => {
    const mesh = await unplanned({ set: ['modules.routing=native'] });
    const gate = { id: 1, prefixes: ['10.255.0.0/32'], offersDefault: true, links: [] };
    const relay = { id: 2, prefixes: ['10.255.0.1/32'], offersDefault: false, links: [] };
    mesh.route('relay/0', 'gate/0', '0.0.0.0/0');
    mesh.configure('gate', { topology: [gate, relay] });
    expect(await mesh.secondsUntil('relay', 'gate')).toBeNull();
    const links = [{ to: 2, cost: 10, interface: 'wlan0', via: '10.64.0.1' }];
    mesh.configure('gate', { topology: [{ ...gate, links }, relay] });
    expect(await mesh.secondsUntil('relay', 'gate')).toBe(0.25);
  });
});
