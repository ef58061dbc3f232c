// Talking to other programs, with a bound on how long they may take.
import { execFile } from 'node:child_process';
import { connect } from 'node:net';
import type { CommandResult } from '../../../modules/routing/module.js';

/** Long enough for a busy single-core board, and short of the time that an outside module has for a whole call. */
const PATIENCE_MS = 8000;
const MAX_OUTPUT_BYTES = 16 * 1024 * 1024;

export function run(program: string, args: string[], input = ''): Promise<CommandResult | null> {
  const env = { ...process.env, LC_ALL: 'C', PATH: `${process.env.PATH ?? '/usr/bin:/bin'}:/usr/sbin:/sbin` };
  const options = { env, timeout: PATIENCE_MS, killSignal: 'SIGKILL', maxBuffer: MAX_OUTPUT_BYTES } as const;
  return new Promise((resolve, reject) => {
    const child = execFile(program, args, options, (error, output, errors) => {
      if (!error || typeof error.code === 'number') resolve({ status: Number(error?.code ?? 0), output, errors });
      else if (error.code === 'ENOENT') resolve(null);
      else if (error.killed) reject(new Error(`${program} did not finish within ${PATIENCE_MS / 1000} s`));
      else reject(new Error(`${program} failed: ${error.signal ?? error.code}`));
    });
    // A program that exits without reading says why in its status.
    child.stdin?.on('error', () => undefined).end(input);
  });
}

export function converse(path: string, requests: string[], end: RegExp): Promise<string[]> {
  return new Promise((resolve, reject) => {
    const replies: string[] = [];
    let reply = '';
    const socket = connect(path).setEncoding('utf8').setTimeout(PATIENCE_MS);
    const next = (): void => {
      if (replies.length < requests.length) return void socket.write(requests[replies.length]);
      resolve(replies);
      socket.destroy();
    };
    socket.on('connect', next);
    socket.on('data', (text: string) => {
      reply += text;
      if (reply.length > MAX_OUTPUT_BYTES) socket.destroy(new Error('the reply is too long'));
      if (reply.search(end) < 0) return;
      replies.push(reply);
      reply = '';
      next();
    });
    socket.on('timeout', () => socket.destroy(new Error(`no reply within ${PATIENCE_MS / 1000} s`)));
    socket.on('error', (error: NodeJS.ErrnoException) => reject(error.code ? new Error(error.code) : error));
    socket.on('close', () => reject(new Error('the connection was closed')));
  });
}
