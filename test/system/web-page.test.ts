// The status page on made-up snapshots, which reach states and sizes that a quick simulation does not.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Browser } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import type { Snapshot } from '../../agent/topology/snapshot.js';
import { FORMATS } from '../../web/exports/formats.js';
import { visible } from '../../web/model/text.js';
import { startStatusServer, type StatusServer } from '../../web/status/server.js';
import { HOSTILE_ESSID, HOSTILE_NAME, hostileSnapshot, madeSnapshot } from '../fixtures/web/snapshots.js';
import { DESKTOP, launchBrowser, openPage, PHONE, screenshot } from './web/browser.js';
import { find, graphvizTexts, paintedWith, promtool, tour } from './web/checks.js';

const SOON = { timeout: 20_000 };
let browser: Browser;
let server: StatusServer;

beforeAll(async () => void (browser = await launchBrowser()));
afterAll(() => browser?.close());
afterEach(async () => {
  await Promise.all(browser.contexts().map((context) => context.close()));
  await server?.close();
});

async function show(snapshot: Snapshot, device = DESKTOP, tiles: string | null = null) {
  const source = { snapshot: async () => snapshot, explain: async () => [HOSTILE_NAME] };
  server = await startStatusServer(source, { port: 0, hosts: ['127.0.0.1'], tiles });
  const opened = await openPage(browser, server.urls[0], device, tiles ? [tiles] : []);
  await opened.page.getByText('Live', { exact: true }).waitFor();
  return opened;
}

it('keeps hostile names and ESSIDs as text on the page and in the SVG', async () => {
  const { page, problems } = await show(hostileSnapshot(), PHONE);
  await find(page, HOSTILE_NAME);
  await page.locator('.why').getByText(HOSTILE_NAME).waitFor();
  await tour(page, 'hostile');
  await page.getByRole('tab', { name: 'Channels' }).click();
  expect(await page.locator('.essid').textContent()).toBe(visible(HOSTILE_ESSID));

  await page.goto(`${server.urls[0]}topology.svg`);
  expect(await page.locator('parsererror, img, script').count()).toBe(0);
  expect(await page.locator('text').allTextContents()).toEqual(
    expect.arrayContaining([HOSTILE_NAME, visible(HOSTILE_ESSID)]),
  );
  expect(problems).toEqual([]);
});

it('keeps them as text for Graphviz and Prometheus', async () => {
  const drawn = graphvizTexts(await FORMATS.dot.render(hostileSnapshot()));
  expect(drawn).toEqual(expect.arrayContaining([HOSTILE_NAME, visible(HOSTILE_ESSID)]));
  const metrics = await FORMATS.prometheus.render(hostileSnapshot());
  expect(promtool(metrics)).toBe('');
  expect(promtool(metrics.replaceAll('\\"', '"'))).toMatch(/^failed/);
});

it('works by keyboard alone, and keeps the focus through a refresh', async () => {
  const snapshot = madeSnapshot(60);
  const { page, problems } = await show(snapshot);
  const focused = () => page.locator(':focus').textContent();
  const press = async (...keys: string[]) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await press('Tab', 'ArrowRight', 'ArrowRight');
  expect(await focused()).toBe('Nodes');
  expect(await page.locator('tbody tr').first().innerText()).toMatch(/roof-59\s+✕ lost/);
  await press('Tab', 'Tab', 'Enter', 'Enter');
  expect(await page.locator('[aria-sort=descending]').textContent()).toBe('Name');
  await press(...Array(10).fill('Tab'));
  expect(await focused()).toBe('roof-58');

  snapshot.nodes[58].uptime = 7;
  await page.getByRole('cell', { name: '7 s' }).waitFor();
  await press('Enter');
  expect(await page.locator('aside h2').textContent()).toBe('roof-58');
  expect(await page.locator('.route li').count()).toBe(snapshot.nodes[58].hops! + 1);
  await press('Escape');
  expect([await page.locator('aside h2').textContent(), await focused()]).toEqual(['Overview', 'roof-58']);
  await page.goBack();
  await page.reload();
  await page.getByRole('heading', { name: 'roof-58' }).waitFor();

  await page.goto(`${server.urls[0]}#view=graph`);
  const leftmost = async () => Math.min(...(await paintedWith(page, 44)).map(({ x }) => x));
  await expect.poll(leftmost, SOON).toBeLessThan(Infinity);
  const fitted = await leftmost();
  await page.getByRole('application').press('ArrowLeft');
  await expect.poll(leftmost, SOON).toBeCloseTo(fitted + 80, 0);
  await page.getByRole('button', { name: 'Fit' }).press('Enter');
  await expect.poll(leftmost, SOON).toBeCloseTo(fitted, 0);
  expect(problems).toEqual([]);
});

it('colours links by channel, picks out a channel, and opens a link that is clicked', async () => {
  const snapshot = madeSnapshot(60);
  const { page, problems } = await show(snapshot);
  await screenshot(page, 'made-60');
  expect((await paintedWith(page, 44)).length).toBeGreaterThan(50);
  await page.getByRole('button', { name: 'ch 149' }).click();
  await expect.poll(async () => (await paintedWith(page, 44)).length, SOON).toBe(0);
  const points = await paintedWith(page, 149);
  const left = points.reduce((a, b) => (b.x < a.x ? b : a));
  const { x, y } = points.find((each) => each.x > left.x + 20 && each.x < left.x + 30)!;
  await page.mouse.click(x, y);
  await page.locator('aside').getByText('Estimated speed').waitFor();
  expect(await page.locator('aside .channel').textContent()).toBe('ch 149');
  expect(problems).toEqual([]);
});

it.each([
  ['desktop', DESKTOP],
  ['phone', PHONE],
])('stays usable at 1,000 nodes on a %s', async (name, device) => {
  const { page, problems } = await show(madeSnapshot(1000), device);
  await tour(page, `made-1000-${name}`);
  await page.getByRole('tab', { name: 'Nodes' }).click();
  await page.getByRole('button', { name: 'Show more' }).click();
  expect(await page.locator('tbody tr').count()).toBe(200);
  await page.getByRole('searchbox').fill('gateway');
  expect(await page.locator('tbody tr').count()).toBe(20);
  await find(page, 'roof-777');
  expect(problems).toEqual([]);
});

it('asks for map tiles once a server is configured, and says when the node stops answering', async () => {
  const asked: string[] = [];
  const tiles = createServer(({ url }, response) => {
    asked.push(url!);
    response.setHeader('Content-Type', 'image/svg+xml').end('<svg xmlns="http://www.w3.org/2000/svg"/>');
  });
  await once(tiles.listen(0, '127.0.0.1').unref(), 'listening');
  const template = `http://127.0.0.1:${(tiles.address() as AddressInfo).port}/{z}/{x}/{y}.png`;
  const { page, problems } = await show(madeSnapshot(5), DESKTOP, template);
  expect(asked).toEqual([]);
  await page.getByRole('tab', { name: 'Map' }).click();
  await page.locator('.leaflet-tile-loaded').first().waitFor();
  expect([asked[0], problems]).toEqual([expect.stringMatching(/^\/\d+\/\d+\/\d+\.png$/), []]);

  await server.close();
  await page.getByText(/No answer since/).waitFor();
  tiles.close();
});
