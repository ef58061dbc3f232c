// The one change that a node accepts over HTTP. It needs no login, since the agent obeys only the operator's signature.
import type { IncomingMessage } from 'node:http';
import { messageOf } from '../../text/input-error.js';
import { createAllowance } from './allowance.js';
import { refusal, type Reply } from './reply.js';

/** The largest document in base64, with room to spare. */
const LONGEST_BODY = 8192;
/** Each costs the agent a signature check. */
const PER_SECOND = 2;
const BURST = 10;

export function createSettingsRoute(
  publish: (document: string) => Promise<void>,
): (request: IncomingMessage) => Promise<Reply> {
  const allowed = createAllowance(PER_SECOND, BURST);
  return async (request) => {
    const length = Number(request.headers['content-length']);
    if (Number.isNaN(length)) return refusal(411, 'Give a Content-Length.');
    if (length > LONGEST_BODY) return refusal(413, `The limit is ${LONGEST_BODY} bytes.`, { Connection: 'close' });
    if (!allowed()) return refusal(429, 'Ask again in a second.', { 'Retry-After': '1' });
    const document = documentIn(Buffer.concat(await request.toArray()));
    if (document === null) return refusal(400, 'Send {"document": "…"}, with signed settings in base64.');
    return publish(document).then(
      () => ({ status: 204, type: 'application/json', body: Buffer.alloc(0) }),
      (error: unknown) => refusal(422, messageOf(error)),
    );
  };
}

function documentIn(body: Buffer): string | null {
  try {
    const { document } = JSON.parse(body.toString()) as { document: unknown };
    return typeof document === 'string' ? document : null;
  } catch {
    return null;
  }
}
