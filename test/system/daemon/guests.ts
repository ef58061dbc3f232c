// Guests of the public Wi-Fi, and an Internet for them to use.
import * as lab from '../lab/index.mjs';
import { DOMAIN } from '../lab/internet.mjs';

export const PORTAL = '172.26.226.1';
export const SITE = `http://www.${DOMAIN}/`;
const SPEED_PORTS = [5201, 5202];

/** Serves a page that says `text` on these ports of every address of a box. */
export async function servePage(box, text: string, ports = [80]) {
  await box.writeFile('/run/www/index.html', `<!doctype html><link rel="icon" href="data:,"><h1>${text}</h1>`);
  for (const port of ports) await box.serve(`exec busybox httpd -f -p ${port} -h /run/www`, port);
}

export async function serveInternet(box) {
  await servePage(box, 'The Internet', [80, 443]);
  for (const port of SPEED_PORTS) await lab.serveIperf(box, { port });
}

/** What a box gets from a URL. `code` is curl's: 7 for a refusal, and 28 for silence. */
export async function fetchFrom(box, url: string, ...flags: string[]) {
  const format = '%{stderr}%{http_code} %{redirect_url}';
  const curl = ['curl', '-sg', '--noproxy', '*', '-m', '2', '-w', format, ...flags, url];
  const { code, stdout: body, stderr } = await box.attempt(curl);
  const [status, location] = stderr.split(' ');
  return { code, status: Number(status), location, body };
}

export const isOnline = async (box) => (await fetchFrom(box, `http://${lab.OUTSIDE}/`)).body.includes('The Internet');
export const accept = (box) => fetchFrom(box, `http://${PORTAL}/accept`, '-d', '');

/** The Mbit/s that arrive by iperf3, after `settle` seconds. Two can run at once, in `lane` 0 and 1. */
export async function speedOf(box, direction: 'down' | 'up', { lane = 0, settle = 0, seconds = 3, streams = 1 } = {}) {
  const flags = ['--connect-timeout', 5000, '-p', SPEED_PORTS[lane], '-O', settle, '-t', seconds, '-P', streams];
  if (direction === 'down') flags.push('--reverse');
  const measure = async () => (await lab.iperf(box, lab.OUTSIDE, flags, { seconds: 20 })).end.sum_received;
  // The server takes a moment to be free again.
  return (await lab.waitFor('iperf3', measure, { seconds: 10, every: 0.2 })).bits_per_second / 1e6;
}
