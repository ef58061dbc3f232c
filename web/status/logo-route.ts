// How the splash page's logo enters the mesh, and passes from node to node. It needs no login, since a node keeps only
// the picture whose hash the operator has signed.
import type { IncomingMessage } from 'node:http';
import { MAX_LOGO_BYTES } from '../../agent/settings/public-wifi/defaults.js';
import { messageOf } from '../../text/input-error.js';
import { createAllowance, TOO_SOON } from './allowance.js';
import { inBase64, readFields, refuseBody } from './body.js';
import { jsonReply, refusal, type Reply } from './reply.js';

const PER_SECOND = 2;
const BURST = 10;

export interface LogoDoor {
  /** Null if this node does not hold it. */
  read(sha256: string): Promise<Buffer | null>;
  /** Rejects with the reason, unless the settings in force name these bytes. */
  accept(picture: Buffer): Promise<void>;
}

type Route = (request: IncomingMessage) => Promise<Reply>;

export function createLogoRoute(open: () => Promise<LogoDoor>): Route {
  return async ({ url = '' }) => {
    const sha256 = new URLSearchParams(url.split('?')[1]).get('sha256') ?? '';
    const body = await (await open()).read(sha256);
    if (body) return { type: 'application/octet-stream', body };
    return refusal(404, 'This node holds no such logo. Give ?sha256= the hash that the settings name.');
  };
}

/** An empty object changes nothing, and so tells whether a node takes logos. */
export function createLogoIntake(open: () => Promise<LogoDoor>): Route {
  const allowed = createAllowance(PER_SECOND, BURST);
  return async (request) => {
    const refused = refuseBody(request, inBase64(MAX_LOGO_BYTES));
    if (refused) return refused;
    if (!allowed()) return TOO_SOON;
    const fields = await readFields(request);
    if (!fields) return refusal(400, 'Send {"logo": "…"}, with the picture in base64.');
    try {
      if (fields.logo !== undefined) await (await open()).accept(Buffer.from(String(fields.logo), 'base64'));
    } catch (error) {
      return refusal(422, messageOf(error));
    }
    return jsonReply({ version: 1 });
  };
}
