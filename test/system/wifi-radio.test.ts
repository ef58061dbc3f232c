// Wi-Fi for house and guests, on the real 802.11 stack with the real hostapd: gate ── ridge ── shed, where the phones are.
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { generateOperatorKey, signSettings } from '../../agent/settings/document.js';
import { emptySettings, validateSettings } from '../../agent/settings/validate.js';
import { dashboardOn } from './daemon/dashboard.js';
import { fetchFrom, PORTAL, serveInternet, SITE, speedOf } from './daemon/guests.js';
import { note } from './daemon/load.js';
import * as lab from './lab/index.mjs';
import { launchBrowser } from './web/browser.js';
import { startPhone } from './web/phone.js';

const HOUSE = { name: 'Ñandú "shed"; #2', passphrase: " wool|id=7 \\$HOME; #'s " };
const inQuotes = (text) => `"${text.replaceAll('"', '""')}"`;
const PUBLIC = { name: 'Valley Free', limit: { down: 0.6, up: 0.3 }, splash: { text: 'Be kind.', next: SITE } };
const operator = generateOperatorKey();
let vm, mesh, ridge, shed, phone, laptop, printer, cabled, internet, guest, stranger;
const until = (what, check, options?) => mesh.waitFor(what, check, { seconds: 150, ...options });
const wifiOf = async (node) => (await node.snapshot()).local.wifi.radios[0];

beforeAll(async () => {
  vm = await lab.bootVm({ radios: 9, sse4: true });
  mesh = new lab.Mesh(vm, {
    routing: 'native',
    config: {
      mesh: { channels: '1, 6, 11', operator_key: Buffer.from(operator.publicKey).toString('hex') },
      firewall: { policy: 'closed' },
      web: { respondd: 'yes' },
    },
  });
  ({ internet } = await lab.addHomeRouter(await mesh.addNode('gate', { gateway: true })));
  const wifi = { name: inQuotes(HOUSE.name), passphrase: inQuotes(HOUSE.passphrase) };
  [ridge, shed] = [await mesh.addNode('ridge', { config: { wifi } }), await mesh.addNode('shed', { config: { wifi } })];
  for (const name of ['gate', 'ridge', 'shed']) await mesh.addRadio(`${name}/wlan0`);
  await mesh.addPaths(['gate/wlan0', 'ridge/wlan0'], ['ridge/wlan0', 'shed/wlan0']);
  await mesh.addRadio('ridge/wlan1', { type: 'access' });
  await lab.uninstall(ridge, 'hostapd');
  const access = await mesh.addRadio('shed/wlan1', { type: 'access', power: 12 });
  phone = await lab.WifiClient.near(vm, 'phone', access);
  laptop = await lab.WifiClient.near(vm, 'laptop', access);
  guest = await lab.WifiClient.near(vm, 'guest', access);
  stranger = await lab.WifiClient.near(vm, 'stranger', access);
  [printer, cabled] = [await mesh.addLanClient('shed'), await mesh.addLanClient('ridge')];
  await mesh.start();
});
afterEach(async ({ task }) => {
  if (task.result?.state === 'fail' || process.env.LAB_LOGS) console.log(await mesh.describe());
});
afterAll(() => vm?.close());

test('a WPA3 phone and a WPA2 laptop join the house, and are online through two hops', async () => {
  await until('a plan', async () => (await shed.snapshot()).nodes.find(({ name }) => name === 'shed').hops === 2);
  await until('the Wi-Fi', async () => (await wifiOf(shed)).onAir);
  const lease = (take) => until('a lease from the plan', async () => /^10\..*/.exec(await take())?.[0]);
  await phone.join(HOUSE.name, { passphrase: HOUSE.passphrase });
  await laptop.join(HOUSE.name, { passphrase: HOUSE.passphrase, security: 'wpa2' });
  const addresses = [
    await lease(() => phone.takeLease()),
    await lease(() => laptop.takeLease()),
    await lease(() => lab.takeLease(printer)),
  ];
  for (const client of [phone, laptop]) {
    await until(`${client.name} to be online`, async () => (await client.ping(lab.OUTSIDE)) && lab.resolves(client));
  }
  expect([(await phone.status()).key_mgmt, (await laptop.status()).key_mgmt]).toEqual(['SAE', 'WPA2-PSK']);
  expect(await mesh.nextHops()).toMatchObject({ shed: { to: 'ridge/wlan0' }, ridge: { to: 'gate/wlan0' } });
  for (const address of addresses.slice(1)) expect(await phone.ping(address, { seconds: 10 })).toBe(true);
  expect(await wifiOf(shed)).toMatchObject({ name: 'wlan1', onAir: true, house: 2 });
  expect(await shed.run('iw dev wlan1 info')).toContain('txpower 12.00 dBm');
  expect(shed.log + JSON.stringify(await shed.snapshot())).not.toContain('wool');
});

test('without hostapd a node says so, and its links and its cabled house run on', async () => {
  const warning = 'no Wi-Fi on wlan1: hostapd is not installed; install it (apt install hostapd)';
  expect(ridge.log).toContain(warning);
  expect((await shed.snapshot()).warnings.map(({ message }) => message).join()).toContain(warning);
  expect(await wifiOf(ridge)).toMatchObject({ onAir: false, channel: null });
  await until('the cabled house', async () => (await lab.takeLease(cabled)) && cabled.ping(lab.OUTSIDE));
});

