// The dashboard's pages in Chromium, on a made-up network.
import { expect, onTestFinished, test } from 'vitest';
import { generateOperatorKey } from '../../agent/settings/operator-key.js';
import { hashPassword } from '../../web/logins/passwords.js';
import { saveUser } from '../../web/dashboard/logins/users.js';
import { visible } from '../../web/model/text.js';
import { followIdentities } from '../fixtures/dashboard/identities.js';
import { startObedientNode } from '../fixtures/dashboard/obedient-node.js';
import { logInAs, PATIENCE, submit, textOf, tour, visit } from '../fixtures/dashboard/pages.js';
import { followMesh, meshOf, PASSWORD, startRig } from '../fixtures/dashboard/rig.js';
import { HOSTILE_ESSID, HOSTILE_NAME, hostileSnapshot } from '../fixtures/web/snapshots.js';
import { busyHall, madeLogo } from '../fixtures/web/wifi.js';
import { launchBrowser, openPage, overflows, PHONE, DESKTOP, screenshot } from './web/browser.js';
import { scanQr, tour as tourViews } from './web/checks.js';

async function openAsAdmin(url, db, device?) {
  saveUser(db, 'operator', 'admin', await hashPassword(PASSWORD));
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const opened = await openPage(browser, url, device);
  await logInAs(opened.page, 'operator');
  return { browser, ...opened };
}

test('hostile names and ESSIDs stay text on every page, and a retired node can be forgotten', async () => {
  const snapshot = hostileSnapshot();
  snapshot.warnings.push({ code: 'same-name', node: snapshot.self, message: `2 nodes are called ${HOSTILE_NAME}` });
  snapshot.warnings.unshift({ code: 'forgery', node: snapshot.self, message: `${HOSTILE_NAME} has forged a record` });
  const { url, db } = await followMesh(snapshot);
  const { page, problems } = await openAsAdmin(url, db, PHONE);

  await textOf(page, '[aria-label^="What would not heal"]').toContain(`2 nodes are called ${HOSTILE_NAME}`);
  const forgery = page.locator('.notes li', { hasText: 'has forged a record' }).first();
  expect(await forgery.getByRole('img').getAttribute('aria-label')).toBe('fault');
  await page.getByLabel('House', { exact: true }).selectOption({ label: 'roof-04' });
  await textOf(page, '[aria-label^="Why is this house"]').toContain('No Internet: roof-04 is down');
  await tourViews(page, 'dashboard-hostile');
  await page.getByRole('tab', { name: 'Channels' }).click();
  expect(await page.locator('.essid').textContent()).toBe(visible(HOSTILE_ESSID));
  await tour(page, HOSTILE_NAME, 'hostile');
  await visit(page, 'Records');
  // The database keeps UTF-8, which has no half of a surrogate pair.
  expect(await page.locator('tbody a').allTextContents()).toContain(visible(HOSTILE_ESSID.toWellFormed()));

  await visit(page, 'roof-04');
  await page.getByLabel('Retired', { exact: true }).and(page.getByRole('checkbox')).check();
  await submit(page, { Place: 'Gone' });
  await page.getByRole('button', { name: 'Forget this node' }).click();
  await page.getByRole('button', { name: 'Forget', exact: true }).click();
  await textOf(page, '.sheet [role=status]').toBe('4 nodes');
  expect(problems).toEqual([]);
});

test('an administrator is shown the join code as a QR code, and a pasted one stays in the browser', async () => {
  const snapshot = hostileSnapshot();
  const joining = { domain: 'another', code: 'rt1-known' };
  const { url, db, as } = await followMesh(snapshot, {}, { joining: () => joining });
  expect((await as('viewer').call('GET', '/api/networks/1/join-code')).status).toBe(403);
  const { page, problems } = await openAsAdmin(url, db);
  await visit(page, 'Admin');
  await submit(page, { 'Join code': '' });
  await textOf(page, '[aria-label="Add a node"]').toContain('no config of this network');
  joining.domain = snapshot.domain;
  await submit(page, { 'Join code': '' });
  expect(await scanQr(page.locator('.qr'))).toBe('http://rooftop.internal/#join=rt1-known');
  await screenshot(page, 'dashboard-join-code');
  page.on('request', (request) => `${request.url()}${request.postData()}`.includes('pasted') && problems.push('sent'));
  await submit(page, { 'Join code': 'rt1-pasted' });
  expect(await scanQr(page.locator('.qr'))).toBe('http://rooftop.internal/#join=rt1-pasted');
  expect(problems).toEqual([]);
});

