// The dashboard's pages in Chromium, on a made-up network.
import { expect, onTestFinished, test } from 'vitest';
import { hashPassword } from '../../web/logins/passwords.js';
import { saveUser } from '../../web/dashboard/logins/users.js';
import { visible } from '../../web/model/text.js';
import { logInAs, submit, textOf, tour, visit } from '../fixtures/dashboard/pages.js';
import { followMesh, PASSWORD } from '../fixtures/dashboard/rig.js';
import { HOSTILE_ESSID, HOSTILE_NAME, hostileSnapshot } from '../fixtures/web/snapshots.js';
import { launchBrowser, openPage, PHONE, screenshot } from './web/browser.js';
import { scanQr, tour as tourViews } from './web/checks.js';

test('hostile names and ESSIDs stay text on every page, and a retired node can be forgotten', async () => {
  const snapshot = hostileSnapshot();
  snapshot.warnings.push({ code: 'same-name', node: snapshot.self, message: `2 nodes are called ${HOSTILE_NAME}` });
  const { url, db } = await followMesh(snapshot);
  saveUser(db, 'operator', 'admin', await hashPassword(PASSWORD));
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const { page, problems } = await openPage(browser, url, PHONE);
  await logInAs(page, 'operator');

  await textOf(page, '[aria-label^="What would not heal"]').toContain(`2 nodes are called ${HOSTILE_NAME}`);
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
  saveUser(db, 'operator', 'admin', await hashPassword(PASSWORD));
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const { page, problems } = await openPage(browser, url);
  await logInAs(page, 'operator');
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
