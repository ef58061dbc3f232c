// Wide cells and upgrades, with real daemons on the real 802.11 stack.
import { afterAll, beforeAll, expect, test } from 'vitest';
import * as lab from './lab/index.mjs';

let vm, released;
beforeAll(async () => {
  [vm, released] = await Promise.all([
    lab.bootVm({ radios: 8, country: null, cores: lab.ALL_CORES }),
    lab.releasedProgram('b4e639b'),
  ]);
});
afterAll(() => vm?.close());

async function pair(context, options, radio) {
  const mesh = new lab.Mesh(vm, { routing: 'native', ...options });
  mesh.endWith(context);
  for (const name of ['gate', 'shed']) {
    await mesh.addNode(name, { gateway: name === 'gate' });
    await vm.air.setSignal(await mesh.addRadio(`${name}/wlan0`, radio), -50);
  }
  await mesh.addPaths(['gate/wlan0', 'shed/wlan0']);
  return mesh;
}

test.concurrent.for(['none', 'sae'])(
  'a link of 80 MHz carries traffic, with encryption %s',
  async (encryption, context) => {
    const config = { mesh: { encryption, channels: '36-48, 149-165' } };
    const mesh = await pair(context, { config }, { band: 5, gain: 24, width: 80, rts: 'yes' });
    await mesh.start();
    await mesh.waitUntilConnected();
    const { shed } = mesh.nodes;
    const { channel, width, power } = (await lab.radioStates(mesh))['shed/wlan0'];
    expect([width, power]).toEqual([80, channel < 100 ? 6 : 12]);
    expect(await shed.run(`iw phy ${mesh.radio('shed/wlan0').phy} info`)).toMatch(/RTS threshold/);
    const ping = ['ping', '-c', '100', '-i', '0.02', '-s', '1400', '-w', '60', '-I', await shed.address(), lab.OUTSIDE];
    // Rate control tries narrower rates too before it settles.
    await mesh.waitFor(
      'frames of 80 MHz',
      async () => {
        await shed.run(ping);
        return /tx bitrate:.*80MHz/.test(await shed.run('iw dev wlan0 station dump'));
      },
      { seconds: 90 },
    );
  },
);

test.concurrent('an upgraded node with its old config keeps its link to a released one', async (context) => {
  const mesh = await pair(context, { roof: false }, { band: 5 });
  const { gate, shed } = mesh.nodes;
  const present = shed.program;
  gate.program = shed.program = released;
  await mesh.start();
  await mesh.waitUntilConnected();
  await lab.waitUntilSettled(mesh, gate, { quiet: 10 });
  const before = await lab.radioStates(mesh);
  const pings = await lab.startPinging(shed, lab.OUTSIDE, { perSecond: 5 });
  await shed.agent.kill('SIGTERM');
  shed.program = present;
  shed.startAgent();
  const warning = /shed: wlan0 may be breaking the rules.* NZ allows.*placement = outdoor/;
  await mesh.waitFor('the warning, at the released node', async () =>
    warning.test(JSON.stringify((await gate.snapshot()).warnings)),
  );
  await lab.sleep(25);
  expect((await pings.stop()).silence).toBeLessThan(10);
  expect(await lab.radioStates(mesh)).toEqual(before);
  expect(shed.agent.output).not.toMatch(/switching to a new plan/);
});

test.concurrent('a node that states its roof meets elsewhere, and a released one still finds it', async (context) => {
  const mesh = await pair(context, { roof: false }, { band: 5 });
  const { gate, shed } = mesh.nodes;
  await gate.configure({ node: { placement: 'outdoor', gain: 16 } });
  shed.program = released;
  await mesh.start();
  await mesh.waitUntilConnected({ seconds: 240 });
  expect([gate.log, shed.log]).toEqual([
    expect.stringMatching(/meet on channel 149/),
    expect.stringMatching(/meet on channel 36/),
  ]);
});
