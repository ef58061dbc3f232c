// Hands an order and its packages to a node, through its status page.
import { isIPv6 } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { loadConfig } from '../../agent/config/load.js';
import { InputError, messageOf } from '../../text/input-error.js';
import { request } from '../../web/dashboard/follow/request.js';
import type { Intake } from '../../web/status/update-route.js';
import { parseNodeFlag, type Target } from '../entrance.js';
import { readPiece } from './packages.js';

const TRIES = 5;
const RETRY_MS = 2000;
/** A slow board checks the packages that it has before it answers. */
const ANSWER_MS = 120_000;

export function originFor({ config, node }: Target): string {
  if (node !== undefined) return parseNodeFlag(node);
  const { enabled, listen, port } = loadConfig(config).web;
  if (!enabled)
    throw new InputError('A release enters by a status page, and this node serves none. Name another with --node.');
  const [host = '127.0.0.1'] = listen.filter((address) => address !== '0.0.0.0' && address !== '::');
  return `http://${isIPv6(host) ? `[${host}]` : host}:${port}`;
}

/** `message` makes what is sent, anew for each try. */
export async function tell(origin: string, message: () => object): Promise<Intake> {
  for (let tries = 1; ; tries++) {
    const outgoing = { json: message(), maxBytes: 65_536, timeoutMs: ANSWER_MS };
    const { status, text } = await request(`${origin}/api/update`, outgoing).catch((error: unknown) => ({
      status: 503,
      text: JSON.stringify({ error: `${messageOf(error)}. Run this again: what it has been sent is kept.` }),
    }));
    if (status === 200) return JSON.parse(text) as Intake;
    if (status === 405) throw new Error(`${origin} runs a release that cannot update itself. Upgrade it by hand once.`);
    if (![408, 429, 503].includes(status) || tries === TRIES) {
      const reason = text.startsWith('{') ? (JSON.parse(text) as { error?: string }).error : undefined;
      throw new Error(`${origin}: ${reason ?? `it answered with status ${status}`}`);
    }
    await sleep(RETRY_MS);
  }
}

/** Sends the pieces that the node lacks. `files` are by their hashes. */
export async function upload(origin: string, intake: Intake, files: Map<string, string>): Promise<void> {
  while (intake.wanted.length > 0) {
    const [{ sha256, index }] = intake.wanted;
    const file = files.get(sha256);
    if (!file) throw new Error('Another release was published meanwhile, and has replaced this one.');
    intake = await tell(origin, () => ({ sha256, index, piece: readPiece(file, index).toString('base64') }));
  }
}
