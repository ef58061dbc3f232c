import { setTimeout as sleep } from 'node:timers/promises';
import type { Config } from '../../agent/config/types.js';
import type { Port } from '../../agent/daemon/lan/dnsmasq-options.js';
import { SetupWifi } from '../../agent/daemon/setup/wifi.js';
import { cellPrefix } from '../../agent/protocol/names.js';
import { USABLE_DBM } from '../../modules/radio-model.js';
import { openRadios } from '../../netlink-binding/index.js';
import { quietListener } from '../aim/quiet-listener.js';

/** How long it stays with no page open. A node that is set up has a mesh to get back to. */
const IDLE_MS = { blank: 30 * 60_000, configured: 10 * 60_000 };
const LISTEN_EVERY_MS = 1000;

/** The set-up Wi-Fi, and when it is over. */
export class WifiOffer {
  private timer: NodeJS.Timeout | undefined;
  /** Aborted once a phone has come, or the offer has ended. */
  private readonly unused = new AbortController();

  private constructor(
    private readonly wifi: SetupWifi,
    readonly door: Port,
    private readonly onOver: () => void,
  ) {}

  /** Null if no radio is free. Calls `onOver` when it should be closed. */
  static async open(config: Config, configured: boolean, onOver: () => void): Promise<WifiOffer | null> {
    const wifi = await SetupWifi.open(config, onOver);
    const offer = wifi && new WifiOffer(wifi, wifi.door!, onOver);
    offer?.extend(configured);
    return offer;
  }

  noteUse(configured: boolean): void {
    this.unused.abort();
    this.extend(configured);
  }

  /**
   * After a power cut nobody is on the roof, and the neighbours are merely slower to boot. So until a phone comes, the
   * offer ends as soon as the node has a neighbour, or hears a cell of its mesh that was not there at first.
   */
  async yieldToMesh(config: Config, hasNeighbour: () => Promise<boolean>): Promise<void> {
    const { signal } = this.unused;
    const radios = await openRadios();
    try {
      const listener = await quietListener(await radios.open(this.door.name), config, true);
      const hear = async (): Promise<string[]> =>
        (await listener.read())
          .filter(({ cell, signal: dBm }) => cell?.startsWith(cellPrefix(config.mesh)) && dBm >= USABLE_DBM)
          .map(({ key }) => key);
      const before = await hear();
      while (!signal.aborted) {
        const isWanted = (await hear()).some((key) => !before.includes(key)) || (await hasNeighbour());
        if (isWanted && !signal.aborted) return this.onOver();
        await sleep(LISTEN_EVERY_MS);
      }
    } finally {
      radios.close();
    }
  }

  close(): Promise<void> {
    clearTimeout(this.timer);
    this.unused.abort();
    return this.wifi.close();
  }

  private extend(configured: boolean): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(this.onOver, configured ? IDLE_MS.configured : IDLE_MS.blank);
  }
}
