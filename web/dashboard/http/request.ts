// What routes need from a request.
import type { HttpBindings } from '@hono/node-server';
import type { Context, Hono, MiddlewareHandler } from 'hono';
import { getCookie } from 'hono/cookie';
import { HTTPException } from 'hono/http-exception';
import type { z } from 'zod';
import type { Dashboard } from '../context.js';
import { findSession, type Session } from '../logins/sessions.js';
import { parseInput } from '../schemas.js';
import { findNetwork, type Network } from '../store/networks.js';

export interface Env {
  Bindings: HttpBindings;
  Variables: { session: Session };
}
export type App = Hono<Env>;
export type Call = Context<Env>;

export const SESSION_COOKIE = 'rooftop_session';
/** The longest form is a node's record, at about 5,000 characters. */
const MAX_BODY_BYTES = 65_536;

export function refuse(status: ConstructorParameters<typeof HTTPException>[0], message: string): never {
  throw new HTTPException(status, { message });
}

export function sessionOf({ db, now }: Dashboard, call: Call): Session | undefined {
  const token = getCookie(call, SESSION_COOKIE);
  return token ? findSession(db, token, now()) : undefined;
}

export const administratorsOnly: MiddlewareHandler<Env> = (call, next) => {
  return call.var.session.role === 'admin' ? next() : refuse(403, 'Only an administrator may do this.');
};

export function networkOf({ db }: Dashboard, id: string | undefined): Network {
  return findNetwork(db, Number(id)) ?? refuse(404, 'There is no such network.');
}

/** Insisting on the JSON type also stops a form on another site, which cannot send it. */
export async function bodyOf<Body>(call: Call, schema: z.ZodType<Body>, longest = MAX_BODY_BYTES): Promise<Body> {
  if (!/^application\/json\b/i.test(call.req.header('Content-Type') ?? '')) refuse(415, 'Send application/json.');
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of call.env.incoming.iterator({ destroyOnReturn: false })) {
    if ((size += chunk.length) > longest) refuse(413, `The request is larger than ${longest} bytes.`);
    chunks.push(chunk);
  }
  let body: unknown;
  try {
    body = JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    refuse(400, 'The request is not valid JSON.');
  }
  return parseInput(schema, body);
}
