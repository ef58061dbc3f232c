import type { Interface, NetworkEvent } from '../../../netlink-binding/index.js';
import { lanPortOf } from '../../config/ports.js';
import { welcomesGuests } from '../../config/wifi.js';
import type { NodeNetwork } from '../../protocol/io.js';
import type { Fleet } from '../../topology/fleet.js';
import type { LocalView, Snapshot } from '../../topology/snapshot.js';
import { Chore } from '../host/chore.js';
import { PublicWifi } from '../guests/index.js';
import type { Host } from '../host/host.js';
import type { UpstreamState } from '../internet/upstream.js';
import { Limiter } from '../queues/limiter.js';
import { Shares } from '../queues/shares.js';
import { readRunFile, writeRunFile } from '../host/run-file.js';
import { SshAccess } from '../ssh/access.js';
import { dnsmasqOptions, lobbyOptions, type Port } from './dnsmasq-options.js';
import { Dnsmasq } from './dnsmasq.js';
import { Firewall } from './firewall.js';
import { FirstAddress } from './first-address.js';
import { LAN_LIMIT } from './limit.js';
import { leaseFileOf, readLeases } from './lobby.js';
import { NamesFile } from './names-file.js';
import { Nat } from './nat.js';
import { gatewayResolvers, hasNoResolver } from './resolvers.js';

/** Finding the gateways takes a snapshot, which is dear in a large network; dnsmasq fails over by itself meanwhile. */
const GATEWAYS_MS = 60_000;
const NO_GATEWAYS_MS = 3000;
/** With the same gateways, a restarted agent can leave dnsmasq and its cache alone. */
const GATEWAYS_FILE = 'resolvers.json';

/** Internet for the house: DHCP, a DNS cache, the firewall, the bandwidth limit, and NAT on a gateway. Guests share it. */
export class Lan {
  private readonly nat: Nat;
  private readonly firewall: Firewall;
  private readonly dnsmasq: Dnsmasq;
  private readonly first: FirstAddress;
  private readonly limit: Limiter;
  private readonly shares: Shares;
  private readonly names: NamesFile;
  private readonly ssh: SshAccess;
  private readonly publicWifi: PublicWifi;
  private readonly chore: Chore;
  private timer: NodeJS.Timeout | undefined;
  private network: NodeNetwork | null = null;
  private upstream: UpstreamState = { interfaces: [], subnets: [], up: false, dark: false };
  private gateways: string[];
  private gatewaysDue = 0;
  private searchMs = NO_GATEWAYS_MS;

  constructor(
    private readonly host: Host,
    private readonly snapshot: () => Snapshot,
    /** `doors` has changed. */
    private readonly onMove: () => void,
    /** The guests' bridge is walled off and served, so the public Wi-Fi may go on the air under this name. */
    offerPublicWifi: (name: string | null) => void,
  ) {
    this.gateways = readRunFile<{ gateways: string[] }>(host, GATEWAYS_FILE).gateways ?? [];
    this.nat = new Nat(host);
    this.firewall = new Firewall(host);
    this.dnsmasq = new Dnsmasq(host);
    const expectsPlan = (): boolean => host.config.node.gateway || snapshot().local.neighbours.length > 0;
    this.first = new FirstAddress(host, expectsPlan, () => void this.chore.request());
    this.limit = new Limiter(host, LAN_LIMIT);
    this.shares = new Shares(host);
    this.names = new NamesFile(host);
    this.ssh = new SshAccess(host);
    this.publicWifi = new PublicWifi(host, { snapshot, offer: offerPublicWifi });
    this.chore = new Chore('the LAN', host.troubles, () => this.serve());
  }

  /** The addresses at which the house reaches this node. */
  get doors(): Port[] {
    const name = lanPortOf(this.host.config);
    return [this.network?.lan.address, this.first.address].flatMap((address) =>
      name && address ? { name, address } : [],
    );
  }

  /** Call it whenever the fleet may have changed. */
  followFleet(current: () => Fleet): void {
    const fleet = current();
    this.names.follow(fleet.nodes);
    this.ssh.follow(fleet);
    this.publicWifi.followFleet(fleet);
  }

  /** Call it once the agent runs. */
  start(): void {
    this.first.start();
  }

