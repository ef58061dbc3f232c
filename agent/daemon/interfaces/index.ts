import type { NetworkEvent, Radios } from '../../../netlink-binding/index.js';
import { messageOf } from '../../../text/input-error.js';
import type { Effect, Input, InterfaceInfo } from '../../protocol/io.js';
import { Chore } from '../host/chore.js';
import type { Host } from '../host/host.js';
import { TUNNEL_PREFIX } from '../tunnels/names.js';
import { isMac } from './door-frames.js';
import { Inventory, type Stock } from './inventory.js';
import { linkLocalOf } from './link-local.js';
import type { Receiver } from './mesh-socket.js';
import type { RadioEffect } from './radio-work.js';
import { Sockets } from './sockets.js';
import { measureWire } from './wire-work.js';

/** The kernel sends no event when rfkill is lifted, when another program lets go of a radio, or for most sysctls. */
const RETRY_BLOCKED_MS = 5000;
const RECHECK_MS = 60_000;

export interface InterfaceListener {
  input(input: Input): void;
  packet: Receiver;
  /** The interfaces have been looked at again, and may have changed. */
  refreshed(): void;
}

/** The radios and wired interfaces: tells the agent of them, and does with them what it asks. */
export class MeshInterfaces {
  readonly sockets: Sockets;
  private readonly inventory: Inventory;
  private readonly chore: Chore;
  private readonly timers: NodeJS.Timeout[];
  private stock: Stock = { usable: [], blocked: [], overlays: [] };
  private told = '';

  constructor(
    private readonly host: Host,
    radios: Radios,
    private readonly listener: InterfaceListener,
    tunnelAt?: (name: string) => InterfaceInfo | null,
  ) {
    this.sockets = new Sockets(host, listener.packet);
    this.inventory = new Inventory(
      host,
      radios,
      {
        input: (input) => listener.input(input),
        packet: listener.packet,
        rulesChanged: () => void this.chore.request(),
      },
      tunnelAt,
    );
    this.chore = new Chore('the interfaces', host.troubles, () => this.refresh());
    const recheck = (): void => {
      this.inventory.doubt();
      void this.chore.request();
    };
    this.timers = [
      setInterval(() => this.stock.blocked.length > 0 && void this.chore.request(), RETRY_BLOCKED_MS),
      setInterval(recheck, RECHECK_MS),
    ];
  }

  get names(): string[] {
    return this.stock.usable.map(({ link }) => link.name);
  }

  get overlays(): string[] {
    return this.stock.overlays;
  }

  start(): Promise<void> {
    return this.chore.request();
  }

  notice(event: NetworkEvent): void {
    if (event.type === 'route' || (event.type === 'address' && event.address.family === 4)) return;
    // It is the only sign that IPv6 has been turned off.
    if (event.type === 'address' && event.removed) this.inventory.doubtSysctls();
    void this.chore.request();
  }

  /** A sysctl or a tunnel has changed. */
  doubt(): void {
    this.inventory.doubtSysctls();
    void this.chore.request();
  }

  send({ interface: name, to, bytes, door }: Extract<Effect, { type: 'send' }>): void {
    const toMac = door && to !== null && isMac(to);
    if (!toMac) this.sockets.send(name, to, bytes);
    if (toMac || (door && to === null)) void this.inventory.cards.doorOf(name)?.send(to, bytes);
  }

  /** Gives the SAE password that follows from it. */
  useLinkSecret(secret: Buffer): string {
    return this.inventory.cards.useLinkSecret(secret);
  }

  async work(effect: RadioEffect): Promise<void> {
    const { interface: name } = effect;
    const isWire = this.host.config.interfaces.get(name)?.type === 'wired' || name.startsWith(TUNNEL_PREFIX);
    if (effect.type === 'measure' && isWire) {
      return this.listener.input(await measureWire(this.host.kernel, effect.interface));
    }
    const { cards } = this.inventory;
    const answer = await cards.work(effect);
    if (answer.type === 'measured' && answer.tuning === null) {
      // Another program may have taken the radio, and the agent would take it back.
      this.inventory.doubt();
      await this.chore.request();
    }
    if (answer.type !== 'tuned') return this.listener.input(answer);
    // The agent greets a new cell at once, so the socket must be there first. But it must hear of a check before the
    // check ends, and have its answer before it starts afresh with a radio that has changed its mode.
    const answerFirst = answer.checking !== undefined || cards.hasNewMode(effect.interface);
    if (answerFirst) this.listener.input(answer);
    await this.chore.request();
    if (!answerFirst) this.listener.input(answer);
  }

  async adjust(effect: Extract<Effect, { type: 'set-mac' | 'set-distance' | 'leave' }>): Promise<void> {
    const { kernel, log } = this.host;
    const name = effect.interface;
    try {
      if (effect.type === 'leave') return await this.inventory.cards.get(name)?.leave();
      if (effect.type === 'set-distance') return await this.inventory.cards.setDistance(name, effect.metres);
      const old = (await kernel.interface(name))?.mac;
      await kernel.setMac(name, effect.mac);
      // The other card holds the same link-local address.
      if (old && old !== effect.mac) await kernel.deleteAddress(name, `${linkLocalOf(old)}/64`);
    } catch (error) {
      log('warn', messageOf(error));
    }
  }

  async close(): Promise<void> {
    this.timers.forEach(clearInterval);
    await this.chore.stop();
    this.inventory.cards.keepOnly([]);
    await this.sockets.close();
  }

  private async refresh(): Promise<void> {
    const stock = await this.inventory.take();
    try {
      await this.sockets.follow(stock.usable.map(({ link }) => link));
    } finally {
      this.stock = stock;
      this.tell(stock);
      this.listener.refreshed();
    }
  }

  private tell({ usable, blocked }: Stock): void {
    const input: Input = { type: 'interfaces', interfaces: usable.map(({ info }) => info), blocked };
    const text = JSON.stringify(input);
    if (text !== this.told) {
      this.told = text;
      this.listener.input(input);
    }
    for (const news of this.sockets.news()) this.listener.input(news);
  }
}
