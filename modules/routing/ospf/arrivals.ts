import type { RoutingHost } from '../module.js';

const TABLE = 'ip rooftop_hellos';

/** The second byte of an OSPF packet is its type, and 1 is a hello. A sender stays listed for two hello intervals. */
const RULES = `table ${TABLE} {
  set senders { type ipv4_addr; size 1024; flags dynamic, timeout; timeout 2s; }
  chain input {
    type filter hook input priority 10;
    ip protocol 89 @th,8,8 1 update @senders { ip saddr }
  }
}
`;

/**
 * The addresses from which OSPF hellos have just reached the kernel, whether or not ospfd took them. If the kernel is
 * not noting them, it is made to, and there are none yet. Without nftables there never are.
 */
export async function helloSenders(host: RoutingHost): Promise<string[]> {
  const listed = await host.run('nft', ['list', 'set', ...TABLE.split(' '), 'senders']).catch(() => null);
  if (listed && listed.status !== 0) await host.run('nft', ['-f', '-'], RULES).catch(() => null);
  return listed?.output.match(/\d+(\.\d+){3}/g) ?? [];
}
