import { hostOf } from '../../../modules/ipv4.js';
import type { Interface, NetworkEvent } from '../../../netlink-binding/index.js';
import { messageOf } from '../../../text/input-error.js';
import { GUEST_BRIDGE, welcomesGuests } from '../../config/wifi.js';
import { NO_LIMIT } from '../../settings/limits.js';
import type { PublicWifi } from '../../settings/types.js';
import type { LocalView } from '../../topology/snapshot.js';
import type { Host } from '../host/host.js';
import type { Upstreams } from '../internet/tally.js';
import { Dnsmasq } from '../lan/dnsmasq.js';
import { systemResolvers } from '../lan/resolvers.js';
import { Limiter } from '../queues/limiter.js';
import { writeRunFile } from '../host/run-file.js';
import type { Table } from '../host/tables.js';
import { chooseAddress } from './addresses.js';
import { Admissions, WALL_TABLE } from './admissions.js';
import { Bridge } from './bridge.js';
import { DEVICE_LIMIT } from './device-limit.js';
import { guestOptions, outageOptions } from './dnsmasq-options.js';
import { Outage } from './outage.js';
import { SplashProcess } from './splash/process.js';
import { GUESTS_FILE, type GuestsOwner, type House, type Situation } from './types.js';
import { arpRules, exitRules, wallRules } from './wall.js';

const OFF = 'the public Wi-Fi is off';
const REFUSAL = 'set public = no in [wifi]';

/** Keeps this node's part in the public Wi-Fi as it is wanted. All of it but the splash page stays when it closes. */
export class Guests {
  readonly outage: Outage;
  private readonly wall: Table;
  private readonly arp: Table;
  private readonly exit: Table;
  private readonly bridge: Bridge;
  private readonly admissions: Admissions;
  private readonly limit: Limiter;
  private readonly dnsmasq: Dnsmasq;
  private readonly outageDns: Dnsmasq;
  private readonly splash: SplashProcess;
  /** Undefined until this agent has said either. */
  private offered: string | null | undefined;
  private inUse: boolean | undefined;

  /** Calls `again` when `keep` has more to do. */
  constructor(
    private readonly host: Host,
    private readonly owner: GuestsOwner,
    private readonly again: () => void,
  ) {
    const { tables } = host;
    const trouble = (why: string): string => `${OFF}, since guests cannot be walled off: ${why}; or ${REFUSAL}`;
    const wall = { trouble, keepsSets: true, onLoad: (): void => (this.admissions.doubt(), again()) };
    this.wall = tables.add({ ...wall, family: 'inet', name: WALL_TABLE, subject: "the guests' wall" });
    this.arp = tables.add({ ...wall, family: 'arp', name: 'rooftop_guests_arp', subject: "the guard on guests' ARP" });
    this.exit = tables.add({ family: 'ip', name: 'rooftop_guests_exit', subject: "the rules for guests' traffic" });
    this.bridge = new Bridge(host.kernel);
    this.admissions = new Admissions(host, this.wall);
    this.limit = new Limiter(host, DEVICE_LIMIT);
    const dnsmasq = (name: string, subject: string, loss: string): Dnsmasq =>
      new Dnsmasq(host, { name, subject, loss, otherwise: REFUSAL, discreet: true, onStart: again });
    this.dnsmasq = dnsmasq('guest-dnsmasq', "guests' DHCP and DNS", 'no DHCP or DNS for the public Wi-Fi');
    this.outageDns = dnsmasq('outage-dnsmasq', "guests' DNS in an outage", 'guests are not told of the outage');
    this.outage = new Outage(() => owner.snapshot(), again);
    this.splash = new SplashProcess(host, this.admissions, again);
  }

