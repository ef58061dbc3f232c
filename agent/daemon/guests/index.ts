// All that a daemon without public Wi-Fi loads of it.
import type { Interface, NetworkEvent } from '../../../netlink-binding/index.js';
import { welcomesGuests } from '../../config/wifi.js';
import type { Fleet } from '../../topology/fleet.js';
import type { LocalView } from '../../topology/snapshot.js';
import { Chore } from '../host/chore.js';
import type { Host } from '../host/host.js';
import { readRunFile } from '../host/run-file.js';
import type { Guests } from './guests.js';
import { GUESTS_FILE, type GuestsOwner, type Situation } from './types.js';

/** Loads the rest once this node has a part in the public Wi-Fi, or must clear away what an earlier run left of it. */
export class PublicWifi {
  private readonly chore: Chore;
  private readonly wasInUse: boolean;
  private guests: Guests | null = null;
  private situation: Situation = { settings: null, house: null, upstreams: { interfaces: [], subnets: [] } };
  private knowsSettings = false;

  constructor(
    private readonly host: Host,
    private readonly owner: GuestsOwner,
  ) {
    this.wasInUse = readRunFile<{ inUse: boolean }>(host, GUESTS_FILE).inUse ?? false;
    this.chore = new Chore('the public Wi-Fi', host.troubles, () => this.keep());
  }

  followFleet(fleet: Fleet): void {
    const settings = fleet.settings?.publicWifi ?? null;
    this.guests?.outage.doubt(fleet.nodes.length);
    if (this.knowsSettings && settings === this.situation.settings) return;
    this.knowsSettings = true;
    this.follow({ settings });
  }

  follow(change: Partial<Situation>): void {
    this.situation = { ...this.situation, ...change };
    if (this.knowsSettings) void this.chore.request();
  }

  notice(event: NetworkEvent): void {
    this.guests?.notice(event);
  }

  describe(links: Interface[]): Pick<LocalView, 'guests'> {
    return this.guests?.describe(links) ?? {};
  }

  async close(): Promise<void> {
    await this.chore.stop();
    await this.guests?.close();
  }

  private async keep(): Promise<void> {
    const { host, owner, chore } = this;
    const hasPart = this.situation.settings !== null && (welcomesGuests(host.config) || host.config.node.gateway);
    if (!hasPart && !this.wasInUse && !this.guests) return owner.offer(null);
    this.guests ??= new (await import('./guests.js')).Guests(host, owner, () => void chore.request());
    await this.guests.keep(this.situation);
  }
}
