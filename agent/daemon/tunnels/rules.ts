import { isIPv6 } from 'node:net';
import { TUNNEL_PORTS } from '../../config/tunnels.js';
import { clampSegments } from '../interfaces/frame-size.js';
import { TUNNEL_PREFIX } from './names.js';
import type { OpenTunnel } from './open-tunnel.js';
import { MARK } from './packets.js';

/** Twenty nodes that all dial at once stay below this. */
const CALLS_PER_SECOND = 200;

export const PORT_RANGE = `${TUNNEL_PORTS.first}-${TUNNEL_PORTS.last}`;

const ANY_TUNNEL = `"${TUNNEL_PREFIX}*"`;
const IS_WIREGUARD = '@th,64,32 { 0x01000000, 0x02000000, 0x03000000, 0x04000000 }';
const IS_PROBE = `@th,64,8 { ${MARK.probe}, ${MARK.echo} }`;

/**
 * A hub has one open port, and the agent listens there. WireGuard's packets from each dialler go on to that tunnel's
 * own port, after any firewall has seen them, and its replies get the open port back before any does.
 */
function sharePort(listen: number, accepted: OpenTunnel[]): string {
  const inward = accepted.map(({ endpoint: { host, port: far }, port }) => {
    const from = `${isIPv6(host) ? 'ip6' : 'ip'} saddr ${host} udp sport ${far}`;
    return `${from} udp dport ${listen} ${IS_WIREGUARD} udp dport set ${port} accept`;
  });
  return `chain input {
    type filter hook input priority 300;
    ${inward.join('\n')}
    udp dport ${listen} ${IS_WIREGUARD} drop
    udp dport ${listen} limit rate over ${CALLS_PER_SECOND}/second burst ${CALLS_PER_SECOND} packets drop
  }
  chain output {
    type filter hook output priority -310;
    ${accepted.map(({ port }) => `udp sport ${port} udp sport set ${listen}`).join('\n')}
  }`;
}

export function tunnelRules(listen: number | null, tunnels: OpenTunnel[]): string {
  const ports = `{ ${PORT_RANGE}${listen === null ? '' : `, ${listen}`} }`;
  const accepted = tunnels.filter(({ line }) => line === null);
  // Before the kernel puts fragments together, so that a probe arrives only if it fits the line.
  const fragments = `chain fragments {
    type filter hook prerouting priority -450;
    ip frag-off & 0x2000 != 0 udp dport ${ports} ${IS_PROBE} drop
    frag more-fragments 1 udp dport ${ports} ${IS_PROBE} drop
  }`;
  // No tunnel carries its own packets, or those of another node's tunnel.
  const nesting = `chain nesting {
    type filter hook postrouting priority -310;
    oifname ${ANY_TUNNEL} udp sport ${PORT_RANGE} ${IS_WIREGUARD} drop
    oifname ${ANY_TUNNEL} udp sport ${PORT_RANGE} @th,64,8 ${MARK.probe}-${MARK.answer} drop
    ${listen === null ? '' : `oifname ${ANY_TUNNEL} fib saddr type local udp sport ${listen} drop`}
  }`;
  return [fragments, nesting, clampSegments(ANY_TUNNEL), listen === null ? '' : sharePort(listen, accepted)].join('\n');
}
