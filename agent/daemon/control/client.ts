// The asking side of the control socket. It loads nothing of the daemon, so any command may import it.
import { connect } from 'node:net';
import { join } from 'node:path';
import type { HeardPath } from '../../topology/views/heard-paths.js';
import type { PlanRequest } from '../../topology/plan.js';
import type { Snapshot } from '../../topology/snapshot.js';

export const CONTROL_VERSION = 1;
/** A slow board that is busy with a large network still answers well within this. */
const ANSWER_MS = 15_000;

export type { HeardPath };

export type Request =
  | { op: 'snapshot' }
  | { op: 'plan-request' }
  | { op: 'paths' }
  /** `node` is a name or an id. */
  | { op: 'forget'; node: string }
  /** `document` is in base64. */
  | { op: 'publish-settings'; document: string };

export interface Answers {
  snapshot: Snapshot;
  'plan-request': PlanRequest;
  paths: HeardPath[];
  forget: null;
  'publish-settings': null;
}

export type Reply = { version: number; result: unknown } | { version: number; error: string };

/** Nothing listens on the control socket. */
export class NoAgentError extends Error {
  override readonly name = 'NoAgentError';
}

export function controlPath(runDir: string): string {
  return join(runDir, 'control.sock');
}

/** Asks the agent that runs with this `run_dir`. Throws its reason if it refuses. */
export async function ask<R extends Request>(runDir: string, request: R): Promise<Answers[R['op']]> {
  const text = await exchange(controlPath(runDir), JSON.stringify({ version: CONTROL_VERSION, ...request }));
  let reply: Reply;
  try {
    reply = JSON.parse(text) as Reply;
  } catch {
    throw new Error('the agent stopped before it had answered; see its log (journalctl -u rooftop)');
  }
  if ('error' in reply) throw new Error(reply.error);
  return reply.result as Answers[R['op']];
}

function exchange(path: string, line: string): Promise<string> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    const socket = connect(path, () => socket.write(`${line}\n`));
    socket.setTimeout(ANSWER_MS, () => {
      socket.destroy();
      reject(
        new Error(`the agent did not answer within ${ANSWER_MS / 1000} s; restart it (systemctl restart rooftop)`),
      );
    });
    socket.on('data', (chunk) => chunks.push(chunk));
    // An agent that refuses a long request closes early, but has said why.
    socket.on('error', (error) => chunks.length === 0 && reject(explain(error, path)));
    socket.on('close', () => resolve(Buffer.concat(chunks).toString()));
  });
}

function explain(error: NodeJS.ErrnoException, path: string): Error {
  if (error.code === 'ENOENT' || error.code === 'ECONNREFUSED') {
    return new NoAgentError(
      `no agent is running (nothing answers on ${path}); start it with "systemctl start rooftop" or "rooftop run"`,
    );
  }
  if (error.code === 'EACCES') return new Error(`only root may ask the agent (${path}); run this with sudo`);
  return new Error(`cannot ask the agent on ${path}: ${error.message}`);
}
