// A node gets a logo from other nodes' status pages, which are all taken to be on one port.
import { randomInt } from 'node:crypto';
import { get, type IncomingMessage } from 'node:http';
import { isIPv4 } from 'node:net';
import { hostOf, overlapsAny } from '../../../modules/ipv4.js';
import { sha256Of } from '../../../text/sha256.js';
import { MAX_LOGO_BYTES } from '../../settings/public-wifi/defaults.js';
import type { Fleet } from '../../topology/fleet.js';

/** A neighbour may run an earlier release, or serve no page, so a few nodes beyond are asked too. */
const FAR_SOURCES = 4;
/** Enough for the largest logo at 20 kbit/s. */
const ANSWER_MS = 30_000;
const SILENT_MS = 5000;

/** Whom to ask in one round, neighbours first. A node names its own address, so none outside the pool is believed. */
export function sourcesOf({ self, nodes, neighbours }: Fleet, pool: string): string[] {
  const [near, far]: string[][] = [[], []];
  for (const { id, online, lan } of nodes) {
    const address = hostOf(lan ?? '');
    if (id === self || !online || !isIPv4(address) || !overlapsAny(address, [pool])) continue;
    const list = neighbours.some(({ node }) => node === id) ? near : far;
    list.splice(randomInt(list.length + 1), 0, address);
  }
  return [...near, ...far.slice(0, FAR_SOURCES)];
}

/** Null unless the node gives that very picture. */
export async function askForLogo(
  { address, port }: { address: string; port: number },
  sha256: string,
  signal: AbortSignal,
): Promise<Buffer | null> {
  const asking = get({
    host: address,
    port,
    path: `/api/logo?sha256=${sha256}`,
    agent: false,
    signal,
    timeout: SILENT_MS,
  });
  const giveUp = (): void => void asking.destroy(new Error('it did not answer in time'));
  const timer = setTimeout(giveUp, ANSWER_MS).unref();
  try {
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      asking.on('response', resolve).on('error', reject).on('timeout', giveUp);
    });
    let picture = Buffer.alloc(0);
    for await (const chunk of response) {
      picture = Buffer.concat([picture, chunk]);
      if (picture.length > MAX_LOGO_BYTES) return null;
    }
    return sha256Of(picture) === sha256 ? picture : null;
  } catch {
    return null;
  } finally {
    clearTimeout(timer);
    asking.destroy();
  }
}
