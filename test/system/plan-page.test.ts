// The page that `rooftop sim LIST --out DIR` writes, opened as a file.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { resolve } from 'node:path';
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { put, tile } from '../unit/terrain/helpers.js';
import { DESKTOP, PHONE, launchBrowser, openPage, overflows, screenshot } from './web/browser.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const LIST = `name,latitude,longitude,gateway
hall,0.50,10.50,yes
${MARKUP},0.49,10.51,
ridge,0.53,10.50,
valley,0.56,10.52,
island,0.50,10.95,
`;

const folder = mkdtempSync(`${tmpdir()}/rooftop-page-`);
const url = `file://${folder}/plan/survey.html`;
const sim = (...args) =>
  spawnSync(process.execPath, [resolve('dist/cli/main.js'), 'sim', ...args, '--terrain', 'srtm', '--out', 'plan'], {
    cwd: folder,
    encoding: 'utf8',
  });
let browser: Browser;

beforeAll(async () => {
  put(`${folder}/places.csv`, LIST);
  put(
    `${folder}/srtm/N00E010.hgt`,
    tile((row) => 100 + Math.max(0, 150 - 8 * Math.abs(row - 564))),
  );
  const { status, stdout, stderr } = sim('places.csv', '--json');
  expect(status, stderr).toBe(0);
  expect(JSON.parse(stdout).nodes[3]).toMatchObject({
    lat: 0.56,
    lon: 10.52,
    uplink: { to: expect.stringMatching(/^ridge/) },
  });
  browser = await launchBrowser();
});

afterAll(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

test.each([
  ['desktop', DESKTOP],
  ['phone', PHONE],
])('on a %s it shows the map, the profiles and the sheets, and asks for nothing', async (name, device) => {
  const { page, problems } = await openPage(browser, url, device);
  expect(await page.locator('.figures').innerText()).toContain('4 of 5');
  expect(await page.locator('#notes').innerText()).toContain('island cannot be reached');
  expect(await page.locator('.sheet h3').allInnerTexts()).toEqual(['hall', MARKUP, 'ridge', 'valley', 'island']);
  expect(await page.locator('#roof-2').innerText()).toMatch(/180° S.*° down.*hall.*3\.34 km.*−\d\d dBm/s);
  expect(await page.locator('.profile svg').count()).toBeGreaterThanOrEqual(4);
  expect(await page.locator('.profile').first().innerText()).toMatch(/island.*No line of sight.*would clear it/s);
  await page.locator('#map image').evaluate((relief: any) => relief.decode());
  expect(await overflows(page)).toBe(false);
  await screenshot(page, `survey-${name}`);

  const before = await page.locator('.scale').innerText();
  await page.getByLabel('Zoom in').click();
  expect(await page.locator('.scale').innerText()).not.toBe(before);
  expect(await page.evaluate(() => performance.getEntriesByType('resource').length)).toBe(0);
  expect(problems).toEqual([]);
});

test("each roof prints on a page of its own, and a sheet's button prints only that", async () => {
  const { page } = await openPage(browser, url);
  const pages = async () => (await page.pdf({ format: 'A4' })).toString('latin1').match(/\/Type \/Page\b/g).length;
  const all = await pages();
  await page.evaluate(() => (window.print = () => {}));
  await page.locator('#roof-2 button').click();
  expect(await pages()).toBe(1);
  await page.locator('.sheet').evaluateAll((sheets) => sheets.forEach((sheet) => sheet.remove()));
  expect(all - (await pages())).toBe(5);
});

test('an edited survey is simulated where it lies, and outlives another proposal', () => {
  const survey = `${folder}/plan/survey.csv`;
  const edited = readFileSync(survey, 'utf8').replace('proposed', 'ordered');
  put(survey, edited);
  expect(sim('plan/survey.csv', '--seconds', '1')).toMatchObject({
    status: 0,
    stderr: expect.not.stringContaining('survey-2'),
  });
  expect(sim('places.csv', '--seconds', '1').stderr).toContain('survey-2.csv');
  expect(readFileSync(survey, 'utf8')).toBe(edited);
});
