import { formatAddress, hostOf, parseCidr } from '../../../modules/ipv4.js';
import { plainName } from '../run-tool.js';

/** Short, so that a house follows soon if its LAN is ever renumbered. */
const LEASE = '30m';
/** The lowest sixteenth of a LAN is left for printers and the like with fixed addresses. */
const FIXED_SHARE = 16;
const CACHED_NAMES = 1000;

export interface LanService {
  /** `address` is in CIDR form. Null on a node with no LAN port. */
  lan: { name: string; address: string } | null;
  dhcp: boolean;
  dns: boolean;
  /** On a gateway, its router ID: other nodes' caches ask there. */
  meshAddress: string | null;
  /** Whether it answers this machine's own programs, at 127.0.0.1. */
  loopback?: boolean;
  /** Whom to ask for names. If empty, those in /etc/resolv.conf. */
  servers: string[];
  leaseFile: string;
}

/** The whole of dnsmasq's configuration, or null if it has nothing to do. */
export function dnsmasqOptions(service: LanService): string[] | null {
  const { lan, dhcp, dns, meshAddress, loopback = false, servers, leaseFile } = service;
  const leases = dhcp && lan !== null;
  const names = dns && (lan !== null || meshAddress !== null || loopback);
  if (!leases && !names) return null;
  const options = ['keep-in-foreground', 'conf-file=/dev/null', 'pid-file=', 'log-facility=-'];
  // It holds only its own addresses, so it runs beside systemd-resolved, and never answers the upstream network.
  options.push('bind-interfaces', 'except-interface=lo');
  if (lan) options.push(`interface=${plainName(lan.name)}`);

  if (names) {
    options.push('no-hosts', 'domain-needed', `cache-size=${CACHED_NAMES}`);
    if (meshAddress) options.push(`listen-address=${meshAddress}`);
    if (loopback) options.push('listen-address=127.0.0.1');
    if (servers.length > 0) options.push('no-resolv', ...servers.map((server) => `server=${server}`));
  } else {
    options.push('port=0');
  }

  if (leases) {
    const { first, size } = parseCidr(lan.address);
    const range = [first + Math.max(2, size / FIXED_SHARE), first + size - 2, 2 ** 32 - size].map(formatAddress);
    const resolvers = names ? [hostOf(lan.address)] : servers;
    options.push(
      `dhcp-range=${range.join(',')},${LEASE}`,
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
