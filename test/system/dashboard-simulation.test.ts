// An operator's first hour with the dashboard, in Chromium, against a simulated mesh.
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { logInAs, PATIENCE, submit, textOf, tour, visit } from '../fixtures/dashboard/pages.js';
import { startMailServer, startWebhook } from '../fixtures/dashboard/receivers.js';
import { PASSWORD, rooftop, scratch, serve } from '../fixtures/dashboard/rig.js';
import { HOSTILE_NAME } from '../fixtures/web/snapshots.js';
import { DESKTOP, launchBrowser, openPage, PHONE } from './web/browser.js';

const FARMS = new URL('../../etc/scenarios/five-farms.json', import.meta.url);

test('set up, follow, record, steer, get alerted, look back, export and import', async () => {
  const path = scratch();
  const [hook, mail] = [await startWebhook(), await startMailServer()];
  writeFileSync(path('farms.json'), readFileSync(FARMS, 'utf8').replace(/"east\b/g, `"${HOSTILE_NAME}`));
  const publicKey = (await rooftop(['settings', 'keygen', path('key')])).stdout.trim().replaceAll(' ', '');
  const [simulation, dashboard, browser] = await Promise.all([
    serve(['sim', path('farms.json'), '--set', `mesh.${publicKey}`, '--serve', '127.0.0.1:0']),
    serve(
      ['dashboard', '--db', path('db'), '--listen', '127.0.0.1:0', '--poll', '1', '--operator-key', path('key')],
      /http:\S+#setup=\S+/,
    ),
    launchBrowser(),
  ]);
  onTestFinished(() => browser.close());
  const { page, problems } = await openPage(browser, dashboard.url, DESKTOP);

  await submit(page, { Name: 'operator', Password: PASSWORD });
  await submit(page, {
    'Network name': 'Five farms',
    'Node addresses': simulation.url,
    Webhook: hook.url,
    'E-mail alerts to': 'on-call@example.org',
    'Alert after': '3',
  });
  await textOf(page, '.mesh-figures dd').toMatch(/^5\s+of 5/);

  await visit(page, 'Admin');
  await page.getByLabel('Encryption').selectOption('none');
  await submit(page, { Host: mail.config.host, Port: String(mail.config.port), 'Send from': mail.config.from });
  await page.getByText('✓ Saved').waitFor();
  await page.getByRole('button', { name: 'Save and test alerts' }).click();
  await page.getByText('E-mail sent. Webhook sent').waitFor();
  await page.getByText('Add a user').click();
  await submit(page, { 'User name': 'guest', Password: PASSWORD });
  await page.locator('summary', { hasText: 'guest' }).waitFor();

  await visit(page, 'Records');
  await visit(page, HOSTILE_NAME);
  await submit(page, { Place: `East ${HOSTILE_NAME}`, Owner: 'Owner of the east farm' });
  await page.getByText('✓ Saved').waitFor();
  expect(await page.getByLabel('Link', { exact: true }).inputValue()).toBe('wlan0 – shed/wlan1');
  expect(await page.getByRole('figure', { name: 'Signal' }).innerText()).toMatch(/−\d+ dBm/);

  // No plan can keep to a channel that the farms do not have, so the dashboard asks first.
  await visit(page, 'Settings');
  await submit(page, { 'Allowed channels': '36' });
  await page
    .getByRole('dialog')
    .getByText(/can use none of the allowed channels/)
    .waitFor();
  await page.keyboard.press('Escape');
  await submit(page, { "Operators' SSH keys": '-----BEGIN OPENSSH PRIVATE KEY-----', 'Allowed channels': '' });
  await page.getByText(/That is a private SSH key/).waitFor();
  await submit(page, {
    "Operators' SSH keys": readFileSync('test/fixtures/ssh/ed25519.pub', 'utf8'),
    'DNS servers': '192.0.2.53',
    'Limit per LAN': '20',
  });
  await page.getByText('Published as settings 1').waitFor();
  await page.getByText(/op@ed25519 \(ends in/).waitFor();
  await textOf(page, '.figure').toBe('5 of 5 nodes');

  await fetch(`${simulation.url}api/power?node=shed&on=false`, { method: 'POST' });
  await expect.poll(() => mail.messages.length, PATIENCE).toBe(2);
  expect(hook.requests.map(({ body }) => body.title)).toEqual(['Test alert', 'shed is down, with 2 nodes behind it']);
  expect(mail.messages[1].source).toContain('Subject: [Five farms] shed is down, with 2 nodes behind it');
  await visit(page, 'Alerts');
  await textOf(page, '.alerts li').toContain(`Cut off with it: ${HOSTILE_NAME}, north.`);
  await page.getByTitle('Show the mesh at that time').last().click();
  await textOf(page, '.mesh-figures dd').toMatch(/^5\s+of 5/);
  await page.getByRole('button', { name: 'Now' }).click();
  await textOf(page, '.mesh-figures dd').toMatch(/^2\s+of 5/);
  await page.getByRole('button', { name: 'Earlier change' }).click();
  await page.locator('.time-bar.past').waitFor();
  expect(await tour(page, HOSTILE_NAME, 'desktop')).toContain('Admin');

  const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Download export').click()]);
  await download.saveAs(path('export.jsonl.gz'));
  await visit(page, '+ Add a network');
  await page.getByLabel('Export file').setInputFiles(path('export.jsonl.gz'));
  await submit(page, { 'Import as': 'Copy' });
  await textOf(page, '.top .badge').toBe('Paused');
  await visit(page, 'Records');
  await page.getByRole('searchbox').fill('east farm');
  await textOf(page, 'tbody').toMatch(/^<img.*down.*East <img.*Owner of the east farm/s);
  expect(problems).toEqual([]);

  const phone = await openPage(browser, new URL(dashboard.url).origin, PHONE);
  await logInAs(phone.page, 'guest');
  expect(await tour(phone.page, HOSTILE_NAME, 'phone')).toEqual([
    'Mesh',
    'Records',
    'History',
    'Alerts',
    'Settings',
    'Updates',
  ]);
  expect(await phone.page.locator('form').count()).toBe(0);
  await visit(phone.page, 'Records');
  await visit(phone.page, HOSTILE_NAME);
  expect(await phone.page.getByRole('region', { name: 'Record' }).innerText()).toMatch(
    /Place\s+East <img src=x onerror=alert\(1\)>\s*$/,
  );
  await visit(phone.page, 'guest');
  await phone.page.getByRole('button', { name: 'Log out' }).tap();
  await phone.page.getByText('Log in to the dashboard').waitFor();
  expect(phone.problems).toEqual([]);
});
