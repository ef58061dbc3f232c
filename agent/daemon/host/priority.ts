import type { Host } from './host.js';

/** TC_PRIO_CONTROL, which pfifo_fast sends first. Wi-Fi and bridges go by the DSCP instead. */
const QUEUE_PRIORITY = '0:7';

/** Marks the agent's packets as network control, as OSPF's are. Node cannot set that on a socket, so nftables does it. */
export function markOwnPackets({ tables, config }: Host): Promise<void> {
  const table = tables.add({ family: 'ip6', name: 'rooftop_priority', subject: "priority for the agent's packets" });
  return table.set(`chain output {
    type filter hook output priority -150; policy accept;
    ip6 saddr fe80::/10 udp sport ${config.mesh.port} ip6 dscp set cs6 meta priority set ${QUEUE_PRIORITY}
  }`);
}
