// Revocation under SAE, by the operator's commands, on real daemons and virtual radios.
import { afterAll, beforeAll, expect, test } from 'vitest';
import * as lab from './lab/index.mjs';

const ROUTING = process.env.ROUTING ?? 'frr';
const SWITCHED = 'changing over to the new shared secret';
const STAYING = ['gate', 'relay', 'house'];
/** The relay's one radio carries the house, so it never leaves its cell to look for the cabin or the late node. */
const PATHS = [
  ['gate', 'relay'],
  ['gate', 'stolen'],
  ['relay', 'house'],
  ['relay', 'cabin'],
  ['relay', 'late'],
];
/** The agents bear with a neighbour for this long after a change of password. */
const LONGEST_SILENCE = 8;
const BRIDGED_FOR = 30;

let vm, mesh;

const peersOf = async (node) => (await node.run('iw dev wlan0 station dump')).match(/mesh plink:\s+ESTAB/g) ?? [];
const isTold = async (node) => (await node.snapshot()).warnings.some(({ message }) => /has revoked this/.test(message));

async function timed(what, action) {
  const started = performance.now();
  await action();
  console.log(`${what} after ${((performance.now() - started) / 1000).toFixed(0)} s`);
}

async function pingFromHouse() {
  const pings = await lab.startPinging(mesh.nodes.house, mesh.nodes.gate, { perSecond: 10 });
  await mesh.waitFor('answers to pings', () => pings.answers() > 3);
  return pings;
}

beforeAll(async () => {
  const names = [...new Set(PATHS.flat())];
  vm = await lab.bootVm({ radios: names.length, cores: lab.ALL_CORES });
  mesh = new lab.Mesh(vm, { routing: ROUTING });
  for (const name of names) {
    await mesh.addNode(name, { gateway: name === 'gate' });
    await vm.air.setSignal(await mesh.addRadio(`${name}/wlan0`), -60);
  }
  await mesh.addPaths(...PATHS.map((pair) => pair.map((name) => `${name}/wlan0`)));
  await lab.enrol(mesh, '--country', 'NZ', '--encryption', 'sae', '--routing', ROUTING, '--channels', '36,149');
  const early = names.filter((name) => name !== 'late');
  await mesh.start(early);
  await mesh.waitUntilConnected({ names: early, seconds: 240 });
  await lab.waitUntilSettled(mesh, mesh.nodes.gate, { names: early, quiet: 10 });
  await mesh.nodes.cabin.powerOff();
  await mesh.waitUntilConnected({ names: [...STAYING, 'stolen'] });
}, 600_000);

afterAll(async () => {
  if (process.env.LAB_LOGS) console.log(await mesh?.describe());
  await vm?.close();
});

test('a revoked node loses its link, and the others lose no ping', async () => {
  const { stolen } = mesh.nodes;
  expect(await peersOf(stolen)).toHaveLength(1);
  const pings = await pingFromHouse();
  await lab.order(mesh.nodes.gate, 'revoke', 'stolen');
  await mesh.waitFor('the secrets to change', () => STAYING.every((name) => mesh.nodes[name].log.includes(SWITCHED)));
  // Until the routing module's own routes have taken over again.
  await lab.sleep(BRIDGED_FOR + 5);
  const result = await pings.stop();
  console.log('Pings over two hops, ten a second, through the change of password:', result);
  expect(result.lost).toBe(0);
  expect(result.silence).toBeLessThan(LONGEST_SILENCE);
  expect(await peersOf(stolen)).toEqual([]);
});

test('it cannot link again, restarted or wiped, and does no harm by trying', async () => {
  const { gate, stolen } = mesh.nodes;
  const pings = await pingFromHouse();
  for (const wipe of ['true', 'rm -rf /var/lib/rooftop/*']) {
    await stolen.powerOff();
    await stolen.run(wipe);
    await stolen.start();
    // Once wiped, it can only have learnt that in the gateway's cell.
    await mesh.waitFor('it to know why', () => isTold(stolen), { seconds: 180, every: 2 });
    for (let looks = 0; looks < 10; looks++) {
      await lab.sleep(1);
      expect([(await peersOf(stolen)).length, (await peersOf(gate)).length]).toEqual([0, 1]);
    }
  }
  expect(await pings.stop()).toMatchObject({ lost: 0 });
});

test.for([
  ['a node that was off', 'cabin'],
  ['a node that joins with a code from before', 'late'],
])('%s catches up by itself', async ([what, name]) => {
  await mesh.nodes.stolen.powerOff();
  const pings = await pingFromHouse();
  await mesh.nodes[name].start();
  await timed(`${what} was in the mesh`, () => mesh.waitUntilConnected({ names: [...STAYING, name], seconds: 240 }));
  console.log('Pings meanwhile:', await pings.stop());
  expect(mesh.nodes[name].log).toContain(SWITCHED);
});
