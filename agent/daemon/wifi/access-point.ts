import { powerOn } from '../../../modules/limits.js';
import { eventually } from '../../../netlink-binding/core/waiting.js';
import type { Radios } from '../../../netlink-binding/index.js';
import { companionAddress, companionName } from '../../../netlink-binding/nl80211/companion.js';
import { messageOf } from '../../../text/input-error.js';
import { GUEST_BRIDGE, LAN_BRIDGE, type WifiNetwork } from '../../config/wifi.js';
import type { Host } from '../host/host.js';
import { runTool } from '../host/run-tool.js';
import type { AccessCard } from './access-card.js';
import type { Bss, Features, Spectrum } from './hostapd-config.js';
import { Hostapd } from './hostapd.js';

/** The announcement lasts a second. */
const SWITCH_MS = 5000;

/** The networks that one radio is to carry. At least one is given. */
export interface Networks {
  house: { essid: string; passphrase: string } | null;
  /** Its name. */
  public: string | null;
}

/** Makes one card carry its networks on a channel, and disturbs their devices as little as it can. */
export class AccessPoint {
  /** Null while it is off the air. */
  features: Features | null = null;
  /** The interfaces of the networks that are on the air. */
  private carried: Partial<Record<WifiNetwork, string>> = {};
  private readonly hostapd: Hostapd;

  constructor(
    private readonly host: Host,
    private readonly radios: Radios,
    private readonly name: string,
  ) {
    this.hostapd = new Hostapd(host, `hostapd-${name}`);
  }

  get isRunning(): boolean {
    return this.hostapd.isRunning;
  }

  get networks(): WifiNetwork[] {
    return Object.keys(this.carried) as WifiNetwork[];
  }

  async serve(card: AccessCard, channel: number, networks: Networks): Promise<void> {
    const { name } = this;
    const { link, radio } = card;
    const spectrum = { channel, country: this.host.config.mesh.country };
    const open = (on: string): Bss => ({
      ...{ interface: on, essid: networks.public!, passphrase: null },
      ...{ isolated: true, bridge: GUEST_BRIDGE },
    });
    const first = networks.house
      ? { interface: name, ...networks.house, isolated: false, bridge: LAN_BRIDGE }
      : open(name);
    this.features = this.hostapd.featuresFor(first, spectrum, link.index);
    if (!this.features || !(await this.moveTo(card, channel, this.features))) {
      await this.stop();
      await radio.limitPower(powerOn(card.allowance, channel));
      ({ features: this.features } = await this.hostapd.start(first, spectrum, link.index));
      this.host.log('info', `${name} serves the ${networks.house ? "house's" : 'public'} Wi-Fi on channel ${channel}`);
    }
    await this.settle(card, channel, first);
    this.carried = networks.house ? { house: name } : { public: name };
    if (!networks.house) return;

    const second = companionName(link.index);
    const isThere = (await this.hostapd.networks(name)).some((each) => each.interface === second);
    const isKept = isThere && networks.public !== null && this.hostapd.hasAdded(networks.public);
    if (isThere && !isKept) await this.drop(second);
    if (networks.public === null) return;
    const bss = { ...open(second), bssid: companionAddress(link.mac!) };
    if (!isKept && !(await this.add(bss, spectrum, this.features))) return;
    await this.settle(card, channel, bss);
    this.carried.public = second;
  }

  async countDevices(): Promise<Record<WifiNetwork, number>> {
    const found = this.features ? await this.hostapd.networks(this.name).catch(() => []) : [];
    const on = (network: WifiNetwork): number =>
      found.find((each) => each.interface === this.carried[network])?.devices ?? 0;
    return { house: on('house'), public: on('public') };
  }

  /** A hostapd that was killed leaves its beacons on the air, and its interfaces in their bridges. */
  async stop(): Promise<void> {
    const { kernel } = this.host;
    [this.features, this.carried] = [null, {}];
    await this.hostapd.end();
    const link = await kernel.interface(this.name);
    if (!link) return;
    await (await this.radios.open(this.name)).leave();
    await kernel.setFlags(this.name, { up: false });
    if (link.master !== null) await kernel.setMaster(this.name, null);
  }

  /** False if the card has no room for it. */
  private async add(second: Bss, spectrum: Spectrum, features: Features): Promise<boolean> {
    const isMade = await this.radios.setSecondInterface(this.name, { channel: spectrum.channel, ht: features.ht }).then(
      () => true,
      (error: unknown) => (this.host.log('debug', messageOf(error)), false),
    );
    if (isMade && (await this.hostapd.add(second, spectrum, features))) return true;
    await this.radios.setSecondInterface(this.name, null);
    return false;
  }

  /** An open network that should be gone must not stay, even at the price of a new start for the house. */
  private async drop(second: string): Promise<void> {
    if (await this.hostapd.remove(second).catch(() => false)) return this.radios.setSecondInterface(this.name, null);
    await this.stop();
    throw new Error('hostapd would not end the public network, and is started again');
  }

  /** False if it takes a new start. */
  private async moveTo({ radio, allowance }: AccessCard, channel: number, features: Features): Promise<boolean> {
    const at = await radio.operation();
    if (!at || at.channel === channel) return at !== null;
    const power = powerOn(allowance, channel);
    for (const each of power !== null && power < (at.power ?? Infinity) ? await this.hostapd.networks(this.name) : []) {
      await (await this.radios.open(each.interface)).limitPower(power);
    }
    const hasArrived = async (): Promise<boolean> => (await radio.operation())?.channel === channel;
    const isAnnounced = await this.hostapd.announce(this.name, channel, features).catch(() => false);
    return isAnnounced && eventually(SWITCH_MS, hasArrived);
  }

  /** Each interface has a power of its own, and its bridge may have been made anew. */
  private async settle({ allowance }: AccessCard, channel: number, bss: Bss): Promise<void> {
    const { kernel } = this.host;
    try {
      const [link, bridge] = [await kernel.interface(bss.interface), await kernel.interface(bss.bridge!)];
      if (link?.master !== bridge?.index) await kernel.setMaster(bss.interface, bss.bridge!);
      // hostapd keeps apart only the guests of one radio.
      if (bss.isolated)
        await runTool('ip', ['link', 'set', 'dev', bss.interface, 'type', 'bridge_slave', 'isolated', 'on']);
      await (await this.radios.open(bss.interface)).limitPower(powerOn(allowance, channel));
    } catch (error) {
      await (bss.interface === this.name ? this.stop() : this.drop(bss.interface));
      throw error;
    }
  }
}