  async keep({ settings, house, upstreams }: Situation): Promise<void> {
    const { config } = this.host;
    const [serves, letsOut] = [welcomesGuests(config), config.node.gateway].map((able) => able && settings !== null);
    if (serves || letsOut) this.noteUse(true);
    // An upstream that has gone keeps its rules for its return.
    if (!letsOut) await this.exit.set(null);
    else if (upstreams.interfaces.length > 0) await this.exit.set(exitRules(config.mesh.pool, upstreams));

    if (!settings || !serves) await this.clear();
    else if (house) {
      await this.serve(settings, house, upstreams).catch(async (error: unknown) => {
        await this.shut();
        throw new Error(`${OFF}: ${messageOf(error)}`);
      });
    }
    if (!serves && !letsOut) this.noteUse(false);
  }

  notice(event: NetworkEvent): void {
    this.limit.notice(event);
    if (event.type === 'route' || !this.offered) return;
    if (event.type !== 'interface' || this.bridge.concerns(event.interface)) this.again();
  }

  describe(links: Interface[]): Pick<LocalView, 'guests'> {
    const bridge = links.find(({ name }) => name === GUEST_BRIDGE);
    if (!bridge || !this.offered) return {};
    return { guests: { admitted: this.admissions.count, downloaded: bridge.sent, uploaded: bridge.received } };
  }

  async close(): Promise<void> {
    this.outage.watch(false);
    await Promise.all(
      [this.splash, this.admissions, this.limit, this.dnsmasq, this.outageDns].map((part) => part.close()),
    );
  }

  private async serve(settings: PublicWifi, house: House, upstreams: Upstreams): Promise<void> {
    const { config, kernel } = this.host;
    const { name, limit, splash } = settings;
    const { pool } = config.mesh;
    const all = (await kernel.addresses()).filter(({ family }) => family === 4);
    const held = all.flatMap((each) => (each.interface === GUEST_BRIDGE ? each.cidr : []));
    const near = [pool, ...all.flatMap((each) => (each.interface === GUEST_BRIDGE ? [] : each.cidr))];
    const address = chooseAddress([...near, ...house.servers, ...systemResolvers()], held);

    this.outage.watch(splash !== null);
    const offline = this.outage.isOn;
    const masqueraded = config.gateway.nat ? upstreams.interfaces : [];
    await this.wall.set(wallRules({ address, house, near, masqueraded, splash, offline }));
    if (this.wall.holds) await this.arp.set(arpRules(address));
    // The tables tell of their own troubles, and call again when they have been loaded.
    if (!this.wall.holds || !this.arp.holds) return this.shut();

    // hostapd puts its port into a new bridge only as it starts.
    if (this.offered && !(await kernel.interface(GUEST_BRIDGE))) this.offer(null);
    const { index } = await this.bridge.keep(address);
    this.admissions.follow(splash);
    await this.splash.set(splash && { address: hostOf(address), name, splash, offline });
    await Promise.all([
      this.limit.set(GUEST_BRIDGE, limit),
      this.dnsmasq.set(guestOptions({ address, pool, servers: house.servers, hasSplash: splash !== null }), index),
      this.outageDns.set(offline ? outageOptions() : null, index),
    ]);
    if (this.offered || this.dnsmasq.isRunning) this.offer(name);
    // A port may have come meanwhile.
    await this.bridge.keep(address);
  }

  /** Leaves guests no way in. The wall stays. */
  private async shut(): Promise<void> {
    this.offer(null);
    this.admissions.follow(null);
    await this.limit.set(null, NO_LIMIT);
    await this.bridge.remove();
    await Promise.all([this.dnsmasq.set(null), this.outageDns.set(null), this.splash.set(null)]);
  }

  private async clear(): Promise<void> {
    this.outage.watch(false);
    await this.shut();
    await Promise.all([this.wall.set(null), this.arp.set(null)]);
  }

  private offer(name: string | null): void {
    if (name === this.offered) return;
    if (name !== null) this.host.log('info', `guests are welcome on the public Wi-Fi ${JSON.stringify(name)}`);
    else if (this.offered) this.host.log('info', OFF);
    this.owner.offer((this.offered = name));
  }

  private noteUse(inUse: boolean): void {
    if (inUse !== this.inUse) writeRunFile(this.host, GUESTS_FILE, { inUse: (this.inUse = inUse) });
  }
}
