import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { messageOf } from '../../../text/input-error.js';

/** A socket on all this node's addresses. With `both`, IPv4 senders show as `::ffff:` addresses. */
export async function bindUdp(family: 4 | 6 | 'both', port: number): Promise<Socket> {
  const socket = createSocket({ type: family === 4 ? 'udp4' : 'udp6', ipv6Only: family === 6 });
  try {
    await once(socket.bind(port), 'listening');
  } catch (error) {
    socket.close();
    const inUse = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    throw new Error(`cannot use UDP port ${port}: ${inUse ? 'another program has it' : messageOf(error)}`);
  }
  return socket.on('error', () => {});
}
