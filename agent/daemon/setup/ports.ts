import { hostOf } from '../../../modules/ipv4.js';
import type { Interface } from '../../../netlink-binding/index.js';
import { PAGE_URL } from '../../../text/page-name.js';
import { Chore } from '../host/chore.js';
import type { Host } from '../host/host.js';
import { ethernetPorts } from '../interfaces/ethernet.js';
import { lobbyOptions, type Port } from '../lan/dnsmasq-options.js';
import { Dnsmasq } from '../lan/dnsmasq.js';
import { addLobbyAddress, isLobbyAddress, leaseFileOf, removeLobbyAddress } from '../lan/lobby.js';
import { withoutReversePathCheck } from '../host/sysctl.js';
import { hearsDhcpServer } from './dhcp-probe.js';

const LOOK_MS = 1000;
/** Time for the system's own DHCP client to claim a port that has just been plugged in. */
const SETTLE_MS = 2000;
/** After a power cut, a router may be slower to boot than this node. */
const PROBE_EVERY_MS = 60_000;

interface Plugged {
  probeAt: number;
  /** Its lobby address while no other DHCP server answers on it; undefined until that is known. */
  address?: string | null;
}

/** Before there is a config: gives out addresses on each Ethernet port that belongs to no other network. */
export class SetupPorts {
  doors: Port[] = [];
  private readonly plugged = new Map<number, Plugged>();
  private readonly raised = new Set<number>();
  private readonly dnsmasq: Dnsmasq;
  private readonly chore: Chore;
  private readonly timer: NodeJS.Timeout;

  constructor(
    private readonly host: Host,
    private readonly onMove: () => void,
  ) {
    this.dnsmasq = new Dnsmasq(host);
    this.chore = new Chore('the set-up ports', host.troubles, () => this.look());
    this.timer = setInterval(() => void this.chore.request(), LOOK_MS);
    void this.chore.request();
  }

  /** Whether a port with a cable in it is served, or may soon be. */
  get isPromising(): boolean {
    return [...this.plugged.values()].some(({ address }) => address !== null);
  }

  /** The port `lan` keeps its address, so that a phone on it keeps the page. */
  async close(lan: string | null): Promise<void> {
    clearInterval(this.timer);
    await this.chore.stop();
    await this.dnsmasq.set(null);
    await this.dnsmasq.close();
    const ports = ethernetPorts(await this.host.kernel.interfaces());
    for (const port of ports) if (port.name !== lan) await removeLobbyAddress(this.host, port);
  }

  private async look(): Promise<void> {
    const { host } = this;
    const ports = ethernetPorts(await host.kernel.interfaces());
    for (const index of this.plugged.keys())
      if (!ports.some((port) => port.index === index)) this.plugged.delete(index);
    const outcomes = await Promise.allSettled(ports.map((port) => this.judge(port)));
    const served = ports.filter(({ index }) => this.plugged.get(index)?.address);
    const doors = served.map(({ name, index }) => ({ name, address: this.plugged.get(index)!.address! }));
    const ignored = served.map(({ mac }) => mac!);
    const options = lobbyOptions({ ports: doors, owned: false, dns: true, ignored, leaseFile: leaseFileOf(host) });
    void this.dnsmasq.set(options, ...served.map(({ index }) => index));
    const fresh = doors.filter(({ name }) => !this.doors.some((door) => door.name === name));
    for (const { name, address } of fresh)
      host.log('info', `set-up is offered on ${name}, at ${PAGE_URL} (${hostOf(address)})`);
    const hasMoved = fresh.length > 0 || doors.length !== this.doors.length;
    this.doors = doors;
    if (hasMoved) this.onMove();
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }

  private async judge(port: Interface): Promise<void> {
    const { host } = this;
    const { name, index } = port;
    if (!this.raised.has(index) && this.raised.add(index) && !port.flags.up)
      await host.kernel.setFlags(name, { up: true });
    const isTaken = (await host.kernel.addresses(name)).some(
      ({ family, cidr }) => family === 4 && !cidr.startsWith('169.254.') && !isLobbyAddress(port, cidr),
    );
    if (isTaken || !port.carrier) {
      this.plugged.delete(index);
      return removeLobbyAddress(host, port);
    }
    const state = this.plugged.get(index) ?? { probeAt: performance.now() + SETTLE_MS };
    this.plugged.set(index, state);
    if (performance.now() < state.probeAt) return;
    state.probeAt = performance.now() + PROBE_EVERY_MS;
    const before = state.address;
    try {
      const address = await addLobbyAddress(host, port);
      const isForeign = await withoutReversePathCheck(name, () => hearsDhcpServer(hostOf(address), port.mac!));
      if (isForeign && before !== null)
        host.log('info', `set-up is not offered on ${name}, where a DHCP server answers`);
      state.address = isForeign ? null : address;
    } finally {
      // A port that could not be probed counts as another network's.
      if (!(state.address ??= null)) await removeLobbyAddress(host, port);
    }
  }
}
