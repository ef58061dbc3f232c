import type { Interface, Radios } from '../../../netlink-binding/index.js';
import { isCompanion } from '../../../netlink-binding/nl80211/companion.js';
import { messageOf } from '../../../text/input-error.js';
import type { InterfaceConfig } from '../../config/types.js';
import type { InterfaceInfo } from '../../protocol/io.js';
import type { Host } from '../host/host.js';
import { prepareMeshInterface } from '../host/sysctl.js';
import { RadioCards, type CardListener } from './radio-cards.js';
import type { MeshLink } from './sockets.js';
import { awaitUdev } from './udev.js';
import { WirelessList } from './wireless-list.js';

/** Whoever takes a wired interface down has this long to work on it; nobody may be there to bring it back. */
const LEFT_DOWN_MS = 30_000;

export interface Stock {
  usable: { link: MeshLink; info: InterfaceInfo }[];
  blocked: { name: string; why: string }[];
  /** batman-adv's interfaces, which span the mesh. */
  overlays: string[];
}

/** What is known of an interface under one name. */
interface Seen {
  name: string;
  prepared: boolean;
  /** Null while it is up. */
  downSince: number | null;
}

/** Sorts the kernel's interfaces into those that the agent can use and those that it cannot, and readies them. */
export class Inventory {
  readonly cards: RadioCards;
  private readonly seen = new Map<number, Seen>();
  /** A virtual card has no permanent address, so the first that was seen stands in for it. */
  private readonly firstMacs = new Map<number, string>();
  private readonly wireless: WirelessList;

  constructor(
    private readonly host: Host,
    radios: Radios,
    listener: CardListener,
    private readonly tunnelAt: (name: string) => InterfaceInfo | null = () => null,
  ) {
    this.cards = new RadioCards(host, radios, listener);
    this.wireless = new WirelessList(host, radios);
  }

  /** Makes the next `take` check again what the kernel reports no changes of. */
  doubt(): void {
    this.wireless.doubt();
    this.cards.doubtCountry();
    this.doubtSysctls();
  }

  doubtSysctls(): void {
    for (const seen of this.seen.values()) seen.prepared = false;
  }

  async take(): Promise<Stock> {
    const links = await this.settledLinks();
    this.note(links);
    await this.wireless.update(links);
    this.cards.keepOnly(links.filter(({ name }) => !this.wireless.claimOn(name)));
    const overlays = links.filter(({ kind }) => kind === 'batadv').map(({ name }) => name);
    const stock: Stock = { usable: [], blocked: [], overlays };
    for (const link of links) {
      const [type, tunnel] = [this.typeOf(link.name), this.tunnelAt(link.name)];
      try {
        if (tunnel) {
          this.prepare(link);
          stock.usable.push({ link: { ...link, mac: tunnel.mac }, info: tunnel });
        }
        if (type === 'lan' || link.flags.loopback) await this.bringUp(link);
        if (type === 'radio' && !this.wireless.has(link.name)) {
          throw new Error('it is not a wireless interface; for a cable, set type = wired');
        }
        const claim = this.wireless.claimOn(link.name);
        if (claim) throw new Error(`${claim.cause}; ${claim.cure}`);
        if (type === 'radio' || type === 'wired') stock.usable.push(await this.ready(link, type));
      } catch (error) {
        stock.blocked.push({ name: link.name, why: messageOf(error).replace(`${link.name}: `, '') });
      }
    }
    for (const [name, { type }] of this.host.config.interfaces) {
      if (type === 'ignore' || links.some((link) => link.name === name)) continue;
      stock.blocked.push({ name, why: 'there is no such interface; plug it in, or correct its name in the config' });
    }
    return stock;
  }

  private typeOf(name: string): InterfaceConfig['type'] {
    const { interfaces, gateway } = this.host.config;
    const isRadio = name !== gateway.upstream && this.wireless.has(name);
    return interfaces.get(name)?.type ?? (isRadio ? 'radio' : 'ignore');
  }

  /** A card that has just been plugged in may be about to get another name. */
  private async settledLinks(): Promise<Interface[]> {
    const links = await this.host.kernel.interfaces();
    const cards = links.filter(({ name, kind }) => kind === null && !isCompanion(name));
    const fresh = cards.filter(({ index, flags }) => !this.seen.has(index) && !flags.up);
    if (fresh.length === 0) return links;
    await awaitUdev(fresh.map(({ index }) => index));
    return (await this.host.kernel.interfaces()).filter((now) => links.some(({ index }) => index === now.index));
  }

  private note(links: Interface[]): void {
    for (const index of this.seen.keys()) {
      if (links.some((link) => link.index === index)) continue;
      this.seen.delete(index);
      this.firstMacs.delete(index);
    }
    for (const { index, name, mac, flags } of links) {
      let seen = this.seen.get(index);
      if (seen?.name !== name) this.seen.set(index, (seen = { name, prepared: false, downSince: -Infinity }));
      seen.downSince = flags.up ? null : (seen.downSince ?? performance.now());
      if (mac && !this.firstMacs.has(index)) this.firstMacs.set(index, mac);
    }
  }

  private async ready(link: Interface, type: 'radio' | 'wired'): Promise<Stock['usable'][number]> {
    const { index, name, mac } = link;
    if (mac === null) throw new Error('it has no Ethernet address; for a tunnel, use one that carries Ethernet');
    this.prepare(link);
    if (type === 'wired') {
      await this.bringUp(link);
      if (!link.flags.up) throw new Error('it is down');
      if (!link.carrier) throw new Error('it has no carrier; check the cable and the far end');
    }
    const radio = type === 'radio' ? await this.cards.describe(link) : null;
    const permanentMac = link.permanentMac ?? this.firstMacs.get(index) ?? mac;
    return { link: { ...link, mac }, info: { name, mac, permanentMac, radio } };
  }

  private prepare({ index, name }: Interface): void {
    const seen = this.seen.get(index)!;
    if (seen.prepared) return;
    seen.prepared = true;
    try {
      prepareMeshInterface(name);
      this.host.troubles.set('the sysctls of an interface', null);
    } catch (error) {
      this.host.troubles.set('the sysctls of an interface', messageOf(error));
    }
  }

  /** Brings `link` up to date, too. */
  private async bringUp(link: Interface): Promise<void> {
    const { downSince } = this.seen.get(link.index)!;
    if (downSince === null || performance.now() - downSince < LEFT_DOWN_MS) return;
    await this.host.kernel.setFlags(link.name, { up: true });
    Object.assign(link, await this.host.kernel.interface(link.name));
  }
}
