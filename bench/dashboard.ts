// npm run bench:dashboard [-- NODES]: how long the dashboard's pages take to load in Chromium, with 45 days of history.
import { createReadStream, createWriteStream, mkdtempSync, rmSync, statSync } from 'node:fs';
import { cpus, loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { chromium, type Browser } from 'playwright-core';
import type { Snapshot } from '../agent/topology/snapshot.js';
import { table } from '../text/terminal.js';
import { SESSION_COOKIE } from '../web/dashboard/http/request.js';
import { hashPassword, newSecret } from '../web/logins/passwords.js';
import { startSession } from '../web/dashboard/logins/sessions.js';
import { saveUser } from '../web/dashboard/logins/users.js';
import { networkConfigSchema } from '../web/dashboard/schemas.js';
import { startDashboard } from '../web/dashboard/server.js';
import { DAY } from '../web/dashboard/store/history.js';
import { addNetwork } from '../web/dashboard/store/networks.js';
import { exportNetwork, importNetwork } from '../web/dashboard/store/transfer.js';
import { startStatusServer } from '../web/status/server.js';
import { withCpuTime } from './cpu-time.js';
import { fillHistory } from './dashboard-history.js';

const TARGET_MS = 1000;
const LOADS = 5;
/** A new window keeps two cores busy with Chromium's own toolbar for about a second. */
const WINDOW_OPENS_MS = 1500;

/** Runs in the page. It ends when the page's data has been drawn, and gives the time since navigation began. */
const WHEN_DRAWN = `new Promise((done) => {
  const check = () => document.querySelector('main[data-shown]')
    ? requestAnimationFrame(() => setTimeout(() => done(performance.now())))
    : setTimeout(check, 5);
  check();
})`;

/** Each load has a new browser profile, so nothing is cached. */
async function timeLoads(browser: Browser, url: string, token: string, waitMs: number): Promise<number[]> {
  const times: number[] = [];
  while (times.length < LOADS) {
    const context = await browser.newContext({ viewport: { width: 1360, height: 860 } });
    await context.addCookies([{ name: SESSION_COOKIE, value: token, url: new URL(url).origin }]);
    const page = await context.newPage();
    await page.waitForTimeout(waitMs);
    await page.goto(url, { waitUntil: 'commit' });
    await page.waitForSelector('main', { state: 'attached' });
    times.push(Math.round(await page.evaluate<number>(WHEN_DRAWN)));
    await context.close();
  }
  return times.sort((a, b) => a - b);
}

async function cpuSeconds(work: () => Promise<unknown>): Promise<string> {
  const [, seconds] = await withCpuTime(work);
  return `${seconds.toFixed(2)} s of CPU`;
}

function busiestNode({ nodes, links }: Snapshot): string {
  const degree = (id: string): number => links.filter(({ a, b }) => a.node === id || b.node === id).length;
  return nodes.map(({ id }) => id).sort((a, b) => degree(b) - degree(a))[0];
}

const size = Number(process.argv[2] ?? 200);
if (!Number.isSafeInteger(size) || size < 1 || process.argv.length > 3) {
  console.error('usage: npm run bench:dashboard [-- NODES], with a whole number');
  process.exit(2);
}
// First, so that a missing browser is found before the slow filling.
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium',
  args: ['--no-proxy-server', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
});
const folder = mkdtempSync(join(tmpdir(), 'rooftop-bench-'));
const [file, exported] = [join(folder, 'dashboard.db'), join(folder, 'export.jsonl.gz')];
const megabytes = (path: string): string => `${(statSync(path).size / 1e6).toFixed(0)} MB`;
const source = { snapshot: async () => snapshot, explain: async () => [] };
const node = await startStatusServer(source, { port: 0, hosts: ['127.0.0.1'], tiles: null });
const dashboard = await startDashboard({ file, host: '127.0.0.1', port: 0, pollSeconds: 30, log: console.error });
const { db, now, followers } = dashboard.parts;

saveUser(db, 'bench', 'admin', await hashPassword(newSecret()));
const network = addNetwork(db, networkConfigSchema.parse({ name: 'Valley', addresses: node.urls }));
const snapshot = fillHistory(db, network, size, now());
followers.restart(network);
await followers.get(network)!.refresh();
console.log(`${size} nodes and ${snapshot.links.length} links for 45 days: a database of ${megabytes(file)}`);

const pages = {
  'Mesh, now': 'overview',
  'Mesh, 40 days ago': `overview&at=${now() - 40 * DAY}`,
  Records: 'nodes',
  'Node with most links, 45 days': `node&node=${busiestNode(snapshot)}&hours=1080`,
  'History, 45 days': 'history&hours=1080',
  Outages: 'outages',
  Usage: 'usage',
  Alerts: 'alerts',
  Settings: 'settings',
  Admin: 'admin',
};
try {
  const rows: [string, number, number, number][] = [];
  for (const [title, page] of Object.entries(pages)) {
    const [url, token] = [`${dashboard.url}#page=${page}`, startSession(db, 'bench', now())];
    const times = await timeLoads(browser, url, token, WINDOW_OPENS_MS);
    const whileOpening = await timeLoads(browser, url, token, 0);
    rows.push([title, times[LOADS >> 1], times[LOADS - 1], whileOpening[LOADS >> 1]]);
  }
  console.log(table([['PAGE', 'MEDIAN MS', 'WORST MS', 'MEDIAN WHILE THE WINDOW OPENS'], ...rows]));
  console.log(`On ${cpus().length} cores of ${cpus()[0].model}, at a load of ${loadavg()[0].toFixed(1)}`);
  console.log(`One poll: ${await cpuSeconds(() => followers.get(network)!.refresh())}`);
  const exporting = await cpuSeconds(() => pipeline(exportNetwork(db, network), createWriteStream(exported)));
  const importing = await cpuSeconds(() => importNetwork(db, createReadStream(exported), 'Copy'));
  console.log(`Export: ${megabytes(exported)} in ${exporting}. Import: ${importing}.`);
  const slow = rows.filter(([, median]) => median >= TARGET_MS).map(([title]) => title);
  if (slow.length > 0) {
    console.error(`Slower than ${TARGET_MS} ms: ${slow.join('; ')}`);
    process.exitCode = 1;
  }
} finally {
  await browser.close();
  await dashboard.close();
  await node.close();
  rmSync(folder, { recursive: true });
}
