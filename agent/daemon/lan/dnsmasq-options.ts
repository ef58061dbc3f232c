import { formatAddress, hostOf, parseCidr } from '../../../modules/ipv4.js';
import { PAGE_NAME } from '../../../text/page-name.js';
import { plainName } from '../host/run-tool.js';
import { ZONE } from './node-names.js';

/** Short, so that a house follows soon if its LAN is ever renumbered. */
const LEASE = '30m';
/** The lowest sixteenth of a LAN is left for printers and the like with fixed addresses. */
const FIXED_SHARE = 16;
const CACHED_NAMES = 1000;
/** The shortest lease that dnsmasq gives, and the seconds after which it asks devices to renew it, and to rebind. */
const LOBBY_LEASE = { lasts: '2m', renew: 10, rebind: 15 };
/** It holds only its own addresses, so it runs beside systemd-resolved, and never answers the upstream network. */
export const COMMON = [
  ...['keep-in-foreground', 'conf-file=/dev/null', 'pid-file=', 'log-facility=-'],
  ...['bind-interfaces', 'except-interface=lo'],
];

/** An interface, and this node's address on it in CIDR form. */
export interface Port {
  name: string;
  address: string;
}

export interface LanService {
  /** Null on a node with no LAN port. */
  lan: Port | null;
  dhcp: boolean;
  dns: boolean;
  /** On a gateway, its router ID: other nodes' caches ask there. */
  meshAddress: string | null;
  /** Whether it answers this machine's own programs, at 127.0.0.1. */
  loopback?: boolean;
  /** Whom to ask for names. If empty, those in /etc/resolv.conf. */
  servers: string[];
  leaseFile: string;
  /** Holds the nodes' names. */
  namesFolder?: string;
}

/** The whole of dnsmasq's configuration, or null if it has nothing to do. */
export function dnsmasqOptions(service: LanService): string[] | null {
  const { lan, dhcp, dns, meshAddress, loopback = false, servers, leaseFile, namesFolder } = service;
  const leases = dhcp && lan !== null;
  const names = dns && (lan !== null || meshAddress !== null || loopback);
  if (!leases && !names) return null;
  const options = [...COMMON];
  if (lan) options.push(`interface=${plainName(lan.name)}`);

  if (names) {
    options.push('no-hosts', 'domain-needed', `cache-size=${CACHED_NAMES}`);
    if (namesFolder) options.push(`local=/${ZONE}/`, `hostsdir=${namesFolder}`);
    if (lan) options.push(...pageName([lan]));
    if (meshAddress) options.push(`listen-address=${meshAddress}`);
    if (loopback) options.push('listen-address=127.0.0.1');
    if (servers.length > 0) options.push('no-resolv', ...servers.map((server) => `server=${server}`));
  } else {
    options.push('port=0');
  }

  if (leases) {
    const resolvers = names ? [hostOf(lan.address)] : servers;
    options.push(
      `dhcp-range=${rangeOf(lan)},${LEASE}`,
      `dhcp-option=option:router,${hostOf(lan.address)}`,
      ['dhcp-option=option:dns-server', ...resolvers].join(','),
      `dhcp-leasefile=${leaseFile}`,
      // Leases do not outlast a reboot, which spares the flash; this lets a client keep its address all the same.
      'dhcp-authoritative',
      'quiet-dhcp',
    );
  }
  return options.map((option) => `--${option}`);
}

export interface LobbyService {
  ports: Port[];
  /** Whether the ports are known to be this node's LAN. On others it must not upset another server's devices. */
  owned: boolean;
  dns: boolean;
  /** Hardware addresses that get no answer. */
  ignored: string[];
  leaseFile: string;
}

/** The same for ports that have only a lobby address. */
export function lobbyOptions({ ports, owned, dns, ignored, leaseFile }: LobbyService): string[] | null {
  if (ports.length === 0) return null;
  // A phone that asks for any name finds the page, takes it for a sign-in page, and opens it by itself.
  const captive = owned ? [] : [`address=/#/${hostOf(ports[0].address)}`];
  return [
    ...COMMON,
    ...ports.flatMap((port) => [
      `interface=${plainName(port.name)}`,
      `dhcp-range=${rangeOf(port)},${LOBBY_LEASE.lasts}`,
    ]),
    ...(dns ? ['no-hosts', 'no-resolv', 'localise-queries', ...pageName(ports), ...captive] : ['port=0']),
    `dhcp-option=option:T1,${LOBBY_LEASE.renew}`,
    `dhcp-option=option:T2,${LOBBY_LEASE.rebind}`,
    ...ignored.map((mac) => `dhcp-host=${mac},ignore`),
    `dhcp-leasefile=${leaseFile}`,
    ...(owned ? ['dhcp-authoritative'] : []),
    'quiet-dhcp',
  ].map((option) => `--${option}`);
}

function pageName(ports: Port[]): string[] {
  return [`local=/${PAGE_NAME}/`, ...ports.map(({ address }) => `host-record=${PAGE_NAME},${hostOf(address)}`)];
}

export function rangeOf({ address }: Port): string {
  const { first, size } = parseCidr(address);
  return [first + Math.max(2, size / FIXED_SHARE), first + size - 2, 2 ** 32 - size].map(formatAddress).join(',');
}
