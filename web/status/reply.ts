import type { IncomingMessage, ServerResponse } from 'node:http';
import { pipeline, type Readable } from 'node:stream';
import { promisify } from 'node:util';
import { jsonText } from '../model/text.js';

/** A smaller body fits in one packet anyway. */
const WORTH_PACKING = 1200;

export interface Reply {
  status?: number;
  type: string;
  body: Buffer;
  /** Sent in place of the body. */
  stream?: Readable;
  headers?: Record<string, string>;
  /** Kept with the reply, since one reply may be sent many times. */
  packed?: Promise<Buffer>;
}

export function jsonReply(value: unknown, status = 200): Reply {
  return { status, type: 'application/json', body: Buffer.from(`${jsonText(value)}\n`) };
}

export function refusal(status: number, error: string, headers?: Record<string, string>): Reply {
  return { ...jsonReply({ error }, status), headers };
}

export async function send(request: IncomingMessage, response: ServerResponse, reply: Reply): Promise<void> {
  const pack = reply.body.length > WORTH_PACKING && /\bgzip\b(?!;\s*q=0(?![.\d]*[1-9]))/.test(acceptedBy(request));
  const body = pack ? await (reply.packed ??= gzip(reply.body)) : reply.body;
  response.writeHead(reply.status ?? 200, {
    'Content-Type': reply.type,
    ...(!reply.stream && { 'Content-Length': body.length }),
    'Cache-Control': 'no-store',
    Vary: 'Accept-Encoding',
    ...(pack && { 'Content-Encoding': 'gzip' }),
    ...reply.headers,
  });
  if (reply.stream) pipeline(reply.stream, response, () => {});
  else response.end(body);
}

function acceptedBy(request: IncomingMessage): string {
  return String(request.headers['accept-encoding']);
}

async function gzip(body: Buffer): Promise<Buffer> {
  return promisify((await import('node:zlib')).gzip)(body);
}
