// Real daemons under Germany's rules. Each radar check takes a real minute, so this has a script of its own.
import { afterAll, beforeAll, expect, test } from 'vitest';
import * as lab from './lab/index.mjs';

const GAINS = { 'gate/wlan0': 16, 'relay/wlan0': 19, 'relay/wlan1': 14, 'shed/wlan0': 23 };
/** In dBm EIRP, on the only channels that these antennas may use outdoors. */
const LIMIT = 26;

let vm;
beforeAll(async () => void (vm = await lab.bootVm({ radios: 8, country: null, cores: lab.ALL_CORES })));
afterAll(() => vm?.close());

// One kernel knows of radar for all its radios, so the two meshes have different radar channels.
test.concurrent.for([
  ['none', '36-48, 100-112, 149-165'],
  ['sae', '36-48, 116, 132-140, 149-165'],
])(
  'with encryption %s, a mesh forms on radar channels, and leaves one on radar',
  { timeout: 600_000 },
  async ([encryption, channels], context) => {
    const mesh = new lab.Mesh(vm, { routing: 'native', config: { mesh: { country: 'DE', encryption, channels } } });
    mesh.endWith(context);
    for (const name of ['gate', 'relay', 'shed']) await mesh.addNode(name, { gateway: name === 'gate' });
    for (const [radio, gain] of Object.entries(GAINS))
      await vm.air.setSignal(await mesh.addRadio(radio, { band: 5, gain }), -50);
    await mesh.addPaths(['gate/wlan0', 'relay/wlan0'], ['relay/wlan1', 'shed/wlan0']);
    const lookAtRadios = async () => {
      const states = await lab.radioStates(mesh);
      for (const [radio, { sending, channel, power }] of Object.entries<any>(states)) {
        if (sending)
          context.expect([radio, channel >= 100 && channel <= 140, power]).toEqual([radio, true, LIMIT - GAINS[radio]]);
      }
      return states;
    };
    const { gate, relay, shed } = mesh.nodes;

    const startedAt = performance.now();
    await mesh.start();
    const hasPlan = async () =>
      (await shed.snapshot().catch(() => null))?.nodes.filter(({ hops }) => hops !== null).length === 3;
    while (!(await hasPlan())) {
      context.expect(performance.now() - startedAt).toBeLessThan(300_000);
      await lookAtRadios();
      await lab.sleep(4);
    }
    await mesh.waitUntilConnected({ seconds: 120 });
    const formedIn = (performance.now() - startedAt) / 1000;
    const { channel } = (await lookAtRadios())['gate/wlan0'];
    context.expect(await relay.rooftop('status')).toMatch(/wlan0: 7 dBm of at most 7.*\n.*DE allows 26 dBm EIRP/);
    context.expect(await relay.rooftop('doctor')).toMatch(/wlan0.* 7 dBm.*DE allows 26 dBm EIRP/);

    const pings = await lab.startPinging(shed, lab.OUTSIDE, { perSecond: 2 });
    await mesh.waitFor('answers to pings', () => pings.answers() > 10);
    const radarAt = performance.now();
    await vm.air.simulateRadar(mesh.radio('relay/wlan0'));
    const hasLeft = async (node) => !(await node.channelsOf('wlan0')).includes(channel);
    await mesh.waitFor('both ends to leave', async () => (await hasLeft(relay)) && (await hasLeft(gate)), {
      seconds: 10,
    });
    const leftIn = (performance.now() - radarAt) / 1000;
    const answered = pings.answers();
    await mesh.waitFor('answers again', () => pings.answers() > answered + 4, { seconds: 120 });
    const { silence } = await pings.stop();
    console.log(
      `${encryption}: formed in ${formedIn.toFixed(0)} s, left in ${leftIn.toFixed(1)} s, silent for ${silence.toFixed(1)} s`,
    );
    expect(leftIn).toBeLessThan(10);
    expect(silence).toBeLessThan(90);
    expect((await lookAtRadios())['gate/wlan0'].channel).not.toBe(channel);
  },
);
