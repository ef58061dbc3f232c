// Radios that come and go, on the real 802.11 stack. The tests share two nodes, and run in order.
import { afterAll, beforeAll, expect, test } from 'vitest';
import * as lab from './lab/index.mjs';

const CLONED_MAC = '02:11:22:33:44:55';
let vm, mesh, gate, shed;

beforeAll(async () => {
  vm = await lab.bootVm({ radios: 2, country: null });
  mesh = new lab.Mesh(vm, { routing: 'native' });
  gate = await mesh.addNode('gate', { gateway: true });
  shed = await mesh.addNode('shed');
  await mesh.addRadio('gate/wlan0');
  await gate.run(`ip link set wlan0 address ${CLONED_MAC}`);
  await mesh.start();
});
afterAll(() => vm?.close());

// The page answers without starting a process, which is slow under emulation.
const status = () => shed.json('busybox wget -qO- http://127.0.0.1:8080/api/snapshot');
const radioNames = async () => {
  const { nodes, self } = await status();
  return nodes.find((node) => node.id === self).radios.map((radio) => radio.name);
};

test("a radio that is plugged in later joins, with no config and with its neighbour's MAC address", async () => {
  await mesh.waitFor('the agent', status);
  expect(await radioNames()).toEqual([]);
  const radio = await vm.air.addRadio(null, 'wlan7');
  await vm.air.connect([mesh.radio('gate/wlan0'), radio]);
  await vm.run(`ip link set wlan7 address ${CLONED_MAC}; iw phy ${radio.phy} set netns name ${shed.namespace}`);
  await mesh.waitUntilConnected();
  expect(await vm.run('iw reg get')).toContain('country NZ');
});

test('rfkill is reported with its cure, and the radio comes back under a new name', async () => {
  const rfkill = (verb) => shed.run(`rfkill ${verb} $(cat /sys/class/ieee80211/phy1/rfkill*/index)`);
  await rfkill('block');
  await mesh.waitFor('a warning', async () => /rfkill unblock/.test(JSON.stringify((await status()).warnings)));
  await shed.run('ip link set wlan7 name wlx_usb');
  await rfkill('unblock');
  await mesh.waitFor('the new name', async () => (await radioNames()).join() === 'wlx_usb');
  await mesh.waitUntilConnected();
});

test('on this plain processor the dashboard names what it lacks, and makes no database', async () => {
  const { code, stderr } = await gate.attempt(['rooftop', 'dashboard', '--db', '/run/dashboard.db']);
  expect([code, await gate.file('existsSync', '/run/dashboard.db')]).toEqual([2, false]);
  expect(stderr).toContain('This processor lacks SSE4.1');
});