test('a guest is held, accepts in a browser, is online within its limit, and reaches nobody', async (context) => {
  const settings = validateSettings({ ...emptySettings(), serial: 1, publicWifi: PUBLIC });
  const document = Buffer.from(signSettings(settings, operator.privateKey)).toString('base64');
  await mesh.node('gate').ask({ op: 'publish-settings', document });
  const [browser] = await Promise.all([launchBrowser(), serveInternet(internet)]);
  context.onTestFinished(() => browser.close());
  await until('the public Wi-Fi', async () => (await wifiOf(shed)).networks.includes('public'));
  await Promise.all([guest, stranger].map((client) => client.join(PUBLIC.name)));
  const handset = await startPhone(guest, 'wlan0');
  const [, other] = await Promise.all([
    until('a lease', handset.address),
    until('a lease', () => stranger.takeLease()),
  ]);

  const home = `http://${PORTAL}/`;
  await until('the redirect', async () => (await handset.ask(`${SITE}generate_204`)).headers.location === home);
  expect((await fetchFrom(guest, `http://${lab.OUTSIDE}:443/`, '-m', '20')).code).toBe(7);
  const { page, problems } = await handset.open(browser, SITE, {}, [home, SITE]);
  expect(await page.locator('.text').innerText()).toBe(PUBLIC.splash.text);
  await page.getByRole('button').click();
  await page.getByText('The Internet').waitFor();
  expect(problems()).toEqual([]);
  expect((await shed.snapshot()).local).toMatchObject({ guests: { admitted: 1 }, wifi: { radios: [{ guests: 2 }] } });

  for (const [direction, limit] of Object.entries(PUBLIC.limit)) {
    const mbits = await speedOf(guest, direction);
    note(`guest ${direction}`, { kbits: 1000 * mbits });
    expect(mbits / limit, direction).toBeGreaterThan(0.5);
    expect(mbits / limit, direction).toBeLessThan(1.2);
  }
  // The relay has no rule for guests, and yet sends their packets both ways in Wi-Fi's background class.
  const background = [...(await ridge.run('iw dev wlan0 station dump -v')).matchAll(/MSDU:[^]*?^\s+1\s+\d+\s+(\d+)/gm)];
  expect(background.map(([, sent]) => Number(sent) > 50)).toEqual([true, true]);

  const [[{ address: inHouse }], node] = [await printer.addresses(), await shed.address()];
  expect(await Promise.all([inHouse, node].map((each) => phone.ping(each, { seconds: 10 })))).toEqual([true, true]);
  expect(await Promise.all([inHouse, node, other].map((each) => guest.ping(each)))).toEqual([false, false, false]);
  const hears = async (address) => (await guest.attempt(`busybox arping -f -w2 -I wlan0 ${address}`)).code === 0;
  expect(await Promise.all([PORTAL, other].map(hears))).toEqual([true, false]);
  expect(await stranger.ping(lab.OUTSIDE)).toBe(false);
});

test("the house's devices and the guests are counted in respondd, and in another node's Meshviewer export", async () => {
  const ask = ['node', `${lab.REPOSITORY}/test/fixtures/web/ask-respondd.mjs`, 'ff02::2:1001%wlan0', 'statistics'];
  const counts = await until('an answer with devices on Wi-Fi', async () =>
    (await ridge.json(ask)).map((text) => JSON.parse(atob(text)).clients).find((clients) => clients?.wifi > 0),
  );
  expect(counts).toEqual({ total: 5, wifi: 4, wifi24: 4, wifi5: 0 });
  // The export leaves out the counts of a node that takes over 3 s to answer, as an emulated one may.
  const exported = await until("the shed's counts", async () => {
    const { nodes } = JSON.parse(await mesh.node('gate').rooftop('graph', '--format', 'meshviewer'));
    return nodes.find((node) => node.hostname === 'shed' && 'clients' in node);
  });
  expect(exported).toMatchObject({ clients: 5, clients_wifi24: 4, clients_other: 1 });
});

test("a dashboard on the gateway keeps those counts, and the guests' traffic, in its history", async (context) => {
  const { call, stop } = await dashboardOn(mesh.node('gate'), '--poll', '3');
  context.onTestFinished(stop);
  const history = `nodes/${(await shed.snapshot()).self}/history`;
  const { devices, guests } = await until("the guests' traffic", async () => {
    await fetchFrom(guest, SITE, '-m', '20');
    const columns = await call(history);
    return Math.max(...columns.guestsDown) > 0 && columns;
  });
  expect([devices, guests].map((column) => column.findLast((count) => count !== null))).toEqual([3, 2]);
  expect((await call('clients')).nodes[0]).toMatchObject({ name: 'shed', clients: { house: 3, guests: 2 } });
});

test("the house's channel is clear of the links, and its devices have never been thrown off", async () => {
  const { channel } = await until('a channel of its own', async () => {
    const [[link], wifi] = [await shed.channelsOf('wlan0'), await wifiOf(shed)];
    return wifi.channel !== link && (await shed.channelsOf('wlan1'))[0] === wifi.channel && wifi;
  });
  const [gate] = mesh.all;
  const seen = async () => (await gate.snapshot()).nodes.find(({ name }) => name === 'shed').access[0].channel;
  await until('the gateway to know the channel', async () => (await seen()) === channel);
  expect(await phone.ping(lab.OUTSIDE, { seconds: 10 })).toBe(true);
  for (const { joins, supplicant } of [phone, laptop]) expect(joins, supplicant.output).toBe(1);
});

test('doctor takes the bridges and the wall for its own', async () => {
  const { findings } = JSON.parse((await shed.attempt(['rooftop', 'doctor', '--json'])).stdout);
  const ours = findings.filter(({ check }) => ['pool', 'firewall', 'wifi'].includes(check));
  expect(
    ours.map(({ status }) => status),
    JSON.stringify(ours),
  ).toEqual(['ok', 'ok', 'ok']);
});
