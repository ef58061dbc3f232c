// How settings and orders enter the mesh. It needs no login, since the agent obeys only the operator's signature.
import type { IncomingMessage } from 'node:http';
import { messageOf } from '../../text/input-error.js';
import { createAllowance, TOO_SOON } from './allowance.js';
import { readFields, refuseBody } from './body.js';
import { refusal, type Reply } from './reply.js';

/** The largest charter in base64, with room to spare. */
const LONGEST_BODY = 100_000;
/** Each costs the agent a signature check. */
const PER_SECOND = 2;
const BURST = 10;

export function createSettingsRoute(
  publish: (document: string) => Promise<void>,
): (request: IncomingMessage) => Promise<Reply> {
  const allowed = createAllowance(PER_SECOND, BURST);
  return async (request) => {
    const refused = refuseBody(request, LONGEST_BODY);
    if (refused) return refused;
    if (!allowed()) return TOO_SOON;
    const document = (await readFields(request))?.document;
    if (typeof document !== 'string') return refusal(400, 'Send {"document": "…"}, with signed settings in base64.');
    return publish(document).then(
      () => ({ status: 204, type: 'application/json', body: Buffer.alloc(0) }),
      (error: unknown) => refusal(422, messageOf(error)),
    );
  };
}
