import type { Interface, Radios } from '../../../netlink-binding/index.js';
import { messageOf } from '../../../text/input-error.js';
import { accessRadiosOf, GUEST_BRIDGE } from '../../config/wifi.js';
import type { AccessInfo } from '../../protocol/io.js';
import type { WifiView } from '../../topology/snapshot.js';
import { Chore } from '../host/chore.js';
import type { Host } from '../host/host.js';
import { listen, openAccessCard, Unfit, type AccessCard } from './access-card.js';
import { AccessPoint, type Networks } from './access-point.js';

/** Only a parent is told when a process ends, and this one may have adopted it. */
const WATCH_MS = 2000;

/** Keeps one access radio on the air: through hot-plug, new rules, a new channel and the end of its hostapd. */
export class AccessRadio {
  /** What the agent needs to give it a channel; null while it has nothing to carry, or cannot. */
  info: AccessInfo | null = null;
  private channel: number | null = null;
  private card: AccessCard | null = null;
  private readonly point: AccessPoint;
  private readonly chore: Chore;
  private readonly watch: NodeJS.Timeout;
  /** That of the interface which was last tried. */
  private index: number | undefined;
  private lacks: ('wpa3' | 'public')[] = [];
  private trouble: string | null = null;

  constructor(
    private readonly host: Host,
    private readonly radios: Radios,
    readonly name: string,
    private publicName: string | null,
    private readonly onInfo: () => void,
  ) {
    this.point = new AccessPoint(host, radios, name);
    this.chore = new Chore(`the Wi-Fi on ${name}`, host.troubles, () => this.tryToKeep());
    this.watch = setInterval(() => this.lookAtProgram(), WATCH_MS).unref();
  }

  /** The card, the rules or a bridge may have changed. */
  doubt(): void {
    this.card = null;
    void this.chore.request();
  }

  offerPublic(name: string | null): void {
    this.publicName = name;
    void this.chore.request();
  }

  setChannel(channel: number): void {
    if (channel === this.channel) return;
    this.channel = channel;
    void this.chore.request();
  }

  /** A start that fails makes events of its own, so then only another card is news, and the retries set the pace. */
  notice({ name, index, flags, master }: Interface, removed: boolean): void {
    if (name !== this.name && index !== this.index) return;
    const isUndone = this.point.features !== null && (!flags.up || master === null);
    if (removed || name !== this.name || index !== this.index || isUndone) this.doubt();
  }

  async describe(): Promise<WifiView['radios'][number]> {
    const { house, public: guests } = await this.point.countDevices();
    const { networks, features } = this.point;
    const onAir = features !== null;
    return {
      name: this.name,
      channel: onAir ? this.channel : null,
      onAir,
      house,
      guests,
      networks,
      lacks: this.lacks,
      trouble: this.trouble,
    };
  }

  /** hostapd stays. */
  async close(): Promise<void> {
    clearInterval(this.watch);
    await this.chore.stop();
  }

  private lookAtProgram(): void {
    if (!this.point.features || this.point.isRunning) return;
    this.point.features = null;
    this.host.log('warn', `the hostapd of ${this.name} has ended, and is started again`);
    this.doubt();
  }

  private async tryToKeep(): Promise<void> {
    try {
      await this.keep();
      this.trouble = null;
    } catch (error) {
      this.trouble = messageOf(error);
      throw new Error(
        `no ${this.point.networks.includes('house') ? 'public ' : ''}Wi-Fi on ${this.name}: ${this.trouble}`,
      );
    }
  }

  private async keep(): Promise<void> {
    const { host, point, name } = this;
    const [link, networks] = [await host.kernel.interface(name), await this.networks()];
    this.index = link?.index;
    // The list of interfaces already says that a card is missing.
    if (!link || (!networks.house && networks.public === null)) return this.withdraw();
    const card = await this.open(link).catch(async (error: unknown) => {
      if (error instanceof Unfit) await this.withdraw();
      throw error;
    });
    const { channel } = this;
    if (channel === null || !card.allowance.channels.includes(channel)) return;
    await point.serve(card, channel, networks);
    this.warn(networks);
  }

  private async networks(): Promise<Networks> {
    const { config, kernel } = this.host;
    const { name: essid, passphrase, public: isWelcome } = config.wifi;
    const forGuests = isWelcome && accessRadiosOf(config, 'public').includes(this.name);
    return {
      house: accessRadiosOf(config, 'house').includes(this.name) ? { essid: essid!, passphrase: passphrase! } : null,
      // hostapd would make a missing bridge itself, and nothing would wall that off.
      public: forGuests && (await kernel.interface(GUEST_BRIDGE)) ? this.publicName : null,
    };
  }

  private async open(link: Interface): Promise<AccessCard> {
    if (this.card?.link.index === link.index) return this.card;
    const card = await openAccessCard(this.host, this.radios, link);
    const { channels } = card.allowance;
    const channel = this.point.isRunning ? ((await card.radio.operation())?.channel ?? null) : null;
    let heard = this.info?.heard;
    if (!heard && channel === null) {
      await this.point.stop();
      heard = await listen(card).catch((error: unknown) => (this.host.log('debug', messageOf(error)), []));
    }
    this.info = { name: this.name, mac: link.mac!, channels, channel, heard: heard ?? [] };
    this.card = card;
    this.onInfo();
    return card;
  }

  /** A card that was never ours is left as it is. */
  private async withdraw(): Promise<void> {
    const wasOurs = this.info !== null || this.point.isRunning;
    this.card = this.info = this.channel = null;
    this.warn({ house: null, public: null });
    if (!wasOurs) return;
    this.onInfo();
    await this.point.stop();
  }

  private warn(wanted: Networks): void {
    const { name, point, host } = this;
    const warnings = {
      wpa3:
        wanted.house && !point.features?.sae && `${name} cannot do WPA3, so the house has only WPA2; fit a newer card`,
      public:
        wanted.public !== null &&
        !point.networks.includes('public') &&
        `${name} cannot carry the public Wi-Fi as well; add a card with serves = public, or set serves = house in [interface.${name}]`,
    };
    this.lacks = (['wpa3', 'public'] as const).filter((lack) => warnings[lack]);
    host.troubles.set(`WPA3 on ${name}`, warnings.wpa3 || null);
    host.troubles.set(`the public Wi-Fi on ${name}`, warnings.public || null);
  }
}
