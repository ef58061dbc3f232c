// A rollout over virtual radios with SAE, in a network with identities.
import { afterAll, beforeAll, expect, test } from 'vitest';
import * as lab from './lab/index.mjs';
import { makePackages, scratchFolder } from './package/prepare.js';
import { laterRelease, withNodeIn } from './updates/releases.js';
import { installOn } from './updates/service.js';

const work = scratchFolder('updates');
const LONG = { timeout: 1_200_000 };
let vm, mesh, later;

beforeAll(async () => {
  const [whole] = await makePackages(`${work}/packages`, '--arch amd64 --format deb');
  const deb = await laterRelease(whole, '8.0.0', withNodeIn(`${work}/runtime`));
  later = await laterRelease(deb, '9.0.0');
  vm = await lab.bootVm({ radios: 2, cores: lab.ALL_CORES });
  mesh = new lab.Mesh(vm, { routing: 'native' });
  for (const name of ['gate', 'shed']) {
    await mesh.addNode(name, { gateway: name === 'gate' });
    await vm.air.setSignal(await mesh.addRadio(`${name}/wlan0`), -60);
  }
  await mesh.addPaths(['gate/wlan0', 'shed/wlan0']);
  await lab.enrol(mesh, '--country', 'NZ', '--encryption', 'sae', '--routing', 'native', '--channels', '36,149');
  await Promise.all(mesh.all.map((node) => installOn(node, deb)));
  await mesh.waitUntilConnected({ seconds: 240 });
  await lab.waitUntilSettled(mesh, mesh.nodes.gate, { quiet: 10 });
}, LONG.timeout);

afterAll(async () => {
  if (process.env.LAB_LOGS) console.log(await mesh?.describe());
  await vm?.close();
});

test('a release crosses an encrypted link, and both ends pass their trials', LONG, async () => {
  const { gate } = mesh.nodes;
  const flags = ['--key', lab.OPERATOR_KEY, '--trial', 120, '--wait', 900, '--json'];
  const { nodes } = await gate.json(['rooftop', 'update', 'publish', later, ...flags], { seconds: 1100 });
  expect(nodes.map(({ name, running, phase }) => `${name} ${running} ${phase}`)).toEqual([
    'shed 9.0.0-1 updated',
    'gate 9.0.0-1 updated',
  ]);
  await mesh.waitUntilConnected();
});
