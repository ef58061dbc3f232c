import { isIPv4 } from 'node:net';
import { networkOf, overlapsAny, parseCidr } from '../../../modules/ipv4.js';
import type { NetworkEvent, Route } from '../../../netlink-binding/index.js';
import { guardsLine } from '../../config/line.js';
import { isMeshPort } from '../../config/ports.js';
import type { Config } from '../../config/types.js';
import type { Fleet } from '../../topology/fleet.js';
import { Chore } from '../host/chore.js';
import type { Host } from '../host/host.js';
import { nameSet, type Table } from '../host/tables.js';
import { systemResolvers } from '../lan/resolvers.js';
import { MESH_PROTOCOLS } from '../routing/route-table.js';
import { subnetSet } from './private.js';
import { upstreamRoutes } from './upstream.js';

/** Notes a connection that has had a packet from the line. Guests' connections have the bit below it. */
const CONNECTION_BIT = '0x20000000';

/** A route of this size is a default route, or one of the halves that VPNs lay over that. */
const HALF_THE_INTERNET = 2 ** 31;

/** What the guard asks of the rest of the daemon. */
export interface Surroundings {
  /** The addresses that this node's tunnels dial. */
  hubs(): string[];
  fleet(): Fleet;
}

/** `beyond` are the subnets known to lie that way. The last chain comes after NAT, and sees what the line would. */
function guardRules({ mesh, node, gateway }: Config, lines: string[], beyond: string[]): string {
  const [line, pool] = [nameSet(lines), networkOf(mesh.pool)];
  const showsPool = node.gateway && !gateway.nat;
  return `chain arrive {
    type filter hook prerouting priority -150; policy accept;
    iifname ${line} ct mark set ct mark | ${CONNECTION_BIT}
  }
  chain leave {
    type filter hook postrouting priority 110; policy accept;
    oifname != ${line} accept
    ct mark & ${CONNECTION_BIT} != 0 accept
    ${beyond.length > 0 ? `ip daddr ${subnetSet(beyond)} accept` : ''}
    udp sport 68 udp dport 67 accept comment "renewing a lease"
    ip daddr ${pool} drop
    ${showsPool ? '' : `ip saddr ${pool} fib saddr type != local drop`}
  }`;
}

/**
 * Keeps the mesh's packets off this node's line. Whenever their route is missing, as while a tunnel is down, the
 * default route would take them there in the clear. Providers use the pool's addresses too, so those stay in reach.
 */
export class LineGuard {
  private readonly table: Table;
  private readonly chores: Record<'look' | 'write', Chore>;
  private readonly enabled: boolean;
  private lines: string[] = [];
  private routed: string[] = [];
  private dns: string[] = [];

  constructor(
    private readonly host: Host,
    private readonly surroundings: Surroundings,
  ) {
    const trouble = (why: string): string => `the mesh's packets may leave by this node's line: ${why}`;
    this.table = host.tables.add({ family: 'ip', name: 'rooftop_line', subject: 'the guard on the line', trouble });
    this.chores = {
      look: new Chore('finding the line', host.troubles, () => this.look()),
      write: new Chore("the line's rules", host.troubles, () => this.write()),
    };
    this.enabled = guardsLine(host.config);
  }

  start(): Promise<void> {
    return this.enabled ? this.chores.look.request() : this.table.set(null);
  }

  /** Takes the DNS servers of the network's settings. */
  useResolvers(dns: string[]): void {
    this.dns = dns;
    this.review();
  }

  notice(event: NetworkEvent): void {
    const isMeshRoute = event.type === 'route' && MESH_PROTOCOLS.includes(event.route.protocol);
    if (this.enabled && !isMeshRoute) void this.chores.look.request();
  }

  /** Call it every few seconds, since nothing tells of a new resolver. */
  review(): void {
    if (this.lines.length > 0) void this.chores.write.request();
  }

  async close(): Promise<void> {
    await Promise.all(Object.values(this.chores).map((chore) => chore.stop()));
  }

  private async write(): Promise<void> {
    await this.table.set(guardRules(this.host.config, this.lines, [...this.routed, ...this.servers()]));
  }

  private async look(): Promise<void> {
    const { kernel, config } = this.host;
    const routes = await kernel.routes();
    const lines = upstreamRoutes(routes, await kernel.interfaces(), config)
      .map((route) => route.interface!)
      // `upstream` may name a port that the mesh uses as well.
      .filter((name) => !isMeshPort(config, name));
    // A line that has gone keeps its rules, so that it is guarded from the moment that it returns.
    if (lines.length === 0) return;
    const leadsOut = ({ interface: name, destination }: Route): boolean =>
      lines.includes(name!) && parseCidr(destination).size < HALF_THE_INTERNET;
    this.lines = [...new Set(lines)];
    this.routed = routes.filter(leadsOut).map(({ destination }) => destination);
    await this.chores.write.request();
  }

  /** The addresses in the pool that this node has been told to use beyond its line. */
  private servers(): string[] {
    const { mesh, gateway, services } = this.host.config;
    const inPool = (address: unknown): address is string =>
      typeof address === 'string' && isIPv4(address) && overlapsAny(address, [mesh.pool]);
    const opened = [...services.values()].map(({ address }) => address);
    const own = [...systemResolvers(), ...this.surroundings.hubs(), gateway.probe, ...opened].filter(inPool);
    // The network's DNS server may as well stand in a house.
    return [...own, ...this.dns.filter(inPool).filter((address) => !this.isInMesh(address))].sort();
  }

  private isInMesh(address: string): boolean {
    const { nodes } = this.surroundings.fleet();
    return nodes.some(({ routerId, lan }) => [routerId, lan].some((held) => held && overlapsAny(address, [held])));
  }
}
