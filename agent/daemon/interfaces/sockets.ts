import type { Interface } from '../../../netlink-binding/index.js';
import type { Input } from '../../protocol/io.js';
import { tryEach } from '../host/chore.js';
import type { Host } from '../host/host.js';
import { ensureLinkLocal } from './link-local.js';
import { MeshSocket, type Receiver, type SocketCounters } from './mesh-socket.js';

export type MeshLink = Interface & { mac: string };

/** Keeps a socket on each mesh interface that is up, and tells the agent which address it sends from. */
export class Sockets {
  readonly counters: SocketCounters = { notLinkLocal: 0, sendFailed: 0 };
  private readonly open = new Map<string, { index: number; socket: MeshSocket }>();
  /** What the agent has been told, by interface name. */
  private readonly told = new Map<string, string>();

  constructor(
    private readonly host: Host,
    private readonly receive: Receiver,
  ) {}

  send(name: string, to: string | null, bytes: Buffer): void {
    const socket = this.open.get(name)?.socket;
    if (socket) socket.send(to, bytes);
    else this.counters.sendFailed++;
  }

  async follow(links: MeshLink[]): Promise<void> {
    for (const [name, { index }] of this.open) {
      if (!links.some((link) => link.name === name && link.index === index && link.flags.up)) await this.drop(name);
    }
    const addresses = await this.host.kernel.addresses();
    const up = links.filter((link) => link.flags.up);
    await tryEach(up, async (link) => {
      const { name, index } = link;
      const address = await ensureLinkLocal(this.host.kernel, link, addresses);
      if (address === this.open.get(name)?.socket.endpoint.address) return;
      await this.drop(name);
      if (address === null) return;
      const endpoint = { name, address, port: this.host.config.mesh.port };
      this.open.set(name, { index, socket: await MeshSocket.open(endpoint, this.receive, this.counters) });
    });
  }

  /** The `address` inputs that the agent has not had yet. */
  news(): Input[] {
    return [...new Set([...this.told.keys(), ...this.open.keys()])].flatMap((name): Input[] => {
      const address = this.open.get(name)?.socket.endpoint.address ?? null;
      if (address === this.told.get(name)) return [];
      if (address === null) this.told.delete(name);
      else this.told.set(name, address);
      return [{ type: 'address', interface: name, address }];
    });
  }

  async close(): Promise<void> {
    for (const name of this.open.keys()) await this.drop(name);
  }

  private async drop(name: string): Promise<void> {
    const socket = this.open.get(name)?.socket;
    this.open.delete(name);
    await socket?.close();
  }
}
