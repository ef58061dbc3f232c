// The dashboard on an office PC behind a gateway, and `rooftop settings`, against real daemons in the namespace lab.
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { generateOperatorKey, signSettings } from '../../agent/settings/document.js';
import { emptySettings } from '../../agent/settings/validate.js';
import { logInAs, PATIENCE, submit, textOf, tour, visit } from '../fixtures/dashboard/pages.js';
import { clientOf, logIn, PASSWORD } from '../fixtures/dashboard/rig.js';
import { HOSTILE_NAME } from '../fixtures/web/snapshots.js';
import { Box, iperf, serveIperf, startHost, wiredMesh } from './lab/index.mjs';
import { addHomeRouter } from './lab/internet.mjs';
import { OUTSIDE } from './lab/mesh.mjs';
import { DESKTOP, launchBrowser, openPage, PHONE, screenshot } from './web/browser.js';
import { relay } from './web/relay.js';

const KEY = '/run/lab/operator.key';
/** Takes webhooks on the office's loopback, and prints each on a line. */
const RECEIVER = `require('node:http').createServer(async (request, response) => {
  console.log(Buffer.concat(await request.toArray()).toString());
  response.end();
}).listen(8099, '127.0.0.1')`;
const DASHBOARD = ['rooftop', 'dashboard', '--db', '/run/dashboard.db'];
let machine: any, mesh: any, office: Box, gateway: string;
let upstream: Awaited<ReturnType<typeof addHomeRouter>>;
const houses: Record<string, Box> = {};
let browser: Browser;
let dashboard: Awaited<ReturnType<typeof relay>>;

const limitOf = async (name: string) =>
  /tbf .*dev lan0 .*rate (\w+)/.exec(await mesh.nodes[name].run('tc qdisc show'))?.[1];

beforeAll(async () => {
  machine = await startHost();
  const publicKey = (await machine.run(['rooftop', 'settings', 'keygen', KEY])).split('=')[1].trim();
  const links = [
    ['gate', 'shed'],
    ['shed', 'far'],
  ];
  mesh = await wiredMesh(machine, {
    links,
    gateways: ['gate'],
    routing: 'native',
    config: { mesh: { operator_key: publicKey }, firewall: { policy: 'closed' } },
  });
  await mesh.nodes.far.configure({ node: { name: HOSTILE_NAME } });
  upstream = await addHomeRouter(mesh.nodes.gate);
  await mesh.nodes.gate.configure({ gateway: { speed: '4/4' } });
  await mesh.nodes.gate.writeFile('/etc/resolv.conf', `nameserver ${OUTSIDE}\n`);
  for (const name of ['gate', 'shed', 'far']) houses[name] = await mesh.addLanClient(name);
  office = houses.gate;
  await mesh.start();
  await office.run([...DASHBOARD, 'user', 'operator'], { input: PASSWORD });
  office.spawn([...DASHBOARD, '--poll', '1', '--operator-key', KEY]);
  [browser, dashboard] = await Promise.all([launchBrowser(), relay(office, '127.0.0.1', 8090)]);
  await mesh.waitUntilConnected();
  gateway = (await mesh.nodes.gate.addresses()).find(({ dev }) => dev === 'lan0').address;
  await office.run(
    `ip address add ${gateway.replace(/\d+$/, '9')}/24 dev eth0; ip route add 10.0.0.0/8 via ${gateway}`,
  );
});
afterAll(async () => {
  await browser?.close();
  await dashboard?.close();
  await machine?.close();
});

