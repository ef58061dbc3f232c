// What a request must be before the installer's pages look at it.
import type { IncomingMessage } from 'node:http';
import { PAGE_NAME, PAGE_URL } from '../../text/page-name.js';
import { refuseBody } from '../status/body.js';
import { refusal, type Reply } from '../status/reply.js';

/** The longest join code, with room to spare. */
const LONGEST_BODY = 16_384;
/** What Android, iOS, Windows and Firefox fetch to learn whether a network has a sign-in page. */
const PORTAL_CHECK = /^\/(gen(erate)?_204|hotspot-detect\.html|connecttest\.txt|redirect|canonical\.html)$/;

/** A node's own name, such as shed.internal, opens its status page from anywhere in the mesh. */
export function redirectNodeName({ headers }: IncomingMessage, port: number): Reply | null {
  const name = /^([a-z0-9-]+\.internal)\.?(:\d+)?$/.exec((headers.host ?? '').toLowerCase())?.[1];
  if (!name || name === PAGE_NAME) return null;
  return refusal(302, `This node's status page is on port ${port}.`, { Location: `http://${name}:${port}/` });
}

/** Any other name could belong to a web site that points it here, to act through the browser of someone on the LAN. */
export function refuseForeignName({ headers, socket, url = '' }: IncomingMessage): Reply | null {
  const name = (headers.host ?? '').toLowerCase().replace(/\.?(:\d+)?$/, '');
  if (name === PAGE_NAME || name === socket.localAddress) return null;
  const words = `Ask for this node as ${PAGE_URL}, or by its address.`;
  return PORTAL_CHECK.test(url) ? refusal(302, words, { Location: PAGE_URL }) : refusal(421, words);
}

/** No form can post JSON, and another site's script may only if this server agrees beforehand, which it never does. */
export function refuseForeignCall(request: IncomingMessage): Reply | null {
  const { method, headers } = request;
  if (method !== 'POST') return refusal(405, 'Use POST.', { Allow: 'POST' });
  if (headers.origin !== undefined && headers.origin !== `http://${headers.host}`) {
    return refusal(403, 'A page of another site may not do this.');
  }
  if (!/^application\/json\s*(;|$)/i.test(headers['content-type'] ?? '')) return refusal(415, 'Send application/json.');
  return refuseBody(request, LONGEST_BODY);
}
