import { formatAddress, hostOf, networkOf, parseCidr } from '../../../modules/ipv4.js';
import { lanPortOf } from '../../config/ports.js';
import type { Config, ServiceConfig } from '../../config/types.js';
import { GUEST_BRIDGE } from '../../config/wifi.js';
import type { NodeNetwork } from '../../protocol/io.js';
import type { Host } from '../host/host.js';
import { privateSet } from '../internet/private.js';
import type { Upstreams } from '../internet/tally.js';
import { nameSet, type Table } from '../host/tables.js';

const SSH_PORT = 22;
const REFUSE = 'reject with icmp type admin-prohibited';

type Chains = Record<'prerouting' | 'input' | 'forward', string[]>;

const HOOKS: Record<keyof Chains, number> = { prerouting: -300, input: -160, forward: -160 };

const listOf = (items: (string | number)[]): string => `{ ${[...new Set(items)].join(', ')} }`;

function opening(address: string, { protocol, ports }: ServiceConfig): string {
  return `ip daddr ${address} ${protocol} dport ${listOf(ports)} accept`;
}

/** A house is guarded by its own node, so it is safe whatever the others' policy is. */
function guardHouse(
  chains: Chains,
  { services }: Config,
  port: string,
  network: NodeNetwork,
  lobby: string | null,
): void {
  const [lan, subnet] = [nameSet([port]), parseCidr(network.lan.address)];
  if (lobby) {
    const own = listOf([lobby, network.lan.address].map(hostOf));
    chains.prerouting.push(`iifname ${lan} ip saddr ${networkOf(lobby)} ip daddr ${own} accept`);
  }
  // A device that is asking for a lease has no address yet.
  chains.prerouting.push(`iifname ${lan} ip saddr != { 0.0.0.0, ${networkOf(network.lan.address)} } drop`);
  const opened = [...services.values()].flatMap((service) =>
    typeof service.address === 'number' && service.address < subnet.size - 1
      ? `oifname ${lan} ${opening(formatAddress(subnet.first + service.address), service)}`
      : [],
  );
  // With `br_netfilter`, what passes between the house's Wi-Fi and its cable comes this way too.
  chains.forward.push(`iifname ${lan} oifname ${lan} accept`);
  chains.forward.push(`oifname ${lan} ct state established,related accept`, ...opened, `oifname ${lan} ${REFUSE}`);
}

function guardUpstream(chains: Chains, config: Config, { interfaces, subnets }: Upstreams, dns: string[]): void {
  const [upstream, pool] = [nameSet(interfaces), networkOf(config.mesh.pool)];
  const [{ dashboard }, port] = [config.firewall, lanPortOf(config)];
  // Its own house is behind this rule, and other houses are behind their own nodes.
  const notHouse = port === null ? '' : `oifname != ${nameSet([port])} `;
  const ports = config.ssh.keys ? listOf([config.web.port, SSH_PORT]) : config.web.port;
  const inward = [
    'ct state established,related accept',
    ...(dashboard.length > 0 ? [`ip saddr ${listOf(dashboard)} ${notHouse}tcp dport ${ports} accept`] : []),
  ].map((rule) => `iifname ${upstream} ${rule}`);
  // The upstream's own subnet may lie in the pool, and what is sent to this machine's address there is not ours to judge.
  const notOwn = subnets.length > 0 ? `ip daddr != ${listOf(subnets.map(hostOf))} ` : '';
  chains.input.push(...inward, `iifname ${upstream} ${notOwn}ip daddr ${pool} drop`);
  const outward = [
    // A gateway's own guests have been through their own wall, and get an address of the pool only later.
    `iifname != "${GUEST_BRIDGE}" ip saddr != ${pool} drop`,
    'ct direction reply accept',
    ...[...config.services.values()].flatMap((each) =>
      typeof each.address === 'string' ? opening(each.address, each) : [],
    ),
    ...(dns.length > 0 ? [`ip daddr ${listOf(dns)} meta l4proto { tcp, udp } th dport 53 accept`] : []),
    `ip daddr ${privateSet(subnets)} ${REFUSE}`,
  ].map((rule) => `oifname ${upstream} ${rule}`);
  chains.forward.unshift(...inward, `iifname ${upstream} drop`, ...outward);
}

/** Null if the node has neither a house nor an upstream to guard. Devices with a `lobby` lease reach only the node. */
function firewallRules(
  config: Config,
  network: NodeNetwork,
  upstreams: Upstreams,
  lobby: string | null = null,
): string | null {
  const chains: Chains = { prerouting: [], input: [], forward: [] };
  const port = network.lan.interface;
  const guarded = upstreams.interfaces.filter((name) => name !== port);
  if (port !== null && !upstreams.interfaces.includes(port)) guardHouse(chains, config, port, network, lobby);
  if (guarded.length > 0) guardUpstream(chains, config, { ...upstreams, interfaces: guarded }, network.dns);
  if (chains.forward.length === 0) return null;
  if (!config.node.gateway && network.interfaces.length > 0) {
    // A small relay has no room to track the connections of every house behind it.
    const own = [
      networkOf(network.lan.address),
      network.routerId,
      ...network.interfaces.map((each) => hostOf(each.address)),
    ];
    const mesh = nameSet(network.interfaces.map(({ name }) => name));
    chains.prerouting.push(`iifname ${mesh} ip daddr != ${listOf(own)} notrack`);
  }
  const chain = ([hook, rules]: [string, string[]]): string =>
    [`chain ${hook} {`, `type filter hook ${hook} priority ${HOOKS[hook as keyof Chains]};`, ...rules, '}'].join('\n');
  return Object.entries(chains).map(chain).join('\n');
}

/** With `policy = closed`, keeps houses out of each other and out of the upstream's network, and that out of the mesh. */
export class Firewall {
  private readonly table: Table;
  private network: NodeNetwork | null = null;
  private lobby: string | null = null;
  private upstreams: Upstreams = { interfaces: [], subnets: [] };

  constructor(private readonly host: Host) {
    const trouble = (why: string): string => `the firewall is not in place, so the houses are open: ${why}`;
    this.table = host.tables.add({ family: 'ip', name: 'rooftop_firewall', subject: 'the firewall', trouble });
    if (host.config.firewall.policy !== 'closed') void this.table.set(null);
  }

  apply(network: NodeNetwork, lobby: string | null): Promise<void> {
    [this.network, this.lobby] = [network, lobby];
    return this.install();
  }

  /** An upstream that has gone keeps its rules, so that it is guarded from the moment that it returns. */
  follow(upstreams: Upstreams): Promise<void> {
    if (upstreams.interfaces.length > 0) this.upstreams = upstreams;
    return this.install();
  }

  private async install(): Promise<void> {
    const { config } = this.host;
    if (config.firewall.policy !== 'closed' || !this.network) return;
    await this.table.set(firewallRules(config, this.network, this.upstreams, this.lobby));
  }
}