test('the dashboard follows the mesh, reads traffic across it, and publishes settings that every daemon applies', async () => {
  const { page, problems } = await openPage(browser, dashboard.url, DESKTOP);
  await logInAs(page, 'operator');
  await submit(page, { 'Network name': 'Valley', 'Node addresses': gateway, 'Mesh range': '10.0.0.0/8' });
  await textOf(page, '.mesh-figures dd').toMatch(/^3\s+of 3/);
  await page.getByRole('searchbox').fill('onerror');
  await page.keyboard.press('Enter');
  await textOf(page, '.why').toContain('shed');
  expect(await mesh.nodes.far.rooftop('explain', 'shed')).toContain('gate/eth0');

  await visit(page, 'Settings');
  await submit(page, { 'DNS servers': '198.51.100.1', 'Limit per LAN': '8' });
  await textOf(page, '.figure').toBe('3 of 3 nodes');
  for (const name of ['gate', 'shed', 'far']) await expect.poll(() => limitOf(name), PATIENCE).toBe('8Mbit');

  // Only the far node itself knows its traffic, so this has come from its LAN address, two hops away.
  const api = await logIn(dashboard.url, 'operator');
  const { id } = (await api.get('/api/nodes')).find(({ name }) => name === HOSTILE_NAME);
  const sent = async () => Math.max(...(await api.get(`/api/networks/1/nodes/${id}/history`)).sent);
  await expect.poll(sent, PATIENCE).toBeGreaterThan(0);

  await tour(page, HOSTILE_NAME, 'lab-desktop');
  const phone = await openPage(browser, dashboard.url, PHONE);
  await logInAs(phone.page, 'operator');
  await tour(phone.page, HOSTILE_NAME, 'lab-phone');
  expect([...problems, ...phone.problems]).toEqual([]);
  for (const each of [page, phone.page]) await each.context().close();
});

test('the first screen answers the four questions, from traffic that houses made and a line that is cut', async () => {
  const api = await logIn(dashboard.url, 'operator');
  const hook = await office.serve(['node', '-e', RECEIVER], 8099);
  const alerts = () =>
    hook.stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  const [{ config }] = await api.get('/api/networks');
  await api.ok('PUT', '/api/networks/1', { ...config, webhook: 'http://127.0.0.1:8099/', alertAfter: 3 });
  const { page, problems } = await openPage(browser, dashboard.url, { ...PHONE, timezoneId: 'Pacific/Auckland' });
  await logInAs(page, 'operator');
  const answer = (question: string) => textOf(page, `section[aria-label^="${question}"] > div`);
  await answer('Who has no Internet').toContain('Nobody, of 3 houses');
  await answer('What would not heal').toMatch(/^1\. if gate fails.*2 nodes\s+2\. if shed fails.*1 node/);

  // far fills the line, while shed, which relays all of that, fetches a little.
  const usage = async () => (await api.get('/api/networks/1/usage')).houses;
  await expect.poll(usage, PATIENCE).toHaveLength(3);
  await upstream.line.slowTo(4, 50);
  const download = async (name: string, port: number, ...amount: string[]) => {
    const lan = (await mesh.nodes[name].addresses()).find(({ dev }) => dev === 'lan0').address;
    await houses[name].run(`ip address add ${lan.replace(/\d+$/, '9')}/24 dev eth0; ip route add default via ${lan}`);
    await serveIperf(upstream.internet, { port });
    const { end } = await iperf(houses[name], OUTSIDE, ['--reverse', '--port', port, ...amount]);
    return end.sum_received.bytes;
  };
  const little = await download('shed', 5201, '-n', '500K');
  const downloading = download('far', 5202, '-t', '20');
  await answer('Why is this house slow').toMatch(
    /3 houses share the line of gate\s+([7-9]\d|1[01]\d)% of 4 Mbit\/s.* ms/s,
  );
  const much = await downloading;
  // A port also counts headers, and what was on its way when the download ended.
  const about = (bytes: number) => expect.toSatisfy((counted) => counted >= bytes && counted < 1.1 * bytes + 300_000);
  const withoutOffice = async () => (await usage()).filter(({ name }) => name !== 'gate');
  await expect.poll(withoutOffice, PATIENCE).toMatchObject([
    { name: HOSTILE_NAME, downloaded: about(much) },
    { name: 'shed', downloaded: about(little) },
  ]);

  const cutAt = Date.now() / 1000;
  await upstream.line.cut();
  const asking = houses.far.spawn(['ping', '-nq', OUTSIDE]);
  await answer('Who uses the bandwidth').toMatch(/^<img[^\n]*\s+[\d.]+ MB this month/);

  // The mesh still works, so its own speed can be tested while the gateway makes up its mind.
  await mesh.wires[0].slowTo(6, 50);
  await page.getByRole('region', { name: 'Who uses' }).getByRole('link', { name: HOSTILE_NAME }).tap();
  await page.getByRole('button', { name: 'Test the speed' }).tap();
  await textOf(page, '[aria-label=Route] .outcome').toMatch(/[3-6](\.\d+)? Mbit\/s from gate.*between shed and gate/);
  await screenshot(page, 'dashboard-speed-test');

  await visit(page, 'Mesh');
  await answer('Who has no Internet').toMatch(/3 of 3 houses\s+the line of gate is down/);
  await answer('What broke last night').toMatch(/^the line of gate is down.*so far · 3 houses/s);
  for (const card of await page.locator('.answers > section').all()) {
    const { y, height } = (await card.boundingBox())!;
    expect(y + height).toBeLessThanOrEqual(PHONE.viewport.height);
  }
  await screenshot(page, 'dashboard-line-down');
  await page.getByRole('tab', { name: 'Nodes' }).tap();
  await expect.poll(() => page.locator('tbody .badge.bad').count(), PATIENCE).toBe(3);
  await expect.poll(alerts, PATIENCE).toHaveLength(1);

  await upstream.line.mend();
  const mendedAt = Date.now() / 1000;
  await expect.poll(() => alerts().at(-1).event, PATIENCE).toBe('internet');
  await asking.kill();
  expect(alerts().map(({ title }) => title)).toEqual([
    'the line of gate is down: 3 houses have no Internet',
    'the line of gate is back: 3 houses have Internet again',
  ]);
  const outages = (await api.get('/api/networks/1/outages')).filter(({ start }) => start >= Math.floor(cutAt));
  expect(outages).toMatchObject([{ code: 'line-down', houses: { length: 3 } }]);
  expect([outages[0].start < mendedAt, outages[0].end > mendedAt]).toEqual([true, true]);
  await visit(page, 'All outages');
  const clock = new Date(outages[0].start * 1000).toLocaleTimeString('en-GB', {
    timeZone: 'Pacific/Auckland',
    timeStyle: 'short',
  });
  await textOf(page, '.alerts li').toMatch(new RegExp(`^over.*the line of gate is down.*3 houses.*${clock}$`, 's'));
  expect(problems).toEqual([]);
  await page.context().close();
});

