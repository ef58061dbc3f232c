// An installer with only a phone, on the real 802.11 stack.
import { expect, onTestFinished, test } from 'vitest';
import * as lab from './lab/index.mjs';
import { scanQr } from './web/checks.js';
import { notePitches, PAGE, PASSWORD, startPhone } from './web/phone.js';
import { look, press, startValley } from './web/roof.js';

test('a blank node is set up and aimed from a phone, which ends up online through the mesh', async () => {
  const { vm, browser, mesh, code, until, turnAntenna, close } = await startValley(3);
  onTestFinished(async () => void (await close()));
  const shed = await mesh.addBlankNode('shed');
  shed.radios.wlan0 = await vm.air.addRadio(shed, 'wlan0');
  shed.radios.wlan1 = await vm.air.addRadio(shed, 'wlan1');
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
  await page.getByLabel("wlan1 is for the house's Wi-Fi").check();
  await page.getByLabel('Gain of the antenna on wlan0').fill('160');
  await press(page, 'Next');
  expect(await page.getByRole('alert').textContent()).toContain('from -5 to 40');
  await look(page, 'antennas');
  await page.getByLabel('Gain of the antenna on wlan0').fill('16');
  await press(page, 'Next');
  expect(await page.getByLabel('Name of the Wi-Fi').inputValue()).toBe('wool <shed>');
  await page.getByLabel('Passphrase').fill('ewes;"rams", 2:1');
  await look(page, 'house-wifi');
  await press(page, 'Next');
  expect(await page.getByLabel('What is plugged into eth0?').inputValue()).toBe('lan');
  await look(page, 'cables');
  await press(page, 'Next');
  await page.getByLabel('Set-up password').fill(PASSWORD);
  await press(page, 'Save and start');
  const scanWifi = () => scanQr(page.getByRole('img', { name: 'The Wi-Fi, as a QR code' }));
  const link = String.raw`WIFI:T:WPA;S:wool <shed>;P:ewes\;\"rams\"\, 2\:1;;`;
  expect(await scanWifi()).toBe(link);
  await page.getByRole('link', { name: 'Aim the antennas' }).click();

  // The antenna points nowhere yet, so the node has no plan, and still its page is there.
  await page.getByRole('heading', { name: 'wool <shed>' }).waitFor();
  // The house's radio has a dial too, until the agent has taken over from set-up.
  await expect.poll(() => page.getByText('Nothing is heard yet').count(), { timeout: 120_000 }).toBe(1);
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
  await page.getByText('wool <shed> is on the air.').waitFor();
  await look(page, 'status');
  await page.getByRole('link', { name: 'Show its QR code' }).click();
  expect(await scanWifi()).toBe(link);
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
});
