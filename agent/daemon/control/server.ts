import { once } from 'node:events';
import { mkdirSync, rmSync } from 'node:fs';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { InputError, messageOf } from '../../../text/input-error.js';
import { CONTROL_VERSION, controlPath, type Reply, type Request } from './client.js';

/** A charter in base64 is the longest request, at under 90 kB. */
export const LONGEST_REQUEST = 100_000;
const MOST_CLIENTS = 16;
const CLIENT_MS = 20_000;
/** The kernel's limit. Node cuts a longer path short without a word. */
const LONGEST_PATH = 107;

export type Answerer = (request: Request) => unknown;

/** Holding the socket is also what makes this the only agent with this `run_dir`. */
export async function startControlServer(runDir: string, answer: Answerer): Promise<{ close(): void }> {
  const path = controlPath(runDir);
  if (Buffer.byteLength(path) > LONGEST_PATH) {
    throw new InputError(`${path} is too long for a socket (${LONGEST_PATH} bytes); choose a shorter run_dir`);
  }
  const server = createServer({ allowHalfOpen: true }, (socket) => serve(socket, answer));
  server.maxConnections = MOST_CLIENTS;
  const cannotListen = (error: unknown): Error =>
    new Error(`cannot make the control socket: ${messageOf(error)}; run_dir must be a folder that can be written to`);
  try {
    mkdirSync(runDir, { recursive: true, mode: 0o700 });
    await listen(server, path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw cannotListen(error);
    if (await isAnswered(path)) {
      throw new Error(`another agent is running with run_dir ${runDir}; stop it first (systemctl stop rooftop)`);
    }
    // It was left by an agent that was killed.
    rmSync(path, { force: true });
    await listen(server, path);
  }
  server.on('error', () => {});
  return { close: () => void server.close() };
}

function listen(server: Server, path: string): Promise<unknown> {
  // The socket is private from its first instant; a chmod afterwards would leave a gap.
  const mask = process.umask(0o177);
  try {
    return once(server.listen(path), 'listening');
  } finally {
    process.umask(mask);
  }
}

async function isAnswered(path: string): Promise<boolean> {
  const socket = connect(path);
  try {
    await once(socket, 'connect');
    return true;
  } catch (error) {
    return !['ECONNREFUSED', 'ENOENT'].includes((error as NodeJS.ErrnoException).code ?? '');
  } finally {
    socket.destroy();
  }
}

function serve(socket: Socket, answer: Answerer): void {
  const deadline = setTimeout(() => socket.destroy(), CLIENT_MS).unref();
  socket.on('close', () => clearTimeout(deadline)).on('error', () => {});
  let text = '';
  const respond = (): void => {
    socket.off('data', collect).off('end', respond);
    void replyTo(text.split('\n')[0], answer).then((reply) => socket.end(`${JSON.stringify(reply)}\n`));
  };
  const collect = (chunk: string): void => {
    text += chunk;
    if (chunk.includes('\n') || text.length > LONGEST_REQUEST) respond();
  };
  socket.setEncoding('utf8').on('data', collect).on('end', respond);
}

async function replyTo(line: string, answer: Answerer): Promise<Reply> {
  try {
    return { version: CONTROL_VERSION, result: (await answer(parseRequest(line))) ?? null };
  } catch (error) {
    return { version: CONTROL_VERSION, error: messageOf(error) };
  }
}

function parseRequest(line: string): Request {
  if (line.length > LONGEST_REQUEST) throw new Error(`the request is longer than ${LONGEST_REQUEST} bytes`);
  let request: Record<string, unknown> | null;
  try {
    request = JSON.parse(line) as typeof request;
  } catch {
    throw new Error('the request is not one line of JSON');
  }
  const { version, op, document, node } = request ?? {};
  if (version === CONTROL_VERSION) {
    if (op === 'snapshot' || op === 'plan-request' || op === 'paths') return { op };
    if (op === 'forget' && typeof node === 'string') return { op, node };
    if (op === 'publish-settings' && typeof document === 'string') return { op, document };
  }
  throw new Error('the running agent does not know this request; after an upgrade, restart it');
}
