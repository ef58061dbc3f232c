import { describe, expect, test } from 'vitest';
import { cellPrefix } from '../../../agent/protocol/names.js';
import { formatSavedState, parseSavedState } from '../../../agent/protocol/saved-state.js';
import { activity, findClash, watchRecovery } from '../../../bench/chaos/watch.js';
import { generateSite } from '../../../simulator/scenario/generate.js';
import { CHAIN, RING, settled, siteOf, SPARE_PATH, start, startingLate } from './sites.js';

async function expectRecovery(mesh, seconds) {
  const recovery = await watchRecovery(mesh, 150);
  expect(recovery.routedAfter).not.toBeNull();
  expect(recovery.routedAfter).toBeLessThanOrEqual(seconds);
  expect(recovery.longestBystanderOutage).toBeLessThanOrEqual(15);
  expect(recovery.renumbered).toEqual([]);
  expect(mesh.stranded()).toEqual([]);
}

describe.each([
  ['802.11s', []],
  ['ad-hoc', ['interface.wlan0.mode=adhoc', 'interface.wlan1.mode=adhoc']],
  ['native routing', ['modules.routing=native']],
])('with %s', (_name, set) => {
  test('a backup link takes over within 10 s', async () => {
    const mesh = await settled(siteOf(RING), { set });
    mesh.apply({ at: 0, cut: ['gate', 'a'] });
    await expectRecovery(mesh, 10);
  });

  test('a node without a backup finds another link within 90 s', async () => {
    const mesh = await settled(siteOf(SPARE_PATH), { set });
    mesh.setPower(mesh.parentOf('leaf')!, false);
    await expectRecovery(mesh, 90);
  });

  test('a new node joins radios that are all busy within 60 s', async () => {
    const mesh = await settled(startingLate(siteOf([...CHAIN, 'b/1 late/0']), 'late'), { set });
    mesh.setPower('late', true);
    await expectRecovery(mesh, 60);
  });

  test('after a power cut the saved plan is back within 20 s, with nothing written', async () => {
    const mesh = await settled(siteOf(RING), { set });
    const writes = mesh.hosts.map(({ tally }) => tally.writes);
    for (const on of [false, true]) for (const { name } of mesh.hosts) mesh.setPower(name, on);
    await expectRecovery(mesh, 20);
    expect(mesh.hosts.map(({ tally }) => tally.writes)).toEqual(writes);
  });

  test('restarting an agent interrupts no route and moves no radio', async () => {
    const mesh = await settled(siteOf(CHAIN), { set });
    const retunes = mesh.hosts.map(({ tally }) => tally.retunes);
    for (const name of ['a', 'gate']) {
      mesh.host(name).killAgent();
      await mesh.wait(1.5);
      mesh.host(name).startAgent();
      for (let step = 0; step < 120; step++) {
        await mesh.wait(0.25);
        expect(mesh.stranded()).toEqual([]);
      }
    }
    expect(mesh.hosts.map(({ tally }) => tally.retunes)).toEqual(retunes);
  });
});

test('an agent that says it is stopping may take 7 s to come back, and native routes stay', async () => {
  const mesh = await settled(siteOf(CHAIN), { set: ['modules.routing=native'] });
  const host = mesh.host('a');
  host.agent!.handle(host.now, { type: 'stopping' });
  host.drain();
  host.killAgent();
  for (let step = 0; step < 80; step++) {
    if (step === 28) host.startAgent();
    await mesh.wait(0.25);
    expect(mesh.stranded()).toEqual([]);
  }
});

test('a node that lost its state gets its addresses back', async () => {
  const mesh = await settled(siteOf(CHAIN));
  const { address, lan } = mesh.node('a');
  mesh.apply({ at: 0, up: 'a', wiped: true });
  await expectRecovery(mesh, 90);
  expect(mesh.node('a')).toMatchObject({ address, lan });
});

