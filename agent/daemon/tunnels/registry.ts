import { randomInt } from 'node:crypto';
import { Turns } from '../../../netlink-binding/core/waiting.js';
import { sha256Of } from '../../../text/sha256.js';
import { spellEndpoint, TUNNEL_PORTS } from '../../config/tunnels.js';
import type { Certificate } from '../../identity/certificate.js';
import type { Host } from '../host/host.js';
import type { Table } from '../host/tables.js';
import { TUNNEL_PREFIX } from './names.js';
import type { OpenTunnel } from './open-tunnel.js';
import { tunnelRules } from './rules.js';
import type { Device, WireGuard } from './wireguard.js';

/** Hellos come each second. */
const SILENT_AFTER_MS = 6000;

export type Keys = Pick<Device, 'privateKey' | 'peerKey'>;

/** The open tunnels, and their interfaces. The kernel holds their keys, and nothing else does. */
export class Registry {
  private readonly open = new Map<string, OpenTunnel>();
  private readonly heard = new Map<string, { bytes: number; at: number }>();
  private readonly table: Table;
  private readonly turns = new Turns();
  private lastPort = randomInt(TUNNEL_PORTS.first, TUNNEL_PORTS.last);

  constructor(
    private readonly host: Host,
    private readonly onChange: () => void,
  ) {
    const trouble = (why: string): string => `the tunnels have no nftables rules: ${why}`;
    this.table = host.tables.add({ family: 'inet', name: 'rooftop_tunnels', subject: 'the tunnels', trouble });
  }

  get all(): OpenTunnel[] {
    return [...this.open.values()];
  }

  get(name: string): OpenTunnel | undefined {
    return this.open.get(name);
  }

  /** The same each time, so that a tunnel which comes back has its place in the plan. */
  nameFor(peer: Certificate, role: 'dialled' | 'accepted', line: number): string {
    return TUNNEL_PREFIX + sha256Of([this.host.config.node.name, peer.signingKey, role, line].join(' ')).slice(0, 6);
  }

  /** Each in turn, since a NAT may have gone wrong for the last one, and another program may hold it. */
  nextPort(): number {
    const { first, last } = TUNNEL_PORTS;
    do this.lastPort = this.lastPort === last ? first : this.lastPort + 1;
    while (this.all.some(({ port }) => port === this.lastPort));
    return this.lastPort;
  }

  silenceOf({ name }: OpenTunnel): number {
    return performance.now() - (this.heard.get(name)?.at ?? -Infinity);
  }

  isAlive(tunnel: OpenTunnel | undefined): tunnel is OpenTunnel {
    return tunnel !== undefined && this.silenceOf(tunnel) < SILENT_AFTER_MS;
  }

  /** Takes over these tunnels of an earlier run, and deletes any others. Null also removes the rules. */
  async resume(tunnels: OpenTunnel[] | null): Promise<void> {
    for (const { name, received } of await this.host.kernel.interfaces()) {
      const tunnel = tunnels?.find((each) => each.name === name);
      if (tunnel) this.note(tunnel, received);
      else if (name.startsWith(TUNNEL_PREFIX)) await this.host.kernel.deleteInterface(name);
    }
    await (tunnels ? this.setRules() : this.table.set(null));
  }

  /** Opens a tunnel, or renews the one of that name. */
  put(wireGuard: WireGuard, tunnel: OpenTunnel, keys: Keys): Promise<void> {
    return this.turns.take(async () => {
      const { name, peer, endpoint, mtu, roundTrip } = tunnel;
      try {
        // The rules come first, or the first handshake would leave from the wrong port.
        await this.setRules([tunnel, ...this.all.filter((other) => other.name !== name)]);
        await wireGuard.configure({ ...tunnel, ...keys });
      } catch (error) {
        await this.delete(name);
        throw error;
      }
      this.note(tunnel, (await this.host.kernel.interface(name))?.received ?? 0);
      const facts = `${roundTrip} ms, MTU ${mtu}, ${wireGuard.inKernel ? 'in the kernel' : 'by wireguard-go'}`;
      this.host.log('info', `${name}: tunnel with ${peer.grant.name} at ${spellEndpoint(endpoint)} (${facts})`);
      this.onChange();
    });
  }

  remove(tunnel: OpenTunnel, why: string): Promise<void> {
    return this.turns.take(async () => {
      if (this.open.get(tunnel.name) !== tunnel) return;
      this.host.log('info', `${tunnel.name}: closed the tunnel with ${tunnel.peer.grant.name}, as ${why}`);
      await this.delete(tunnel.name);
    });
  }

  /** Notes which tunnels have received something. */
  async listen(): Promise<void> {
    for (const tunnel of this.all) {
      const link = await this.host.kernel.interface(tunnel.name);
      if (!link?.flags.up) await this.remove(tunnel, 'its interface was taken away');
      else if (link.received !== this.heard.get(link.name)?.bytes) {
        this.heard.set(link.name, { bytes: link.received, at: performance.now() });
      }
    }
  }

  private note(tunnel: OpenTunnel, bytes: number): void {
    this.open.set(tunnel.name, tunnel);
    this.heard.set(tunnel.name, { bytes, at: performance.now() });
  }

  private async delete(name: string): Promise<void> {
    if (await this.host.kernel.interface(name)) await this.host.kernel.deleteInterface(name);
    this.open.delete(name);
    this.heard.delete(name);
    await this.setRules();
    this.onChange();
  }

  private setRules(tunnels = this.all): Promise<void> {
    return this.table.set(tunnelRules(this.host.config.tunnels.listen, tunnels));
  }
}
