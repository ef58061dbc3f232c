import { hostOf } from '../../../modules/ipv4.js';
import { GUEST_BRIDGE } from '../../config/wifi.js';
import { COMMON, rangeOf } from '../lan/dnsmasq-options.js';
import { ZONE } from '../lan/node-names.js';
import { NOWHERE, PORTS } from './addresses.js';
import { PATHS } from './splash/messages.js';

/** Short, since passers-by take addresses too. */
const LEASE = '15m';
/** RFC 8910's word for a network that holds nobody. */
const NO_PORTAL = 'urn:ietf:params:capport:unrestricted';
const BASE = [...COMMON, `interface=${GUEST_BRIDGE}`, 'no-hosts'];

export interface GuestService {
  /** This node's own on the bridge, in CIDR form. */
  address: string;
  pool: string;
  servers: string[];
  hasSplash: boolean;
}

export function guestOptions({ address, pool, servers, hasSplash }: GuestService): string[] {
  const own = hostOf(address);
  return [
    ...BASE,
    // A gateway's cache, or its router, would tell the names and addresses of nodes and of the devices in houses.
    ...[`local=/${ZONE}/`, 'local=//', 'bogus-priv', `local=/${pool.split('.')[0]}.in-addr.arpa/`, 'stop-dns-rebind'],
    ...(servers.length > 0 ? ['no-resolv', ...servers.map((server) => `server=${server}`)] : []),
    `dhcp-range=${rangeOf({ name: GUEST_BRIDGE, address })},${LEASE}`,
    `dhcp-option=114,"${hasSplash ? `http://${own}${PATHS.api}` : NO_PORTAL}"`,
    // Leases are in no file, and no guest learns another's name.
    ...['leasefile-ro', 'dhcp-ignore-names', 'dhcp-authoritative', 'quiet-dhcp'],
  ].map((option) => `--${option}`);
}

/** A phone looks for a splash page only once a name has resolved, so with no Internet this one answers held guests. */
export function outageOptions(): string[] {
  return [...BASE, `port=${PORTS.outageDns}`, 'no-resolv', 'local=/#/', `address=/#/${NOWHERE}`].map(
    (option) => `--${option}`,
  );
}