  /** Call it once the addresses are set. */
  apply(network: NodeNetwork): void {
    this.network = network;
    this.searchMs = NO_GATEWAYS_MS;
    this.gatewaysDue = Math.min(this.gatewaysDue, performance.now() + NO_GATEWAYS_MS);
    void this.chore.request();
  }

  async followUpstream(upstream: UpstreamState): Promise<void> {
    this.upstream = upstream;
    this.gatewaysDue = 0;
    void this.chore.request();
    void this.shares.follow(upstream);
    this.publicWifi.follow({ upstreams: upstream });
    await Promise.all([this.nat.follow(upstream.interfaces), this.firewall.follow(upstream)]);
  }

  describe(links: Interface[]): Pick<LocalView, 'lan' | 'guests'> {
    const port = links.find(({ name }) => name === lanPortOf(this.host.config));
    const clients = this.host.config.lan.dhcp ? (readLeases(this.host)?.length ?? null) : null;
    const lan = port ? { downloaded: port.sent, uploaded: port.received, clients } : null;
    return { lan, ...this.publicWifi.describe(links) };
  }

  notice(event: NetworkEvent): void {
    for (const part of [this.limit, this.shares, this.publicWifi]) part.notice(event);
    const port = lanPortOf(this.host.config);
    if (event.type === 'interface' && event.interface.name === port) void this.chore.request();
  }

  async close(): Promise<void> {
    await this.chore.stop();
    clearTimeout(this.timer);
    this.first.close();
    const parts = [this.dnsmasq, this.limit, this.shares, this.names, this.ssh, this.publicWifi];
    await Promise.all(parts.map((part) => part.close()));
  }

  private async serve(): Promise<void> {
    const { network } = this;
    const { config, kernel, troubles } = this.host;
    const name = lanPortOf(config);
    const port = name === null ? null : await kernel.interface(name);

    // A second DHCP server on the router's network would take that house off the Internet.
    const shared = config.lan.dhcp && port !== null && this.upstream.interfaces.includes(port.name);
    const clash = `${port?.name} is both the LAN and the upstream, so it gets no DHCP; give the LAN a port of its own`;
    troubles.set("the LAN's port", shared ? clash : null);

    const [dhcp, { dns }, leaseFile] = [config.lan.dhcp && !shared, config.lan, leaseFileOf(this.host)];
    const before = this.first.address;
    await this.first.follow(port, dhcp, network?.lan.address);
    const lobby = this.first.address;
    if (lobby !== before) this.onMove();
    if (!network) {
      if (!lobby && !before) return;
      return void this.dnsmasq.set(
        lobbyOptions({ ports: this.doors, owned: true, dns, ignored: [], leaseFile }),
        port?.index,
      );
    }

    await this.firewall.apply(network, lobby);
    const limit = { down: network.lanLimit, up: network.lanLimitUp };
    void this.limit.set(name, limit);
    const loopback = hasNoResolver();
    const idle = !port && !config.node.gateway && !loopback && !welcomesGuests(config);
    const servers = idle ? [] : this.servers(network);
    this.publicWifi.follow({ house: { ...network.lan, limit, servers } });
    const options = dnsmasqOptions({
      lan: port && { name: port.name, address: network.lan.address },
      dhcp,
      dns,
      meshAddress: config.node.gateway ? network.routerId : null,
      loopback,
      servers,
      leaseFile,
      namesFolder: this.names.folder,
    });
    this.names.prepare();
    void this.dnsmasq.set(options, port?.index);
  }

  private servers(network: NodeNetwork): string[] {
    if (network.dns.length > 0) return network.dns;
    // Clients that ask no cache here cannot use this node's resolv.conf either.
    if (this.upstream.up && network.offersDefault && this.host.config.lan.dns) return [];
    if (performance.now() >= this.gatewaysDue) {
      const found = gatewayResolvers(this.snapshot());
      // With none in reach, the last ones are the best guess for when the mesh has healed.
      if (found.length > 0 && found.join() !== this.gateways.join()) {
        writeRunFile(this.host, GATEWAYS_FILE, { gateways: (this.gateways = found) });
      }
      this.gatewaysDue = performance.now() + (found.length > 0 ? GATEWAYS_MS : this.searchMs);
      this.searchMs = Math.min(1.5 * this.searchMs, GATEWAYS_MS);
    }
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.chore.request(), Math.ceil(this.gatewaysDue - performance.now()));
    return this.gateways;
  }
}