test('settings from the command line reach a node that was off, and bad documents are ignored', async () => {
  const { shed, far } = mesh.nodes;
  const first = (await shed.status()).settings.document;
  await far.powerOff();
  const published = JSON.parse(await shed.rooftop('settings', 'publish', '--key', KEY, '--lan-limit', '3', '--json'));
  expect(published.settings).toMatchObject({ serial: 2, lanLimit: 3, dns: ['198.51.100.1'] });
  expect(published.nodes.find(({ name }) => name === HOSTILE_NAME)).toMatchObject({ serial: 1, applied: false });
  await far.start();

  const node = await relay(office, gateway, 8080);
  const forged = signSettings({ ...emptySettings(), serial: 9 }, generateOperatorKey().privateKey);
  const offer = async (document: string) =>
    (await clientOf(node.url).call('POST', '/api/settings', { document })).body.error;
  expect(await offer(first)).toMatch(/serial 1.*already at 2/);
  expect(await offer(forged.toString('base64'))).toMatch(/not signed/);
  expect(await offer(forged.subarray(0, -64).toString('base64'))).toMatch(/not signed/);
  await node.close();

  await expect.poll(() => limitOf('far'), PATIENCE).toBe('3Mbit');
  const shown = () => office.run(['rooftop', 'settings', '--node', gateway]);
  await expect.poll(shown, PATIENCE).toMatch(/Settings 2 are in force.*Applied by 3 of 3 nodes/s);
});