test('an administrator invites, admits, changes rights, revokes and restores', async () => {
  const [{ url, db, pass, mesh }, browser] = await Promise.all([followIdentities(), launchBrowser()]);
  onTestFinished(() => browser.close());
  saveUser(db, 'operator', 'admin', await hashPassword(PASSWORD));
  const { page, problems } = await openPage(browser, url, DESKTOP);
  const press = (name) => page.getByRole('button', { name, exact: true }).click();
  const look = async (name) => {
    await screenshot(page, `dashboard-${name}`);
    await page.setViewportSize(PHONE.viewport);
    await expect.poll(() => overflows(page)).toBe(false);
    await screenshot(page, `dashboard-${name}-phone`);
    await page.setViewportSize(DESKTOP.viewport);
  };
  await logInAs(page, 'operator');
  await textOf(page, '.notes').toContain('stray waits to be admitted');
  await look('waiting');
  await visit(page, 'Admin');
  await submit(page, { 'Name of the node': 'barn' });
  const code = await page.locator('.code').textContent();
  expect(await scanQr(page.locator('.qr'))).toBe(`http://rooftop.internal/#join=${code}`);
  await look('invite');
  await press('Admit…');
  await press('Admit');
  await expect.poll(() => mesh.viewFrom('gate').identity!.serial, PATIENCE).toBe(1);
  await pass(90);
  expect(mesh.stranded()).toEqual([]);

  await visit(page, 'Records');
  await visit(page, 'ridge');
  await page.getByLabel('May be a gateway').check();
  await press('Change rights');
  await textOf(page, '[aria-label=Identity]').toContain('gateway, planner');
  await press('Revoke…');
  await textOf(page, 'dialog').toContain('This cuts off leaf');
  await look('revoke');
  await press('Revoke');
  await textOf(page, '[aria-label=Identity]').toContain('It is revoked');
  await look('revoked');
  await press('Restore…');
  await press('Restore');
  await expect.poll(() => mesh.viewFrom('gate').identity!.revoked, PATIENCE).toEqual([]);
  expect(problems).toEqual([]);
});

test('an administrator switches the public Wi-Fi on with a logo, and sees its guests', async () => {
  const [operatorKey, snapshot] = [generateOperatorKey(), meshOf({ hall: null, shed: 'hall' })];
  Object.assign(snapshot.local, busyHall());
  snapshot.nodes[0].house = true;
  const node = await startObedientNode(snapshot, operatorKey.publicKey);
  const { url, db, as, poll } = await startRig({ operatorKey });
  await as('admin').ok('POST', '/api/networks', { name: 'Valley', addresses: [node.url] });
  for (let reading = 0; reading < 12; reading++) await poll(300);
  const { browser, page, problems } = await openAsAdmin(url, db);

  await visit(page, 'Settings');
  for (const label of ['Offer public Wi-Fi', 'Hold guests at a splash page']) await page.getByLabel(label).check();
  await page.getByLabel('New logo').setInputFiles({ name: 'logo.png', mimeType: 'image/png', buffer: madeLogo(96) });
  const typed = { Text: `Welcome\n${HOSTILE_NAME}`, 'Devices that skip the page': '3C-22-FB-01-02-03' };
  await submit(page, { ...typed, 'Forced time-out': '', 'Network name': 'Valley guests' });
  await textOf(page, '[aria-label="In force"]').toContain(`Welcome / ${HOSTILE_NAME}`);
  await expect.poll(() => page.locator('img.logo').evaluate((image: any) => image.naturalWidth), PATIENCE).toBe(96);
  await screenshot(page, 'dashboard-public-wifi');
  const { logo } = node.fleet.settings.publicWifi.splash;
  await page.getByLabel('New logo').setInputFiles([]);
  await submit(page, { 'Limit per guest': '2/0.5' });
  await textOf(page, '.outcome').toContain('settings 2');
  expect(node.fleet.settings.publicWifi).toEqual({
    name: 'Valley guests',
    limit: { down: 2, up: 0.5 },
    splash: { text: typed.Text, logo, next: null, idleMinutes: 30, sessionMinutes: null, skip: ['3c:22:fb:01:02:03'] },
  });

  for (const link of ['History', 'Usage']) await visit(page, link);
  await textOf(page, '[aria-label="11 devices now"]').toMatch(/hall\s+5\s+6\s+9/);
  await screenshot(page, 'dashboard-devices-now');
  await visit(page, 'hall');
  await textOf(page, 'section[aria-label=Devices]').toContain('6 · 4 past the splash page');
  await textOf(page, 'figure[aria-label=Devices]').toContain('5 to 6');
  expect(await page.locator('figure[aria-label="Guest traffic"]').isVisible()).toBe(false);
  await screenshot(page, 'dashboard-devices');
  const status = await openPage(browser, `${node.url}#node=${snapshot.self}`);
  await textOf(status.page, '.mesh-side').toMatch(/11 devices.*Wi-Fi on wlan3\s+ch 6 · 7 devices/is);
  await screenshot(status.page, 'status-devices');
  expect([...problems, ...status.problems]).toEqual([]);
});
