// The routes of a node's status server that the dashboard and `rooftop settings` use.
import type { Snapshot } from '../../../agent/topology/snapshot.js';
import { SPEED_TEST_MS, type SpeedTest } from '../../status/speed-types.js';
import { checkIdentities } from './identity.js';
import { request } from './request.js';
import {
  MAX_SNAPSHOT_BYTES,
  parseLocalPart,
  parseSnapshot,
  speedTestSchema,
  type LocalPart,
} from './snapshot-schema.js';

export const ADDRESS_FORM = "the address of a node's status page, such as 10.128.0.1 or http://10.128.0.1:8080";

/** The default of `[web] port`. */
const STATUS_PORT = 8080;
export const MAX_ANSWER_BYTES = 65_536;

/** Reads HOST, HOST:PORT, or a URL copied from a browser. Null if it is none of these. */
export function originOf(address: string): string | null {
  const bare = !address.includes('://');
  const text = bare ? `http://${address}` : address;
  if (!URL.canParse(text)) return null;
  const url = new URL(text);
  if (!/^https?:$/.test(url.protocol) || url.username || url.password || url.pathname !== '/') return null;
  if (bare && !/:\d+(\/|$)/.test(address)) url.port = String(STATUS_PORT);
  return `${url.protocol}//${url.host}`;
}

export async function fetchSnapshot(origin: string, signal?: AbortSignal): Promise<Snapshot> {
  return checkIdentities(parseSnapshot(await call(`${origin}/api/snapshot`, { maxBytes: MAX_SNAPSHOT_BYTES, signal })));
}

export async function fetchLocalPart(origin: string, signal: AbortSignal): Promise<LocalPart> {
  return parseLocalPart(await call(`${origin}/api/snapshot?part=local`, { maxBytes: MAX_SNAPSHOT_BYTES, signal }));
}

export async function fetchExplanation(origin: string, node: string): Promise<string[]> {
  const answer = await call(`${origin}/api/explain?node=${encodeURIComponent(node)}`, { maxBytes: MAX_ANSWER_BYTES });
  const lines = (answer as { lines?: unknown } | null)?.lines;
  return Array.isArray(lines) ? lines.map(String) : [];
}

/** Has a node measure its route. Throws the reason if it cannot. */
export async function fetchSpeedTest(origin: string, node: string): Promise<SpeedTest> {
  const outgoing = { json: {}, maxBytes: MAX_ANSWER_BYTES, timeoutMs: SPEED_TEST_MS };
  const answer = await call(`${origin}/api/speed/test`, outgoing).catch((error: Error) => {
    throw error.cause === 405 ? new Error('It runs an earlier release. Upgrade it.') : error;
  });
  const test = speedTestSchema.safeParse(answer).data;
  if (test?.node !== node) throw new Error('Something else answers at its address. Try again after the next poll.');
  return test;
}

/** Throws the node's reason if it refuses. */
export async function sendSettings(origin: string, document: string): Promise<void> {
  await call(`${origin}/api/settings`, { json: { document }, maxBytes: MAX_ANSWER_BYTES });
}

/** Gives a node's answer, or throws its reason with the status as the cause. */
export async function call(url: string, outgoing: Parameters<typeof request>[1]): Promise<unknown> {
  const { status, text } = await request(url, outgoing);
  let answer: { error?: unknown } | null = null;
  try {
    answer = JSON.parse(text);
  } catch {
    // Not every answer has a body, and the caller checks those that must.
  }
  if (status >= 200 && status < 300) return answer;
  const reason = typeof answer?.error === 'string' ? answer.error.slice(0, 300) : `it answered with status ${status}`;
  throw new Error(reason, { cause: status });
}
