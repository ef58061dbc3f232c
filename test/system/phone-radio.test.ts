// An installer with only a phone, on the real 802.11 stack. The tests share a gateway, and run in order.
import { afterAll, beforeAll, expect, test } from 'vitest';
import * as lab from './lab/index.mjs';
import { launchBrowser, overflows, screenshot } from './web/browser.js';
import { joinSetupWifi, notePitches, PAGE, PASSWORD, startPhone } from './web/phone.js';

let vm, browser, mesh, gate, code;

beforeAll(async () => {
  [vm, browser] = await Promise.all([lab.bootVm({ radios: 4 }), launchBrowser()]);
  const config = { mesh: { domain: 'valley', channels: '1, 6, 11, 149, 153' } };
  mesh = new lab.Mesh(vm, { routing: 'native', config });
  gate = await mesh.addNode('gate', { gateway: true });
  await mesh.addRadio('gate/wlan0');
  await lab.addHomeRouter(gate);
  code = (await gate.rooftop('init', '--show-code')).trim();
  await gate.start();
});
afterAll(() => Promise.all([vm?.close(), browser?.close()]));

const until = (what, check, options?) => mesh.waitFor(what, check, { seconds: 150, ...options });
const press = (page, name) => page.getByRole('button', { name, exact: true }).click();
const reading = async (page) => Number((await page.getByRole('meter').getAttribute('aria-valuenow')) ?? NaN);

async function turnAntenna(page, dBm) {
  await vm.air.setSignal(mesh.radio('gate/wlan0'), dBm);
  await until(`the meter to show ${dBm}`, async () => Math.abs((await reading(page)) - dBm) <= 1, {
    every: 0.3,
  });
}

async function look(page, name) {
  expect([name, await overflows(page)]).toEqual([name, false]);
  await screenshot(page, `phone-${name}`);
}

test('a blank node is set up and aimed from a phone, which ends up online through the mesh', async () => {
  const shed = await mesh.addBlankNode('shed');
  shed.radios.wlan0 = await vm.air.addRadio(shed, 'wlan0');
  const box = await lab.Box.create(vm, 'phone');
  await lab.addWire(vm, [shed, 'eth0'], [box, 'eth0']);
  await shed.run('ip link set eth0 down');
  await shed.start();
  const phone = await startPhone(box);
  await phone.waitForPage(() => mesh.describe());

  const { page, problems } = await phone.open(browser, `${PAGE}#join=${code}`);
  expect(await page.getByLabel('Join code').inputValue()).toBe(code);
  expect(page.url()).toBe(`${PAGE}#setup`);
  await look(page, 'network');
  await press(page, 'Next');
  await page.getByLabel('Name').fill('wool <shed>');
  expect(await page.getByLabel('Country').inputValue()).toBe('NZ');
  await look(page, 'node');
  await press(page, 'Next');
  await page.getByLabel('Gain of the antenna on wlan0').fill('160');
  await press(page, 'Next');
  expect(await page.getByRole('alert').textContent()).toContain('from -5 to 40');
  await look(page, 'antennas');
  await page.getByLabel('Gain of the antenna on wlan0').fill('16');
  await press(page, 'Next');
  expect(await page.getByLabel('What is plugged into eth0?').inputValue()).toBe('lan');
  await look(page, 'cables');
  await press(page, 'Next');
  await page.getByLabel('Set-up password').fill(PASSWORD);
  await press(page, 'Save and start');
  await page.getByRole('link', { name: 'Aim the antennas' }).click();

  // The antenna points nowhere yet, so the node has no plan, and still its page is there.
  await page.getByRole('heading', { name: 'wool <shed>' }).waitFor();
  await page.getByText('Nothing is heard yet').waitFor();
  const early = await phone.address();
  expect(early).toMatch(/^172\.27\./);
  await page.evaluate(notePitches);
  await press(page, 'Tone');
  await vm.air.setSignal(mesh.radio('gate/wlan0'), -78);
  await mesh.addPaths(['shed/wlan0', 'gate/wlan0']);
  await page.locator('.who', { hasText: /^gate$/ }).waitFor();
  await turnAntenna(page, -78);
  await press(page, 'Reset peak');
  const low = await page.evaluate('pitches.at(-1)');
  await turnAntenna(page, -55);
  expect((await page.evaluate('pitches.at(-1)')) / low).toBeGreaterThan(3);
  await turnAntenna(page, -62);
  await page.getByText(/^Peak -5[456] dBm$/).waitFor();
  await look(page, 'aim');

  await page.getByRole('link', { name: 'Status' }).click();
  await page.getByText('It reaches the Internet through gate.').waitFor();
  await page
    .getByRole('listitem')
    .filter({ hasText: /^gatewlan0, -6\d dBm$/ })
    .waitFor();
  await look(page, 'status');
  await until('the phone to be online', async () => (await box.ping(lab.OUTSIDE)) && lab.resolves(box));
  expect(await phone.address()).toMatch(/^10\./);
  await page.getByRole('link', { name: 'Doctor' }).click();
  await page.getByText(/^Other checks/).click();
  await page.getByText('1 neighbour shares the key.').waitFor();
  await page.getByRole('combobox').selectOption('es');
  await page.getByText(/^Otras comprobaciones/).click();
  await page.getByText('1 vecino comparte la clave.').waitFor();
  await look(page, 'doctor-es');
  expect(await page.locator('main').textContent()).not.toMatch(/\b(the|is|with|and)\b/);
  expect(problems()).toEqual([]);
  await page.close();
  await shed.powerOff();
});

