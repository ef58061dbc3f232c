import { execFileSync, spawnSync } from 'node:child_process';
import type { Locator, Page } from 'playwright-core';
import { expect } from 'vitest';
import { channelColour } from '../../../web/model/link-style.js';
import { overflows, screenshot } from './browser.js';

const VIEWS = ['Map', 'Nodes', 'Channels', 'Events', 'Graph'];

/** Opens every view, which must fit the window and hold no element that a name has smuggled in. */
export async function tour(page: Page, name: string) {
  for (const view of VIEWS) {
    await page.getByRole('tab', { name: view }).click();
    await page.getByRole('tabpanel', { name: view }).waitFor();
    expect([view, await overflows(page), await page.locator('main img').count()]).toEqual([view, false, 0]);
    if (view === 'Graph' || process.env.ALL_SCREENSHOTS) await screenshot(page, `${name}-${view.toLowerCase()}`);
  }
}

/** Where on the page the canvas has a channel's exact colour, which is the middle of a link that is not faded. */
export function paintedWith(page: Page, channel: number | null) {
  return page.locator('canvas').evaluate(
    (canvas: HTMLCanvasElement, colour) => {
      const { data } = canvas.getContext('2d')!.getImageData(0, 0, canvas.width, canvas.height);
      const { left, top, width } = canvas.getBoundingClientRect();
      const [pixels, scale] = [new DataView(data.buffer), width / canvas.width];
      const found: { x: number; y: number }[] = [];
      for (let at = 0; at < data.length / 4; at++) {
        if (pixels.getUint32(4 * at) !== colour) continue;
        found.push({ x: left + (at % canvas.width) * scale, y: top + Math.floor(at / canvas.width) * scale });
      }
      return found;
    },
    parseInt(`${channelColour({ channel }).slice(1)}ff`, 16),
  );
}

export async function find(page: Page, name: string) {
  await page.getByRole('searchbox').fill(name);
  await page.keyboard.press('Enter');
  await page.getByRole('heading', { name, exact: true }).waitFor();
  await page.getByRole('searchbox').fill('');
}

/** What `promtool check metrics` has to say; nothing if all is well. */
export function promtool(metrics: string): string {
  const { status, stdout, stderr, error } = spawnSync('promtool', ['check', 'metrics'], { input: metrics });
  if (error) throw new Error('promtool is missing: install the package prometheus');
  return status === 0 ? `${stdout}${stderr}` : `failed: ${stdout}${stderr}`;
}

/** Every piece of text that Graphviz would draw. */
export function graphvizTexts(dot: string): string[] {
  const drawn = JSON.parse(execFileSync('dot', ['-Tjson'], { input: dot, encoding: 'utf8' }));
  return [...drawn.objects, ...drawn.edges].flatMap((item) => item._ldraw_.flatMap((step: any) => step.text ?? []));
}

/** What a QR code on a page holds, by a reader that shares no code with the one that drew it. */
export async function scanQr(picture: Locator) {
  const input = await picture.screenshot();
  return execFileSync('zbarimg', ['-q', '--raw', '--nodbus', '-'], { input, encoding: 'utf8' }).trim();
}
