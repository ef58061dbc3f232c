import { messageOf } from '../../../text/input-error.js';
import type { Form, PageState, Saved } from '../../installer/types.js';
import { said, t } from './words.js';

const PATIENCE_SECONDS = { state: 5, save: 90 };

/** It is kept only as long as the page: every node has the same name, and so would share any storage. */
let token: string | undefined;
let openSaves = 0;

export class Refusal extends Error {
  constructor(
    message: string,
    /** The answer that is at fault, if one is. */
    readonly field?: string,
  ) {
    super(message);
  }
}

export async function call<Answer>(name: string, fields: object = {}, seconds = 30): Promise<Answer> {
  const response = await fetch(`api/installer/${name}`, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json', ...(token && { Authorization: `Bearer ${token}` }) },
    body: JSON.stringify(fields),
    signal: AbortSignal.timeout(seconds * 1000),
  });
  const answer = (await response.json()) as Answer & { error?: string; field?: string; token?: string };
  if (!response.ok) throw new Refusal(answer.error ?? '', answer.field);
  token = answer.token ?? token;
  return answer;
}

export function save(answers: Form): Promise<Saved> {
  openSaves++;
  return call<Saved>('save', answers, PATIENCE_SECONDS.save).finally(() => openSaves--);
}

/** Null if it crossed a save or a log-in: without the new token, the reader would seem to be locked out. */
export async function currentState(): Promise<PageState | null> {
  const sent = token;
  const state = await call<PageState>('state', {}, PATIENCE_SECONDS.state);
  return openSaves === 0 && token === sent ? state : null;
}

export function describeFailure(error: unknown): string {
  if (error instanceof Refusal) return said(error.message);
  return t('The node does not answer. Check that this phone is still on its network. ({0})', messageOf(error));
}

/** Runs `work` again and again while the page is seen, until `signal` is aborted. */
export async function repeat(milliseconds: number, signal: AbortSignal, work: () => Promise<void>): Promise<void> {
  while (!signal.aborted) {
    await work();
    await new Promise((done) => setTimeout(done, milliseconds));
    if (document.hidden)
      await new Promise((done) => document.addEventListener('visibilitychange', done, { once: true }));
  }
}
