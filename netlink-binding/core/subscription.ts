// When events come faster than they are read, the kernel flags the socket, and netlink 0.3.0 aborts the process while
// wording that error. A routing daemon that installs a thousand routes is enough. So the library only makes the socket,
// and Node reads it as a stream, where an overflow is an ordinary error.
import { closeSync, openSync, readdirSync, readlinkSync, writeSync } from 'node:fs';
import { Socket, type SocketConstructorOpts } from 'node:net';
import { RawNetlinkSocket } from 'netlink/dist/raw.js';
import { formatMessage, parseMessages } from 'netlink/dist/structs.js';
import { LinuxError } from './errors.js';
import { REQUEST_WITH_ACK } from './socket.js';

type NativeSocket = Pick<RawNetlinkSocket, 'addMembership' | 'setRecvBufferSize' | 'close'>;
type NativeConstructor = new (protocol: number, size: number, read: () => void, fail: () => void) => NativeSocket;
type PipeConstructor = new (type: number) => { open(descriptor: number): number };

/** Room for about a thousand events; the kernel caps it at `net.core.rmem_max`. */
const BUFFER_BYTES = 1 << 20;
const NO_OPERATION = 1;
const TRIES = 10;

/** This process's sockets, by inode. */
function openSockets(): Map<string, number> {
  const sockets = new Map<string, number>();
  for (const descriptor of readdirSync('/proc/self/fd')) {
    try {
      const target = readlinkSync(`/proc/self/fd/${descriptor}`);
      if (target.startsWith('socket:')) sockets.set(target, Number(descriptor));
    } catch {
      // The descriptor of the listing itself has gone by now.
    }
  }
  return sockets;
}

/** A socket that the library does not watch, since that starts when it is bound. */
function unwatchedSocket(protocol: number): { native: NativeSocket; descriptor: number } {
  const sample = new RawNetlinkSocket(protocol);
  const Native = (sample as unknown as { __native: object }).__native.constructor as NativeConstructor;
  sample.close();
  const ignore = (): void => undefined;
  for (let tries = 1; tries <= TRIES; tries++) {
    const before = openSockets();
    const native = new Native(protocol, 0, ignore, ignore);
    const fresh = [...openSockets()].filter(([inode]) => !before.has(inode));
    if (fresh.length === 1) return { native, descriptor: fresh[0][1] };
    // Another thread opened a socket at the same moment.
    native.close();
  }
  throw new LinuxError('failed', 'cannot find the event socket in /proc/self/fd');
}

/**
 * The stream has closed the descriptor, and the library will close that number again, so it is given a stand-in. If
 * the number has been taken meanwhile, the library's object is left to the end of the process.
 */
function release(native: NativeSocket, descriptor: number): void {
  const spares = [openSync('/dev/null', 'r')];
  while (spares[0] < descriptor) spares.unshift(openSync('/dev/null', 'r'));
  for (const spare of spares) {
    if (spare === descriptor) native.close();
    else closeSync(spare);
  }
}

function openStream(protocol: number, groups: number[]): Socket {
  const { native, descriptor } = unwatchedSocket(protocol);
  native.setRecvBufferSize(BUFFER_BYTES);
  for (const group of groups) native.addMembership(group);
  // Sending anything binds it.
  writeSync(descriptor, Buffer.concat(formatMessage({ type: NO_OPERATION, flags: 0, seq: 0, port: 0, data: [] })));
  // `new Socket({fd})` does just this, but only for the address families that it knows.
  const { Pipe } = (process as unknown as { binding(name: string): { Pipe: PipeConstructor } }).binding('pipe_wrap');
  const handle = new Pipe(0);
  if (handle.open(descriptor) !== 0) throw new LinuxError('failed', 'cannot read the event socket as a stream');
  const stream = new Socket({ handle, readable: true, writable: true } as SocketConstructorOpts);
  return stream.on('close', () => release(native, descriptor));
}

export interface Subscriber {
  message(type: number, payload: Buffer): void;
  /** Some events were lost. */
  overflow(): void;
}

export interface Subscription {
  /** Lets the process exit while it is still listening. */
  unref(): void;
  /** For requests that ask for messages to this socket. The answer comes as a message too. */
  request(type: number, parts: Buffer[]): void;
  close(): void;
}

/** Listens to multicast groups. After `mostASecond` messages it stops reading for the rest of that second. */
export function subscribe(
  protocol: number,
  groups: number[],
  subscriber: Subscriber,
  mostASecond = Infinity,
): Subscription {
  let stream: Socket;
  let referenced = true;
  let closed = false;
  let second = { ends: 0, messages: 0 };
  const pace = (): void => {
    const now = performance.now();
    if (now >= second.ends) second = { ends: now + 1000, messages: 0 };
    if (++second.messages < mostASecond || stream.isPaused()) return;
    const paused = stream.pause();
    setTimeout(() => paused.resume(), second.ends - now).unref();
  };
  const listen = (): void => {
    stream = openStream(protocol, groups);
    if (!referenced) stream.unref();
    stream.on('data', (datagram: Buffer) => {
      for (const { type, data } of parseMessages(datagram)) if (!closed) subscriber.message(type, data);
      pace();
    });
    // An overflow is an error, which closes the stream.
    stream.on('error', () => undefined);
    stream.on('close', () => {
      if (closed) return;
      listen();
      subscriber.overflow();
    });
  };
  listen();
  return {
    unref: () => {
      referenced = false;
      stream.unref();
    },
    request: (type, parts) => {
      stream.write(Buffer.concat(formatMessage({ type, flags: REQUEST_WITH_ACK, seq: 0, port: 0, data: parts })));
    },
    close: () => {
      closed = true;
      stream.destroy();
    },
  };
}
