import { constants } from 'node:os';
// The library's index also loads typed tables for every family, which cost 7 MB of a node's memory.
import { RawNetlinkSocket } from 'netlink/dist/raw.js';
import { formatMessage, parseMessages, type NetlinkMessage } from 'netlink/dist/structs.js';
import { LinuxError, refusal } from './errors.js';
import { Turns } from './waiting.js';

export const PROTOCOL = { route: 0, netfilter: 12, generic: 16 };
export const FLAG = { replace: 0x100, exclusive: 0x200, dump: 0x300, create: 0x400 };

export const REQUEST_WITH_ACK = 0x1 | 0x4;
const DUMP_INTERRUPTED = 0x10;
export const ERROR = 2;
const DONE = 3;
/** The kernel answers at once, so silence means a lost reply. The margin is for a loaded machine. */
const REPLY_TIMEOUT_MS = 10_000;
/** A table that changes during a dump may be listed with gaps, so it is read again. */
const DUMP_TRIES = 5;

/** Node has no name for the first two, and two names for the third. */
const ERRNO_NAMES: Record<number, string> = { 132: 'ERFKILL', 524: 'ENOTSUP', 95: 'ENOTSUP' };

function errnoName(errno: number): string {
  const known = Object.entries(constants.errno).find(([, number]) => number === errno);
  return ERRNO_NAMES[errno] ?? known?.[0] ?? `error ${errno}`;
}

/** Reads the message that ends a request. Null if all went well. */
export function refusalIn(payload: Buffer): LinuxError | null {
  const status = payload.length >= 4 ? payload.readInt32LE() : 0;
  return status < 0 ? refusal(errnoName(-status)) : null;
}

interface Exchange {
  sequence: number;
  receive(message: NetlinkMessage): void;
  fail(error: LinuxError): void;
}

/** Requests to the kernel, one at a time, since a socket carries only one dump. Idle, it lets the process exit. */
export class RequestSocket {
  private socket: RawNetlinkSocket | null = null;
  private exchange: Exchange | null = null;
  private sequence = 0;
  private closed = false;
  private readonly turns = new Turns();

  constructor(private readonly protocol: number) {}

  /** Resolves to the payloads of the replies. */
  request(type: number, flags: number, parts: Buffer[]): Promise<Buffer[]> {
    return this.turns.take(async () => {
      for (let tries = 1; tries <= DUMP_TRIES; tries++) {
        const replies = await this.send(type, flags, parts);
        if (replies) return replies;
      }
      throw new LinuxError('busy', 'the table kept changing while it was being read');
    });
  }

  close(): void {
    this.closed = true;
    this.drop(closedError());
  }

  /** Null if a dump was interrupted. */
  private send(type: number, flags: number, parts: Buffer[]): Promise<Buffer[] | null> {
    if (this.closed) throw closedError();
    const socket = (this.socket ??= this.open());
    const sequence = (this.sequence = (this.sequence % 0xffffffff) + 1);
    let timer: NodeJS.Timeout | undefined;
    return new Promise<Buffer[] | null>((resolve, reject) => {
      const replies: Buffer[] = [];
      let interrupted = false;
      const receive = (message: NetlinkMessage): void => {
        interrupted ||= (message.flags & DUMP_INTERRUPTED) !== 0;
        if (message.type !== ERROR && message.type !== DONE) return void replies.push(message.data);
        const refused = refusalIn(message.data);
        if (refused) reject(refused);
        else resolve(interrupted ? null : replies);
      };
      this.exchange = { sequence, receive, fail: reject };
      socket.send(formatMessage({ type, flags: flags | REQUEST_WITH_ACK, seq: sequence, port: 0, data: parts }));
      // Started after the send, in which a slow driver does its work. It also keeps the process alive.
      timer = setTimeout(() => this.drop(new LinuxError('timeout', 'the kernel did not answer')), REPLY_TIMEOUT_MS);
    }).finally(() => {
      clearTimeout(timer);
      this.exchange = null;
    });
  }

  private open(): RawNetlinkSocket {
    const socket = new RawNetlinkSocket(this.protocol);
    socket.on('message', (datagram, sender) => {
      // Port 0 is the kernel; any other sender is a process.
      if (sender.port !== 0) return;
      for (const message of parseMessages(datagram)) {
        if (message.seq === this.exchange?.sequence) this.exchange.receive(message);
      }
    });
    socket.on('error', (error) => {
      if (this.socket === socket) this.drop(new LinuxError('failed', error.message));
    });
    socket.unref();
    return socket;
  }

  /** The next request starts on a new socket, free of any half-read dump. */
  private drop(error: LinuxError): void {
    const { socket } = this;
    // The native socket crashes if it is closed from inside one of its own callbacks.
    if (socket) setImmediate(() => socket.close());
    this.socket = null;
    this.exchange?.fail(error);
  }
}

export function closedError(): LinuxError {
  return new LinuxError('closed', 'the connection to the kernel has been closed');
}
