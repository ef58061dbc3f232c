import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import { messageOf } from '../../../text/input-error.js';
import type { Endpoint } from '../../config/tunnels.js';
import { tryEach } from '../host/chore.js';

export type Receiver = (bytes: Buffer, from: Endpoint, reply: (answer: Buffer) => void) => void;

export async function bindUdp({ host, port }: Endpoint): Promise<Socket> {
  const socket = createSocket({ type: isIPv6(host) ? 'udp6' : 'udp4', ipv6Only: isIPv6(host) });
  try {
    await once(socket.bind(port, host), 'listening');
  } catch (error) {
    socket.close();
    const inUse = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    throw new Error(`cannot use UDP port ${port}: ${inUse ? 'another program has it' : messageOf(error)}`);
  }
  return socket.on('error', () => {});
}

/** A socket for each address, because a NAT lets an answer in only if it comes from the address that was dialled. */
export class Listener {
  private readonly sockets = new Map<string, Socket>();

  constructor(
    private readonly port: number,
    private readonly receive: Receiver,
  ) {}

  async follow(addresses: string[]): Promise<void> {
    for (const [address, socket] of this.sockets) {
      if (addresses.includes(address)) continue;
      this.sockets.delete(address);
      socket.close();
    }
    await tryEach(new Set(addresses), async (host) => {
      if (!this.sockets.has(host)) this.sockets.set(host, await this.listenAt(host));
    });
  }

  private async listenAt(host: string): Promise<Socket> {
    const socket = await bindUdp({ host, port: this.port });
    return socket.on('message', (bytes, { address, port }) => {
      const reply = (answer: Buffer): void => {
        if (this.sockets.get(host) === socket) socket.send(answer, port, address, () => {});
      };
      // A link-local source is no line, and nothing can be sent to port 0.
      if (port > 0 && !address.includes('%')) this.receive(bytes, { host: address, port }, reply);
    });
  }
}