test('a gateway that loses its upstream withdraws its default route', async () => {
  const mesh = await settled(siteOf(['gate1/0 a/0', 'a/1 b/0', 'b/1 gate2/0']));
  mesh.host('gate1').setUpstream(false);
  await expectRecovery(mesh, 10);
  expect(mesh.host('gate1').network!.offersDefault).toBe(false);
  expect(['gate1', 'a', 'b'].map(mesh.parentOf)).toEqual(['a', 'b', 'gate2']);
});

describe('two parts that formed apart, with every radio in use', () => {
  async function apart(lines) {
    const mesh = await start(siteOf(lines), { seed: 3 });
    mesh.apply({ at: 0, cut: ['a', 'b'] });
    await mesh.wait(70);
    expect(mesh.viewFrom('a').nodes).toHaveLength(2);
    return mesh;
  }

  test('merge when one has no gateway', async () => {
    const mesh = await apart(['gate/0 a/0', 'c/0 b/0', 'a/0 b/0']);
    mesh.apply({ at: 0, mend: ['a', 'b'] });
    await expectRecovery(mesh, 90);
  });

  test('merge when both have one, and only one holder of a shared subnet renumbers', async () => {
    const mesh = await apart(['gate1/0 a/0', 'gate2/0 b/0', 'a/0 b/0']);
    const state = parseSavedState(mesh.host('b').disk!);
    const shared = (state.assignment!.lan = mesh.node('a').lan!);
    mesh.host('b').disk = formatSavedState(state);
    mesh.host('b').startAgent();
    await mesh.wait(1);
    mesh.apply({ at: 0, mend: ['a', 'b'] });
    const recovery = await watchRecovery(mesh, 900);
    expect(mesh.viewFrom('a').nodes.filter(({ online }) => online)).toHaveLength(4);
    expect(recovery.longestBystanderOutage).toBeLessThanOrEqual(15);
    expect(recovery.renumbered).toHaveLength(1);
    expect([mesh.node('a').lan, mesh.node('b').lan]).toContain(shared);
    expect(findClash(mesh)).toBeNull();
  });
});

test('a mesh that has lost its only gateway holds together, goes quiet, and takes the gateway back', async () => {
  const site = generateSite({ nodes: 16, seed: 7 });
  const gateway = site.nodes.find((node) => node.gateway)!.name;
  const mesh = await settled(site);
  mesh.setPower(gateway, false);
  await mesh.wait(900);
  const others = mesh.hosts.filter(({ powered }) => powered);
  const planned = others.filter(({ name }) => mesh.viewFrom(name).local.state === 'connected');
  // An idle radio that hears nothing is still reset now and then, in case it is why the gateway is gone.
  const inUse = planned.flatMap(({ cards }) => cards.filter(({ loaded }) => loaded));
  const retunes = () => inUse.map(({ moves }) => moves);
  const before = retunes();
  await mesh.wait(600);
  expect(planned.length).toBeGreaterThan(12);
  expect(inUse.length).toBeGreaterThan(12);
  expect(retunes()).toEqual(before);
  mesh.setPower(gateway, true);
  await expectRecovery(mesh, 90);
});

describe('when the planner dies', () => {
  test.each([0, 0.6, 1.2, 2, 3.5])('%d s after it proposed a plan, another finishes the job', async (delay) => {
    const mesh = await start(siteOf(['gate1/0 a/0', 'a/1 b/0', 'b/1 gate2/0', 'a/0 c/0']));
    await mesh.waitForLog(/^gate.: new plan, changing 5/);
    const planner = mesh.lines.findLast((line) => line.includes('new plan,'))!.split(':')[0];
    await mesh.wait(delay);
    mesh.setPower(planner, false);
    await expectRecovery(mesh, 90);
  });
});

test('a node that misses the switch is taken back in', async () => {
  const mesh = await start(siteOf(CHAIN));
  await mesh.waitForLog(/^gate: new plan, changing 4/);
  await mesh.wait(0.3);
  mesh.host('b').killAgent();
  await mesh.wait(25);
  mesh.host('b').startAgent();
  await expectRecovery(mesh, 90);
});

