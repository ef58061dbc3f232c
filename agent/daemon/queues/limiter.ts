import type { Interface, NetworkEvent } from '../../../netlink-binding/index.js';
import { describeLimit } from '../../settings/limits.js';
import type { Limit } from '../../settings/types.js';
import { Chore } from '../host/chore.js';
import type { Host } from '../host/host.js';
import { plainName } from '../host/run-tool.js';
import { Keeper } from './keeper.js';
import { addDetour, addHooks, listQueues, tc, tcAnyway } from './tc.js';

export interface LimitKind {
  /** Such as "the LAN's". */
  whose: string;
  /** Only outgoing traffic can be queued, so what arrives takes a detour out of an interface of this name. */
  detour: string;
  /** Marks the filters as its own. In hex, it is also the handle of its queues. */
  id: number;
  /** Makes the root queue of `dev`. */
  shape(dev: string, handle: string, mbits: number, way: keyof Limit): Promise<void>;
}

type Link = Pick<Interface, 'name' | 'index'>;

interface PortLimit extends Limit, Link {
  /** Where uploads are caught, and the `u32` matches that pick them out. */
  inlets: (Link & { matches: string[] })[];
}

/**
 * On a bridge, uploads are caught at its ports: with `br_netfilter`, a detour after those would take packets past NAT.
 * What one of its devices sends to another is left alone.
 */
export function inletsOf(port: Interface, links: Interface[]): PortLimit['inlets'] {
  if (port.kind !== 'bridge') return [{ name: port.name, index: port.index, matches: ['u32 0 0'] }];
  return links
    .filter(({ master }) => master === port.index)
    .map(({ name, index, mac }) => ({ name, index, matches: [port.mac, mac].map((own) => `ether dst ${own}`) }));
}

/** Limits what passes one port, in each direction. The limit stays when it closes, and the next agent adopts it. */
export class Limiter {
  private readonly keeper: Keeper<PortLimit>;
  private readonly chore: Chore;
  private readonly handle: string;
  private wanted: { name: string; limit: Limit } | null = null;
  /** What was last logged, since a bridge's queues are made again as its ports come and go. */
  private told = '';

  constructor(
    private readonly host: Host,
    private readonly kind: LimitKind,
  ) {
    const { whose, detour, id } = kind;
    this.handle = `${id.toString(16)}:`;
    this.chore = new Chore(`the ports for ${whose} limit`, host.troubles, () => this.look());
    this.keeper = new Keeper(host, {
      subject: `${whose} limit`,
      trouble: (why) => `cannot limit ${whose} bandwidth: ${why}`,
      file: `${detour}.json`,
      install: (limit) => this.install(limit),
      traces: ({ name, down, up, inlets }) => ({
        interfaces: [detour, name],
        parts: (down === null ? 0 : 1) + (up === null ? 0 : 1 + inlets.length),
        shows: [
          `qdisc show dev ${detour}`,
          ...(down === null ? [] : [`qdisc show dev ${name} root`]),
          ...(up === null ? [] : inlets.map((inlet) => `filter show dev ${inlet.name} ingress pref ${id}`)),
        ],
      }),
    });
  }

  /** `name` is the port's; null lifts the limit. */
  set(name: string | null, limit: Limit): Promise<void> {
    this.wanted = name !== null && (limit.down ?? limit.up) !== null ? { name, limit } : null;
    return this.chore.request();
  }

  notice(event: NetworkEvent): void {
    if (this.wanted && (event.type === 'interface' || event.type === 'overflow')) void this.chore.request();
    this.keeper.notice(event);
  }

  async close(): Promise<void> {
    await this.chore.stop();
    await this.keeper.close();
  }

  private async look(): Promise<void> {
    const { wanted } = this;
    const links = wanted ? await this.host.kernel.interfaces() : [];
    const port = links.find(({ name }) => name === wanted?.name);
    if (!wanted || !port) return this.keeper.set(null);
    await this.keeper.set({ name: port.name, index: port.index, ...wanted.limit, inlets: inletsOf(port, links) });
  }

  private async install(limit: PortLimit | null): Promise<void> {
    const { kernel, log } = this.host;
    const { whose, detour, id, shape } = this.kind;
    // The detour is made first and removed last, so without it there is nothing of ours to remove.
    if (!limit && !(await kernel.interface(detour))) return;
    await this.removeQueues();
    if (!limit) {
      await kernel.deleteInterface(detour);
      return this.tell(`${whose} bandwidth is no longer limited`);
    }
    const { down, up, inlets } = limit;
    const name = plainName(limit.name);
    const queues = await listQueues();
    await addDetour(kernel, detour);
    if (down !== null) {
      // The kernel's own queues have no handle.
      const theirs = queues.find(({ dev, handle }) => dev === name && !['0:', 'ffff:'].includes(handle));
      if (theirs) log('warn', `${name}: ${whose} limit replaces the ${theirs.kind} queue that was set up there`);
      await shape(name, this.handle, down, 'down');
    }
    if (up !== null) {
      await shape(detour, this.handle, up, 'up');
      for (const inlet of inlets) {
        // If someone else's ingress queue is there already, the filter goes into that.
        await addHooks(inlet.name, queues);
        const filter = `filter add dev ${inlet.name} ingress pref ${id} protocol ip u32 match`;
        await tc(...inlet.matches.map((match) => `${filter} ${match} action mirred egress redirect dev ${detour}`));
      }
    }
    this.tell(`${name}: limited to ${describeLimit(limit)}${down === up ? ' each way' : ''}`);
  }

  /** Looks on every interface, since the limit may have been on another. */
  private async removeQueues(): Promise<void> {
    const commands = (await listQueues()).flatMap(({ dev, handle }) => {
      if (handle === 'ffff:') return `filter del dev ${dev} ingress pref ${this.kind.id}`;
      return handle === this.handle ? `qdisc del dev ${dev} root` : [];
    });
    await tcAnyway(...commands);
  }

  private tell(news: string): void {
    if (news !== this.told) this.host.log('info', news);
    this.told = news;
  }
}