test('a node with no LAN port is set up and aimed over its own Wi-Fi, and then gives that radio to the mesh', async () => {
  const relay = await mesh.addBlankNode('relay');
  relay.radios.wlan0 = await vm.air.addRadio(relay, 'wlan0');
  const box = await lab.Box.create(vm, 'phone');
  await vm.air.connect([relay.radios.wlan0, await vm.air.addRadio(box, 'wlan0')]);
  await mesh.addPaths(['relay/wlan0', 'gate/wlan0']);
  await relay.start();
  const [, essid] = await until('the set-up Wi-Fi', () => /Wi-Fi (rooftop-setup-\w+) is on wlan0/.exec(relay.log));
  expect(await relay.run('iw dev wlan0 info')).toContain('txpower 0.00 dBm');
  const phone = await joinSetupWifi(box, essid);
  await phone.waitForPage(() => mesh.describe());
  const portal = await phone.ask('http://check.farm.test/generate_204');
  expect([portal.status, portal.headers.location]).toEqual([302, PAGE]);

  const answers = { network: 'join', code, name: 'relay', country: 'NZ', placement: 'outdoor', 'gain.wlan0': '12' };
  expect(await phone.call('save', { ...answers, password: PASSWORD })).toMatchObject({ status: 200 });
  await until('the agent', () => relay.log.includes('the status page is at'));
  // Anyone nearby can join this Wi-Fi, so without the password it now leads nowhere.
  expect(await phone.call('state')).toMatchObject({ configured: true, node: null });
  expect((await phone.call('aim')).status).toBe(401);
  expect((await phone.ask(`${PAGE}api/snapshot`)).status).toBe(404);
  relay.spawn('exec busybox httpd -f -p 2222');
  await until('another service', () => relay.run('ss -ltn | grep :2222'));
  await expect(phone.ask('http://rooftop.internal:2222/')).rejects.toThrow('No answer');

  const { page, problems } = await phone.open(browser, `${PAGE}#aim`);
  await page.getByLabel('Set-up password').fill(PASSWORD);
  await press(page, 'Open');
  await turnAntenna(page, -70);
  await turnAntenna(page, -58);
  await look(page, 'wifi');
  await press(page, 'Finish');
  await page.getByText('Finished.').waitFor();
  await until('the relay to be online', () => relay.ping(lab.OUTSIDE));
  expect(await relay.run('iw dev wlan0 info; nft list tables; ip -4 -o address')).not.toMatch(
    /txpower 0\.|rooftop_setup|172\.27/,
  );
  expect(problems()).toEqual([]);
});
