import type { IncomingMessage } from 'node:http';
import { refusal, type Reply } from './reply.js';

/** The size of a JSON body that carries so many bytes in base64, with room for a few small fields. */
export function inBase64(bytes: number): number {
  return Math.ceil(bytes / 3) * 4 + 1024;
}

/** Refuses a body of more than `longest` bytes before any of it is read. */
export function refuseBody({ headers }: IncomingMessage, longest: number): Reply | null {
  const length = Number(headers['content-length']);
  if (Number.isNaN(length)) return refusal(411, 'Give a Content-Length.');
  return length > longest ? refusal(413, `The limit is ${longest} bytes.`, { Connection: 'close' }) : null;
}

/** The fields of a JSON object; null if the body is anything else. */
export async function readFields(request: IncomingMessage): Promise<Record<string, unknown> | null> {
  const text = Buffer.concat(await request.toArray()).toString();
  try {
    const value: unknown = JSON.parse(text);
    return typeof value === 'object' && !Array.isArray(value) ? (value as Record<string, unknown> | null) : null;
  } catch {
    return null;
  }
}
