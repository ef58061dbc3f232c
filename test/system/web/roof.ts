// A gateway in the radio lab, and what an installer does on a roof that faces it.
import { expect } from 'vitest';
import * as lab from '../lab/index.mjs';
import { launchBrowser, overflows, screenshot } from './browser.js';

export async function startValley(radios: number) {
  const [vm, browser] = await Promise.all([lab.bootVm({ radios }), launchBrowser()]);
  const config = { mesh: { domain: 'valley', channels: '1, 6, 11, 149, 153' } };
  const mesh = new lab.Mesh(vm, { routing: 'native', config });
  const gate = await mesh.addNode('gate', { gateway: true });
  await mesh.addRadio('gate/wlan0');
  await lab.addHomeRouter(gate);
  const code = (await gate.rooftop('init', '--show-code')).trim();
  await gate.start();
  const until = (what, check, options?) => mesh.waitFor(what, check, { seconds: 150, ...options });
  const reading = async (page) => Number((await page.getByRole('meter').getAttribute('aria-valuenow')) ?? NaN);

  /** Has the gateway heard at this signal, and waits until the page's meter shows it. */
  async function turnAntenna(page, dBm) {
    await vm.air.setSignal(mesh.radio('gate/wlan0'), dBm);
    await until(`the meter to show ${dBm}`, async () => Math.abs((await reading(page)) - dBm) <= 1, { every: 0.3 });
  }
  return { vm, browser, mesh, code, until, turnAntenna, close: () => Promise.all([vm.close(), browser.close()]) };
}

export const press = (page, name) => page.getByRole('button', { name, exact: true }).click();

export async function look(page, name) {
  expect([name, await overflows(page)]).toEqual([name, false]);
  await screenshot(page, `phone-${name}`);
}
