// A phone on a node's LAN: a box with a DHCP client, whose network a real browser uses.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Browser } from 'playwright-core';
import { REPOSITORY, waitFor } from '../lab/index.mjs';
import { openPage, PHONE } from './browser.js';

const FIXTURES = `${REPOSITORY}/test/fixtures/installer`;
export const PAGE = 'http://rooftop.internal/';
export const PASSWORD = 'ladder and spanner';

export async function startPhone(box: any, port = 'eth0') {
  await box.writeFile('/etc/dhcp/phone.conf', 'initial-interval 1; backoff-cutoff 2; retry 2; timeout 600;');
  box.spawn(['dhclient', '-d', '-cf', '/etc/dhcp/phone.conf', '-sf', `${FIXTURES}/dhclient.sh`, port]);
  const fetcher = box.spawn(['node', `${FIXTURES}/fetcher.mjs`]);
  const waiting = new Map<number, (answer: any) => void>();
  let [lastId, unread] = [0, ''];
  const ready = new Promise((resolve) => waiting.set(0, resolve));
  fetcher.receive = ({ stdout = '' }) => {
    const lines = (unread + stdout).split('\n');
    unread = lines.pop()!;
    for (const answer of lines.map((line) => JSON.parse(line))) waiting.get(answer.id)?.(answer);
  };
  await ready;

  /** Throws if there is no answer. */
  async function ask(url: string, { method = 'GET', headers = {}, body = '' as string | Buffer } = {}) {
    const id = ++lastId;
    const answered = new Promise<any>((resolve) => waiting.set(id, resolve));
    fetcher.write(`${JSON.stringify({ id, url, method, headers, body: Buffer.from(body).toString('base64') })}\n`);
    const answer = await answered.finally(() => waiting.delete(id));
    if (!answer.status) throw new Error(`No answer from ${url}`);
    return { ...answer, body: Buffer.from(answer.body, 'base64') };
  }

  async function call(name: string, fields = {}, headers = {}) {
    const options = {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify(fields),
    };
    const { status, body } = await ask(`${PAGE}api/installer/${name}`, options);
    return { status, ...JSON.parse(body) };
  }

  async function open(browser: Browser, url = PAGE, device = {}, alsoAllowed: string[] = []) {
    const isAllowed = (target: string) => [PAGE, ...alsoAllowed].some((start) => target.startsWith(start));
    const proxy = createServer(async (request, response) => {
      const { method, headers } = request;
      const body = Buffer.concat(await request.toArray().catch(() => []));
      const answer = isAllowed(request.url!) && (await ask(request.url!, { method, headers, body }).catch(() => null));
      if (answer) response.writeHead(answer.status, answer.headers).end(answer.body);
      else response.destroy();
    });
    await once(proxy.listen(0, '127.0.0.1').unref(), 'listening');
    const server = `http://127.0.0.1:${(proxy.address() as AddressInfo).port}`;
    const opened = await openPage(
      browser,
      url,
      { ...PHONE, locale: 'en-NZ', proxy: { server }, ...device },
      alsoAllowed,
    );
    opened.page.setDefaultTimeout(120_000);
    // Refusals, and a node that is changing its address, are part of the story.
    return {
      page: opened.page,
      problems: () => opened.problems.filter((line) => !line.includes('Failed to load resource')),
    };
  }

  const address = async () => (await box.addresses())[0]?.address;
  const waitForPage = (explain) =>
    waitFor('the page', async () => (await ask(PAGE)).status === 200, { seconds: 180, explain });
  return { box, ask, call, open, address, waitForPage };
}

/** Notes the pitch of every tone that a page asks for, in `window.pitches`. */
export function notePitches() {
  const { setTargetAtTime } = AudioParam.prototype;
  const pitches = ((window as any).pitches = [] as number[]);
  AudioParam.prototype.setTargetAtTime = function (value, ...rest) {
    if (value > 1) pitches.push(value);
    return setTargetAtTime.call(this, value, ...rest);
  };
}

/**
 * Has two polls overtake the answer to a save, as on a slow node. The page gets one of them before that answer, and one
 * after it. Then `window.headings` resolves to every heading that it has shown meanwhile.
 */
export function overtakeSave() {
  const [direct, shown] = [fetch, [] as unknown[]];
  const note = () => document.querySelectorAll('h2').forEach(({ textContent }) => shown.push(textContent));
  new MutationObserver(note).observe(document.body, { childList: true, subtree: true });
  const pause = () => new Promise((resolve) => setTimeout(resolve, 500));
  let [polls, release, finish] = [0, null as any, null as any];
  (window as any).headings = new Promise((resolve) => (finish = resolve)).then(pause).then(() => shown);
  window.fetch = async (url, options) => {
    const overtakes = release !== null;
    const answer = await direct(url, options);
    if (String(url).endsWith('/save')) await new Promise((resolve) => (release = resolve));
    else if (overtakes && ++polls === 2) {
      release();
      await pause();
      finish();
    }
    return answer;
  };
}

/** Has a box with the radio `wlan0` join a set-up Wi-Fi network, with WPA3 or else WPA2. */
export async function joinSetupWifi(box: any, essid: string, wpa3 = true) {
  const security = wpa3 ? 'key_mgmt=SAE\nieee80211w=2' : 'key_mgmt=WPA-PSK';
  await box.writeFile(
    '/etc/phone.conf',
    `network={\nssid="${essid}"\npsk="rooftop-setup"\n${security}\nscan_freq=2412\n}\n`,
  );
  box.spawn('exec wpa_supplicant -i wlan0 -c /etc/phone.conf');
  return startPhone(box, 'wlan0');
}
