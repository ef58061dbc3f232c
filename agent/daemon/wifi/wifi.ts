import type { NetworkEvent, Radios } from '../../../netlink-binding/index.js';
import { messageOf } from '../../../text/input-error.js';
import { accessRadiosOf, GUEST_BRIDGE, LAN_BRIDGE } from '../../config/wifi.js';
import type { AccessInfo } from '../../protocol/io.js';
import type { WifiView } from '../../topology/snapshot.js';
import type { Host } from '../host/host.js';
import { readRunFile, writeRunFile } from '../host/run-file.js';
import { AccessPoint } from './access-point.js';
import { AccessRadio } from './access-radio.js';
import { LanBridge } from './lan-bridge.js';
import { ACCESS_FILE, type AccessNote } from './note.js';

/** Counting devices takes a process for each radio, and several pages may be open. */
const VIEW_LASTS_MS = 1000;

export interface WifiOwner {
  radios: Radios;
  /** The radio that the set-up Wi-Fi has for now. */
  lent: string | null;
  /** Tells the agent which radios need a channel. */
  report(radios: AccessInfo[]): void;
}

/** The node's access radios, and the bridge that puts them on its LAN. All stay as they are when it closes. */
export class Wifi {
  private readonly bridge: LanBridge;
  private readonly note: AccessNote;
  private all: AccessRadio[] = [];
  private readonly bridgeIndexes = new Map<string, number | null>();
  private view: { at: number; value: Promise<WifiView> } | null = null;
  private unwatch: Promise<(() => void) | null> | undefined;

  constructor(
    private readonly host: Host,
    private readonly owner: WifiOwner,
  ) {
    this.bridge = new LanBridge(host);
    this.note = { radios: [], publicName: null, ...readRunFile<AccessNote>(host, ACCESS_FILE) };
  }

  /** Frees the radios that the config no longer names, and readies the LAN. Call it before the mesh takes its radios. */
  async resume(): Promise<void> {
    const { host, note } = this;
    const wanted = accessRadiosOf(host.config);
    for (const name of note.radios.filter((each) => !wanted.includes(each) && each !== this.owner.lent)) {
      await this.release(name).catch((error: unknown) => host.log('warn', messageOf(error)));
    }
    note.radios = wanted;
    await this.bridge.follow();
    this.save();
  }

  /** Call it once the agent runs. */
  start(): void {
    const { host, owner, note } = this;
    const report = (): void => owner.report(this.all.flatMap(({ info }) => info ?? []));
    const names = note.radios.filter((name) => name !== owner.lent);
    this.all = names.map((name) => new AccessRadio(host, owner.radios, name, note.publicName, report));
    this.doubt();
    this.watchRules();
  }

  /** Until this is called, the public Wi-Fi stays as the last agent left it. */
  offerPublic(name: string | null): void {
    if (name === this.note.publicName) return;
    this.note.publicName = name;
    this.save();
    for (const radio of this.all) radio.offerPublic(name);
  }

  setChannel(name: string, channel: number): void {
    this.all.find((radio) => radio.name === name)?.setChannel(channel);
  }

  notice(event: NetworkEvent): void {
    this.bridge.notice(event);
    if (event.type === 'overflow') this.doubt();
    if (event.type !== 'interface') return;
    const { interface: link, removed } = event;
    for (const radio of this.all) radio.notice(link, removed);
    if (this.note.radios.includes(link.name)) this.watchRules();
    const index = removed ? null : link.index;
    if (![LAN_BRIDGE, GUEST_BRIDGE].includes(link.name) || this.bridgeIndexes.get(link.name) === index) return;
    this.bridgeIndexes.set(link.name, index);
    this.doubt();
  }

  describe(): Promise<WifiView> {
    const read = async (): Promise<WifiView> => ({ radios: await Promise.all(this.all.map((one) => one.describe())) });
    const now = performance.now();
    if (!this.view || now - this.view.at >= VIEW_LASTS_MS) this.view = { at: now, value: read() };
    return this.view.value;
  }

  async close(): Promise<void> {
    await Promise.all([this.bridge.close(), ...this.all.map((radio) => radio.close())]);
    (await this.unwatch)?.();
  }

  private doubt(): void {
    for (const radio of this.all) radio.doubt();
  }

  /** This fails while the kernel has no wireless stack, and is tried again when a card comes. */
  private watchRules(): void {
    if (this.all.length === 0) return;
    this.unwatch ??= this.owner.radios.watchRules(() => this.doubt()).catch(() => ((this.unwatch = undefined), null));
  }

  private async release(name: string): Promise<void> {
    const { host, owner } = this;
    const point = new AccessPoint(host, owner.radios, name);
    if (!point.isRunning && (await host.kernel.interface(name))?.master == null) return;
    await point.stop();
    if (!(await host.kernel.interface(name))) return;
    // A `Radio` lifts only a limit that it has set itself.
    const radio = await owner.radios.open(name);
    for (const power of [0, null]) await radio.limitPower(power);
  }

  private save(): void {
    writeRunFile(this.host, ACCESS_FILE, this.note);
  }
}
