// Relays that are set up, have no LAN port and hear nobody. They wait three real minutes, so this is a long test.
import { afterAll, beforeAll, expect, test } from 'vitest';
import * as lab from './lab/index.mjs';
import { joinSetupWifi, PASSWORD } from './web/phone.js';

let vm, mesh;
const offerOf = (node) => /Wi-Fi (rooftop-setup-\w+) is on wlan0/.exec(node.log)?.[1];
const until = (what, check) => mesh.waitFor(what, check, { seconds: 120 });

beforeAll(async () => {
  vm = await lab.bootVm({ radios: 5, cores: lab.ALL_CORES });
  mesh = new lab.Mesh(vm, { routing: 'native', config: { mesh: { channels: '1, 6, 11', encryption: 'sae' } } });
  for (const name of ['gate', 'patient', 'killed', 'plain']) {
    const node = await mesh.addNode(name, { gateway: name === 'gate' });
    await vm.air.setSignal(await mesh.addRadio(`${name}/wlan0`), -55);
    if (name === 'patient' || name === 'killed') await node.run('rooftop password', { input: PASSWORD });
  }
  await mesh.start(['patient', 'killed', 'plain']);
  const { patient, killed } = mesh.nodes;
  await mesh.waitFor('the set-up Wi-Fi', () => offerOf(patient) && offerOf(killed), { seconds: 330 });
});
afterAll(() => vm?.close());

test('a lonely relay with a password offers its page to an older phone, and one without keeps its radio', async () => {
  const box = await lab.Box.create(vm, 'phone');
  await vm.air.connect([mesh.radio('killed/wlan0'), await vm.air.addRadio(box, 'wlan0')]);
  const phone = await joinSetupWifi(box, offerOf(mesh.nodes.killed), false);
  await phone.waitForPage(() => mesh.describe());
  const { token } = await phone.call('login', { password: PASSWORD });
  const headers = { authorization: `Bearer ${token}` };
  expect(await phone.call('state', {}, headers)).toMatchObject({ node: { name: 'killed', lent: 'wlan0' } });
  const { findings } = await phone.call('doctor', {}, headers);
  expect(findings.filter(({ status }) => status === 'problem')).toEqual([]);
  expect(await mesh.nodes.plain.run('iw dev wlan0 info')).toContain('type mesh point');
  await box.killAll();
});

test('with no phone on it, the Wi-Fi gives way as soon as the mesh comes up', async () => {
  await mesh.addPaths(['patient/wlan0', 'gate/wlan0']);
  await mesh.start(['gate']);
  await until('the relay to be online', () => mesh.nodes.patient.ping(lab.OUTSIDE));
  expect(mesh.nodes.patient.log).toContain('the set-up Wi-Fi on wlan0 is over');
});

test('an agent that is killed while the Wi-Fi is on gets its radio back at the next start', async () => {
  const { killed } = mesh.nodes;
  killed.agent.signal('SIGKILL');
  await until('its end', async () => (await killed.attempt(`kill -0 ${killed.agent.pid}`)).code !== 0);
  expect(await killed.run('nft list tables')).toContain('rooftop_setup');
  await mesh.addPaths(['killed/wlan0', 'gate/wlan0']);
  killed.startAgent();
  await until('the relay to be online', () => killed.ping(lab.OUTSIDE));
  expect(await killed.run('nft list tables; ip -4 -o address; ls /run/rooftop')).not.toMatch(
    /rooftop_setup|172\.27|setup-.*pid/,
  );
});
