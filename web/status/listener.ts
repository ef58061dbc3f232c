import type { IncomingMessage, RequestListener } from 'node:http';
import { messageOf } from '../../text/input-error.js';
import { securityHeaders } from './policy.js';
import { refusal, send, type Reply } from './reply.js';

export type Router = (request: IncomingMessage) => Promise<Reply>;

/** Sends a router's replies, with the headers that every page of a node has. */
export function createListener(route: Router, tiles: () => string | null): RequestListener {
  return (request, response) => {
    for (const [name, value] of securityHeaders(tiles())) response.setHeader(name, value);
    route(request)
      .catch((error: unknown) => refusal(503, messageOf(error)))
      .then((reply) => send(request, response, reply))
      .catch(() => response.destroy());
  };
}

/** Most daemons are never asked, so they never load the code. */
export function lazily(load: () => Promise<(request: IncomingMessage) => Reply | Promise<Reply>>): Router {
  let loading: ReturnType<typeof load> | undefined;
  return async (request) => (await (loading ??= load()))(request);
}
