// Ten minutes on virtual radios: every signal moves, and one relay loses its power once a minute.
import { afterAll, beforeAll, expect, test } from 'vitest';
import * as lab from './lab/index.mjs';

const MINUTES = 10;
const SECONDS_OFF = 15;
const MOST_LOST = 0.02;

/** `behind` starts on the relay, and has a weaker way round it. A plan may start `detour` there too, but not `aside`. */
const PATHS = [
  ['gate/wlan0', 'relay/wlan0', -55],
  ['relay/wlan1', 'behind/wlan0', -55],
  ['gate/wlan1', 'detour/wlan0', -62],
  ['detour/wlan1', 'behind/wlan1', -72],
  ['gate/wlan1', 'aside/wlan0', -66],
] as const;
const BYSTANDERS = ['behind', 'detour', 'aside'];
const RADIOS = [...new Set(PATHS.flatMap(([a, b]) => [a, b]))];

const site = {
  country: 'NZ',
  channels: [36, 40, 44, 48, 149, 153],
  nodes: ['gate', 'relay', ...BYSTANDERS].map((name) => ({
    name,
    gateway: name === 'gate',
    radios: RADIOS.filter((radio) => radio.startsWith(`${name}/`)).map((radio) => ({
      name: radio.split('/')[1],
      band: '5',
      // A virtual radio can be made to seem at most 100 dB weaker than its power.
      power: 10,
    })),
  })),
  paths: PATHS.map(([a, b, rssi]) => ({ a, b, rssi })),
};

/** In dB: gusts of a few seconds on a slow swell, out of step from radio to radio, and a shower that passes over all. */
function fade(radio: number, seconds: number): number {
  const wave = (period) => Math.sin((2 * Math.PI * seconds) / period + 2.4 * radio);
  const shower = Math.exp(-(((seconds - 30 * MINUTES) / 60) ** 2));
  return 3 * wave(7 + radio) + 4 * wave(83 + 11 * radio) - 6 * shower;
}

let vm;
beforeAll(async () => {
  vm = await lab.bootVm({ radios: lab.radiosFor(site), cores: lab.ALL_CORES });
});
afterAll(() => vm?.close());

async function moveSignals(mesh, clock) {
  const calm = RADIOS.map((radio) =>
    Math.max(...site.paths.filter(({ a, b }) => a === radio || b === radio).map(({ rssi }) => rssi)),
  );
  while (clock() < 60 * MINUTES) {
    for (const [index, radio] of RADIOS.entries())
      await vm.air.setSignal(mesh.radio(radio), calm[index] + fade(index, clock()));
    await lab.sleep(2);
  }
}

/** Gives how many of its boots got as far as rejoining the mesh. */
async function rebootEachMinute(mesh, clock) {
  const { relay } = mesh.nodes;
  const paths = site.paths
    .filter(({ a, b }) => `${a} ${b}`.includes('relay'))
    .map(({ a, b }) => [mesh.radio(a), mesh.radio(b)]);
  const until = (seconds) => lab.sleep(Math.max(0, seconds - clock()));
  let rejoined = 0;
  for (let minute = 0; minute < MINUTES; minute++) {
    // A card that is taken down says goodbye to its peers, and one without power does not.
    await vm.air.disconnect(...paths);
    await relay.powerOff();
    await vm.air.connect(...paths);
    await until(60 * minute + SECONDS_OFF);
    await relay.start();
    await until(60 * minute + 58);
    // Its neighbours at this moment would not tell: a plan for it may just be moving its radios.
    if (/ in reach: .*gate/.test(relay.agent.output)) rejoined++;
    await until(60 * minute + 60);
  }
  return rejoined;
}

test(
  'bystanders lose under 2% of their pings to weather and a relay in a reboot loop',
  { timeout: 1_200_000 },
  async (context) => {
    const mesh = await lab.scenarioMesh(vm, site, { routing: process.env.LAB_ROUTING ?? 'frr' });
    mesh.endWith(context);
    await mesh.start();
    await mesh.waitUntilConnected({ seconds: 240 });
    await lab.waitUntilSettled(mesh, mesh.nodes.gate, { quiet: 30 });
    await mesh.waitUntilConnected();
    expect((await mesh.nextHops()).behind.to).toBe('relay/wlan1');

    const options = { perSecond: 5, seconds: 60 * (MINUTES + 2) };
    const pings = await Promise.all(BYSTANDERS.map((name) => lab.startPinging(mesh.nodes[name], lab.OUTSIDE, options)));
    await mesh.waitFor('answers to pings', () => pings.every((each) => each.answers() > 0));
    const began = performance.now();
    const clock = () => (performance.now() - began) / 1000;
    const [rejoined] = await Promise.all([rebootEachMinute(mesh, clock), moveSignals(mesh, clock)]);

    const results = await Promise.all(pings.map((each) => each.stop()));
    const lines = results.map(({ sent, lost, silence }, index) => {
      const share = ((100 * lost) / sent).toFixed(2);
      return `${BYSTANDERS[index]} lost ${lost} of ${sent} pings (${share}%); its longest silence was ${silence.toFixed(1)} s`;
    });
    console.log([...lines, `The relay rejoined after ${rejoined} of ${MINUTES} boots.`].join('\n'));
    expect(rejoined).toBe(MINUTES);
    for (const { sent, lost } of results) expect(lost / sent).toBeLessThan(MOST_LOST);
  },
);
