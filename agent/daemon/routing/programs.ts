// Talking to other programs, with a bound on how long they may take.
import { connect } from 'node:net';
import type { CommandResult } from '../../../modules/routing/module.js';
import { MAX_OUTPUT_BYTES, runProgram } from '../host/run-tool.js';

/** Long enough for a busy single-core board, and short of the time that an outside module has for a whole call. */
const PATIENCE_MS = 8000;

export function run(program: string, args: string[], input?: string): Promise<CommandResult | null> {
  return runProgram(program, args, input, PATIENCE_MS);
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
