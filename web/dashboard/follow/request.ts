import { messageOf } from '../../../text/input-error.js';

/** Long enough for a large snapshot over a few slow hops. */
const TIMEOUT_MS = 15_000;

const CAUSES: Record<string, string> = {
  ECONNREFUSED: 'nothing listens there',
  ENOTFOUND: 'no host has that name',
  EHOSTUNREACH: 'there is no route to it',
  ENETUNREACH: 'there is no route to it',
  UND_ERR_CONNECT_TIMEOUT: 'it did not answer in time',
};

export interface Outgoing {
  /** Makes it a POST. */
  json?: unknown;
  headers?: Record<string, string>;
  maxBytes: number;
  timeoutMs?: number;
  signal?: AbortSignal;
}

/** One bounded HTTP request. It follows no redirect, so that an answer cannot send the dashboard anywhere else. */
export async function request(
  url: string,
  outgoing: Outgoing,
): Promise<{ status: number; text: string; body: Buffer }> {
  const { json, maxBytes, signal, timeoutMs = TIMEOUT_MS } = outgoing;
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(new Error('it did not answer in time')), timeoutMs);
  const cancel = (): void => controller.abort(new Error('the request was cancelled'));
  signal?.addEventListener('abort', cancel);
  try {
    signal?.throwIfAborted();
    const response = await fetch(url, {
      method: json === undefined ? 'GET' : 'POST',
      headers: { ...(json !== undefined && { 'Content-Type': 'application/json' }), ...outgoing.headers },
      body: JSON.stringify(json),
      redirect: 'manual',
      signal: controller.signal,
    });
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of response.body ?? []) {
      if ((size += chunk.length) > maxBytes) throw new Error(`its answer is larger than ${maxBytes} bytes`);
      chunks.push(chunk);
    }
    const body = Buffer.concat(chunks);
    return { status: response.status, text: body.toString(), body };
  } catch (error) {
    const cause = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
    throw new Error(CAUSES[cause.code ?? ''] ?? messageOf(cause));
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', cancel);
  }
}
