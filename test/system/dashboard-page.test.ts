// The dashboard's pages in Chromium, on a made-up network.
import { expect, onTestFinished, test } from 'vitest';
import { hashPassword } from '../../web/logins/passwords.js';
import { saveUser } from '../../web/dashboard/logins/users.js';
import { visible } from '../../web/model/text.js';
import { logInAs, submit, textOf, tour, visit } from '../fixtures/dashboard/pages.js';
import { followMesh, PASSWORD } from '../fixtures/dashboard/rig.js';
import { HOSTILE_ESSID, HOSTILE_NAME, hostileSnapshot } from '../fixtures/web/snapshots.js';
import { launchBrowser, openPage, PHONE } from './web/browser.js';
import { tour as tourViews } from './web/checks.js';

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
