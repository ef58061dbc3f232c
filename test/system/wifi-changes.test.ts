// What befalls the Wi-Fi of one running node: restarts, reloads, a card that comes and goes, and the public network.
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import * as lab from './lab/index.mjs';

const HOUSE = { name: 'shed', passphrase: 'sheep and goats' };
const KEY = '/run/lab/operator.key';
/** What is put here stands in for hostapd's programs. */
const STAND_INS = '/run/stand-ins';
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

const publish = (name) => node.rooftop('settings', 'publish', '--key', KEY, '--public-wifi', name);

async function reload(changes) {
  const starts = () => node.log.split('starts as gateway').length;
  const before = starts();
  await node.configure(changes);
  await node.run(['kill', '-HUP', `${node.agent.pid}`]);
  await until('the reload', () => starts() > before && node.snapshot());
}

beforeAll(async () => {
  vm = await lab.bootVm({ radios: 4 });
  const operator_key = (await vm.run(['rooftop', 'settings', 'keygen', KEY])).trim().split(' ').at(-1);
  mesh = new lab.Mesh(vm, { routing: 'native', config: { mesh: { operator_key } } });
  node = await mesh.addNode('shed', { gateway: true, config: { wifi: HOUSE } });
  node.environment = { PATH: `${STAND_INS}:${(await node.run('echo $PATH')).trim()}` };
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
  await phone.takeLease();
  await node.configure({ 'interface.wlan0': { channel: 11 } });
  node.startAgent();
  await onAir('wlan0', { channel: 11, house: 1 });
  await until('the phone to follow', async () => (await phone.status()).freq === '2462');
  expect(await phone.ping(lab.OUTSIDE, { seconds: 10 })).toBe(true);
  expect([await hostapd(), phone.joins]).toEqual([before, 1]);
});

test("the public Wi-Fi comes, moves, changes its name and goes, and the house's phone stays joined", async () => {
  await publish('Valley');
  await onAir('wlan0', { networks: ['house', 'public'] });
  await guest.join('Valley');
  await online(guest);
  expect((await node.run('iw dev')).match(/txpower 16\.00/g)).toHaveLength(2);
  await reload({ 'interface.wlan0': { channel: 6 } });
  await onAir('wlan0', { channel: 6, house: 1, guests: 1 });
  await online(guest);
  expect([(await guest.status()).freq, guest.joins]).toEqual(['2437', 1]);
  await publish('Hills');
  await guest.join('Hills');
  await publish('off');
  await onAir('wlan0', { networks: ['house'] });
  expect(await node.run('iw dev')).not.toContain('rt-aux');
  expect([await phone.ping(lab.OUTSIDE, { seconds: 10 }), phone.joins]).toEqual([true, 1]);
  await publish('Valley');
  await onAir('wlan0', { networks: ['house', 'public'] });
});

test('a hostapd that dies is started again, and so is one whose card comes back', async () => {
  await node.run(['kill', '-KILL', `${await hostapd()}`]);
  await until('a new start', () => node.log.includes('the hostapd of wlan0 has ended'));
  await onAir('wlan0', { networks: ['house', 'public'] });
  const move = async (from, to) => {
    const [pid] = (await vm.run(`ip netns pids ${to.namespace} | sort -n`)).split('\n');
    await from.run(`iw phy ${node.radios.wlan0.phy} set netns ${pid}`);
  };
  await move(node, printer);
  await until('the card to be missed', async () => !(await radios())[0].onAir);
  await move(printer, node);
  await onAir('wlan0', { networks: ['house', 'public'] });
  await phone.join(HOUSE.name, HOUSE);
  await online(phone);
});

test("a second radio takes 5 GHz, and joins the house's devices but not the guests", async () => {
  await reload({ 'interface.wlan1': { type: 'access' } });
  await onAir('wlan1', { networks: ['house', 'public'] });
  const [{ channel }] = (await radios()).slice(1);
  const frequencies = [5000 + 5 * channel];
  await guest.join(HOUSE.name, { ...HOUSE, frequencies });
  await online(guest);
  // A link-local address takes no route, so only the bridge can stop it.
  const [neighbour] = /fe80[^/]+/.exec(await phone.run('ip -6 address show wlan0'))!;
  expect([await guest.ping(`${neighbour}%wlan0`, { seconds: 10 }), phone.joins]).toEqual([true, 1]);
  await Promise.all([phone.join('Valley'), guest.join('Valley', { frequencies })]);
  await Promise.all([online(phone), online(guest)]);
  expect(await guest.ping(`${neighbour}%wlan0`, { seconds: 3 })).toBe(false);
});

test('a card without WPA3, a second network or announcements does what it can, and says what it cannot', async () => {
  // Virtual radios can do it all, so the refusals are put in front of the real programs.
  const standIn = (program, refusal) => `
    printf '%s\\n' '#!/bin/sh' '${refusal}' 'exec /usr/sbin/${program} "$@"' >${STAND_INS}/${program}
    chmod +x ${STAND_INS}/${program}`;
  await node.run(`mkdir ${STAND_INS}
    ${standIn('hostapd', 'grep -q SAE "${4#*:}" && exit 1')}
    ${standIn('hostapd_cli', 'case "$8" in ADD | CHAN_SWITCH) exec echo FAIL ;; esac')}`);
  await reload({ 'interface.wlan0': { channel: 1 }, 'interface.wlan1': { type: 'ignore' } });
  await onAir('wlan0', { channel: 1, networks: ['house'], lacks: ['wpa3', 'public'] });
  await phone.join(HOUSE.name, { ...HOUSE, security: 'wpa2', frequencies: [2412] });
  await online(phone);
  expect(await node.rooftop('status')).toMatch(/cannot do WPA3[^]*cannot carry the public Wi-Fi/);
  expect(await node.run('iw dev')).not.toContain('rt-aux');
});

test('when the last access radio goes, no bridge or hostapd is left, and the cable works on', async () => {
  await reload({
    'interface.wlan0': { type: 'radio', channel: null, gain: null },
    'interface.wlan1': { type: 'ignore' },
  });
  await until('the mesh to take the radio', async () => (await node.run('iw dev wlan0 info')).includes('mesh point'));
  await until('the cable', () => printer.ping(lab.OUTSIDE));
  expect(await node.run('ip link; ls /run/rooftop; iw dev')).not.toMatch(/rt-lan|hostapd|type AP|rt-aux/);
  expect((await node.snapshot()).local.wifi).toBeUndefined();
});
