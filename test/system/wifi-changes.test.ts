// What befalls the Wi-Fi of one running node: restarts, reloads, a card that comes and goes, and the public network.
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import * as lab from './lab/index.mjs';

const HOUSE = { name: 'shed', passphrase: 'sheep and goats' };
let vm, mesh, node, phone, guest, printer;
const until = (what, check) => mesh.waitFor(what, check, { seconds: 120 });
const radios = async () => (await node.snapshot()).local.wifi.radios;
const onAir = (name, fields = {}) =>
  until(`${name} to serve`, async () => {
    expect((await radios()).find((radio) => radio.name === name)).toMatchObject({ onAir: true, ...fields });
    return true;
  });
const hostapd = async (radio = 'wlan0') => parseInt(await node.readFile(`/run/rooftop/hostapd-${radio}.pid`));
const online = (client, lease = () => client.takeLease()) =>
  until(`${client.name} to be online`, async () => (await lease()) && client.ping(lab.OUTSIDE));

async function reload(changes) {
  const starts = () => node.log.split('starts as gateway').length;
  const before = starts();
  await node.configure(changes);
  await node.run(['kill', '-HUP', `${node.agent.pid}`]);
  await until('the reload', () => starts() > before && node.snapshot());
}

beforeAll(async () => {
  vm = await lab.bootVm({ radios: 4 });
  mesh = new lab.Mesh(vm, { routing: 'native' });
  node = await mesh.addNode('shed', { gateway: true, config: { wifi: HOUSE } });
  await lab.addHomeRouter(node);
  await mesh.addRadio('shed/wlan0', { type: 'ignore', power: null });
  await mesh.addRadio('shed/wlan1', { type: 'ignore', power: null });
  phone = await lab.WifiClient.near(vm, 'phone', node.radios.wlan0);
  guest = await lab.WifiClient.near(vm, 'guest', node.radios.wlan0, node.radios.wlan1);
  printer = await mesh.addLanClient('shed');
  await mesh.start();
});
afterEach(async ({ task }) => {
  if (task.result?.state === 'fail') console.log(await mesh.describe());
});
afterAll(() => vm?.close());

test('a reload adds the Wi-Fi, and the cabled house keeps its address', async () => {
  await online(printer, () => lab.takeLease(printer));
  await reload({ 'interface.wlan0': { type: 'access', channel: 1, gain: 20 } });
  await onAir('wlan0', { channel: 1 });
  expect((await node.addresses()).map(({ dev }) => dev).sort()).toEqual(['lo', 'rt-lan', 'wan0']);
  // New Zealand allows 36 dBm with the antenna.
  expect(await node.run('iw dev wlan0 info')).toContain('txpower 16.00 dBm');
  expect(await printer.ping(lab.OUTSIDE, { seconds: 10 })).toBe(true);
  await phone.join(HOUSE.name, HOUSE);
  await online(phone);
  expect(await node.rooftop('status')).toMatch(/wlan0 +1 +1 device +off/);
  expect((await node.attempt(['rooftop', 'doctor'])).stdout).toContain('wlan0 serves Wi-Fi on channel 1.');
});

test('hostapd outlives a killed agent, takes a device meanwhile, and announces a new channel', async () => {
  const before = await hostapd();
  await node.agent.kill('SIGKILL');
  await phone.join(HOUSE.name, { ...HOUSE, security: 'wpa2' });
  await node.configure({ 'interface.wlan0': { channel: 11 } });
  node.startAgent();
  await onAir('wlan0', { channel: 11, house: 1 });
  await until('the phone to follow', async () => (await phone.status()).freq === '2462');
  expect(await phone.ping(lab.OUTSIDE, { seconds: 10 })).toBe(true);
  expect([await hostapd(), phone.joins]).toEqual([before, 1]);
});

test('a hostapd that dies is started again, and so is one whose card comes back', async () => {
  await node.run(['kill', '-KILL', `${await hostapd()}`]);
  await until('a new start', () => node.log.includes('the hostapd of wlan0 has ended'));
  await onAir('wlan0');
  const { phy } = node.radios.wlan0;
  await node.run(`iw phy ${phy} set netns name ${printer.namespace}`);
  await until('the card to be missed', async () => !(await radios())[0].onAir);
  await printer.run(`iw phy ${phy} set netns name ${node.namespace}`);
  await onAir('wlan0');
  await phone.join(HOUSE.name, HOUSE);
  await online(phone);
});

test('a second radio takes 5 GHz, and when both go no bridge, hostapd or limit is left', async () => {
  await reload({ 'interface.wlan1': { type: 'access' } });
  await onAir('wlan1');
  const [{ channel }] = (await radios()).slice(1);
  await guest.join(HOUSE.name, { ...HOUSE, frequencies: [5000 + 5 * channel] });
  await online(guest);
  expect(await guest.ping((await phone.addresses())[0].address, { seconds: 10 })).toBe(true);
  expect(phone.joins).toBe(1);

  await reload({
    'interface.wlan0': { type: 'radio', channel: null, gain: null },
    'interface.wlan1': { type: 'ignore' },
  });
  await until('the mesh to take the radio', async () => (await node.run('iw dev wlan0 info')).includes('mesh point'));
  await until('the cable', () => printer.ping(lab.OUTSIDE));
  expect(await node.run('ip link; ls /run/rooftop; iw dev')).not.toMatch(/rt-lan|hostapd|type AP|rt-aux/);
  expect((await node.snapshot()).local.wifi).toBeUndefined();
});