test.each(['refuses', 'ignores'])(
  'a driver that %s all channels but one ends up connected on that one',
  async (fault) => {
    const mesh = await start(siteOf(CHAIN, { channels: [36, 149, 165] }));
    for (const card of mesh.host('a').cards) for (const channel of [149, 165]) card.faults[fault].add(channel);
    await mesh.wait(1200);
    const before = activity(mesh);
    await mesh.wait(3600);
    expect(mesh.stranded()).toEqual([]);
    expect(mesh.node('a').radios.map(({ channel }) => channel)).toEqual([36, 36]);
    expect(activity(mesh)).toBe(before);
  },
);

describe('a flapping link', () => {
  async function flap(mesh, ends) {
    for (let times = 0; times < 8; times++) {
      mesh.apply({ at: 0, cut: ends });
      await mesh.wait(5.5);
      mesh.apply({ at: 0, mend: ends });
      await mesh.wait(20);
    }
  }

  test('is given up for a steady one', async () => {
    const mesh = await settled(siteOf(['gate/0 far/0', 'gate/1 relay/0 -72', 'relay/1 far/1 -72']));
    expect(mesh.parentOf('far')).toBe('gate');
    await flap(mesh, ['gate', 'far']);
    expect(mesh.parentOf('far')).toBe('relay');
  });

  test('is kept if it is the last', async () => {
    const mesh = await settled(siteOf(CHAIN));
    await flap(mesh, ['b', 'c']);
    expect(mesh.viewFrom('c').local.neighbours.map(({ state }) => state)).toEqual(['damped']);
    expect(mesh.stranded()).toEqual([]);
  });
});

test('a look-alike with our very prefix is visited less and less often', async () => {
  const essid = `${cellPrefix({ prefix: 'mesh-', domain: 'default' })}fake`;
  const foreign = [{ essid, mode: 'mesh', channel: 149, busy: 0, heardBy: { 'a/wlan0': -40 } }];
  const mesh = await start(startingLate(siteOf(['gate/0 a/0 -75'], { foreign }), 'gate'));
  const visits = () => mesh.lines.filter((line) => line.includes(`looking for the mesh in ${essid}`)).length;
  await mesh.wait(1800);
  const early = visits();
  await mesh.wait(1800);
  expect(early).toBeGreaterThan(2);
  expect(visits() - early).toBeLessThanOrEqual(1);
  expect(mesh.viewFrom('a').local.neighbours).toEqual([]);
  mesh.setPower('gate', true);
  await expectRecovery(mesh, 90);
});

test('a loaded radio is away scanning for less than a thousandth or two of its time', async () => {
  const mesh = await settled(siteOf(CHAIN));
  await mesh.wait(700);
  let away = 0;
  for (let step = 0; step < 30_000; step++) {
    await mesh.wait(0.01);
    if (mesh.host('a').cards[0].scanning) away++;
  }
  expect(away).toBeGreaterThan(0);
  expect(away / 30_000).toBeLessThan(0.002);
});

test.each([3_600_000, -3_600_000])('a clock that steps by %d ms changes nothing', async (step) => {
  const mesh = await settled(siteOf(CHAIN));
  const before = activity(mesh);
  for (const host of mesh.hosts) host.stepClock(step);
  await mesh.wait(300);
  expect(activity(mesh)).toBe(before);
  expect(mesh.lines.filter((line) => line.includes('out of reach'))).toEqual([]);
});

test.each([1, 2, 3])(
  'the only gateway returns to a mesh that has planned without it, and blames none of its paths (site %d)',
  async (seed) => {
    const site = generateSite({ nodes: 12, seed });
    const gateway = site.nodes.find((node) => node.gateway)!.name;
    const mesh = await settled(site, { seed });
    mesh.setPower(gateway, false);
    await mesh.wait(200);
    mesh.setPower(gateway, true);
    await mesh.wait(90);

    expect(mesh.stranded()).toEqual([]);
    const { paths } = JSON.parse(mesh.host(gateway).disk!).state;
    expect(paths.length).toBeGreaterThan(0);
    expect(paths.filter(({ failed }) => failed)).toEqual([]);
  },
);
