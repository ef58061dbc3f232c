import { createServer, type IncomingMessage, type OutgoingHttpHeaders, type Server } from 'node:http';
import type { Socket } from 'node:net';
import { PATHS, type Content } from './messages.js';
import { languageOf, renderPage, renderRedirect } from './page.js';

const LIMITS = { headersTimeout: 5000, requestTimeout: 5000, connectionsCheckingInterval: 1000, maxHeaderSize: 8192 };
export const MOST_CONNECTIONS = { inAll: 512, each: 16 };
/** Time for the largest logo at the lowest limit. */
const LONGEST_CONNECTION_MS = 20_000;
const HTML = 'text/html; charset=utf-8';
const ALWAYS = {
  // Each answer is true of one guest for a moment, and an admitted guest's next request must leave the node.
  'cache-control': 'private, no-store',
  connection: 'close',
  'content-security-policy': "default-src 'none'; img-src 'self' data:; style-src 'unsafe-inline'; frame-ancestors 'none'",
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
};

export interface Portal {
  /** What guests call this server. */
  address: string;
  content(): Content;
  /** The seconds that a guest may stay for, after admitting it if it `accepts`. */
  ask(guest: string, accepts: boolean): Promise<number>;
}

type Reply = [status: number, headers: OutgoingHttpHeaders, body: string | Uint8Array];

const redirect = (status: number, location: string): Reply => [
  status,
  { location, 'content-type': HTML },
  renderRedirect(location),
];

async function reply({ method, url = '', headers, socket }: IncomingMessage, portal: Portal): Promise<Reply> {
  const home = `http://${portal.address}${PATHS.page}`;
  const path = url.split('?')[0];
  // Each system's probe, like any other page, was meant for another host.
  if (headers.host?.replace(/:80$/, '') !== portal.address || !Object.values(PATHS).includes(path)) {
    return redirect(302, home);
  }
  const accepts = path === PATHS.accept && method === 'POST';
  const secondsLeft = await portal.ask(socket.remoteAddress ?? '', accepts);
  const content = portal.content();
  const { logo, next, offline } = content;
  const held = secondsLeft === 0;

  if (path === PATHS.logo) return logo ? [200, { 'content-type': logo.type }, logo.bytes] : [404, {}, ''];
  if (path === PATHS.api) {
    const state = {
      captive: held,
      'user-portal-url': home,
      ...(next && { 'venue-info-url': next }),
      ...(!held && Number.isFinite(secondsLeft) && { 'seconds-remaining': secondsLeft, 'can-extend-session': false }),
    };
    return [200, { 'content-type': 'application/captive+json' }, JSON.stringify(state)];
  }
  if (accepts && !held) return redirect(303, next && !offline ? next : home);
  const page = renderPage(content, languageOf(headers['accept-language']), held ? (accepts ? 'failed' : 'held') : 'admitted');
  return [accepts ? 503 : 200, { 'content-type': HTML }, page];
}

/** It answers one request on each connection, reads no body, and logs nothing. */
export function createSplashServer(portal: Portal): Server {
  const server = createServer(LIMITS, (request, response) => {
    void reply(request, portal).then(([status, headers, body]) =>
      response.writeHead(status, { ...ALWAYS, ...headers, 'content-length': Buffer.byteLength(body) }).end(body),
    );
  });
  server.maxConnections = MOST_CONNECTIONS.inAll;
  server.maxRequestsPerSocket = 1;
  const open = new Map<Socket, string | undefined>();
  return server.on('connection', (socket) => {
    const { remoteAddress: guest } = socket;
    if ([...open.values()].filter((each) => each === guest).length >= MOST_CONNECTIONS.each) return void socket.destroy();
    const timer = setTimeout(() => socket.destroy(), LONGEST_CONNECTION_MS);
    open.set(socket, guest);
    socket.on('close', () => (clearTimeout(timer), open.delete(socket)));
  });
}
