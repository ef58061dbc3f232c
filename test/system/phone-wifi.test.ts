// The set-up Wi-Fi, with real hostapd and wpa_supplicant.
import { expect, onTestFinished, test } from 'vitest';
import * as lab from './lab/index.mjs';
import { joinSetupWifi, PAGE, PASSWORD } from './web/phone.js';
import { look, press, startValley } from './web/roof.js';

test('a node with no LAN port is set up and aimed over its own Wi-Fi, and then gives that radio to the mesh', async () => {
  const { vm, browser, mesh, code, until, turnAntenna, close } = await startValley(3);
  onTestFinished(async () => void (await close()));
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
  await relay.serve('exec busybox httpd -f -p 2222', 2222);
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
