import { messageOf } from '../../text/input-error.js';
import type { Host } from './host.js';
import { runTool } from './run-tool.js';

const TABLE = 'ip6 rooftop_priority';
/** Reloading Debian's firewall flushes every table. Priority matters only under load, so it can wait this long. */
const CHECK_MS = 300_000;
/** TC_PRIO_CONTROL, which pfifo_fast sends first. Wi-Fi and bridges go by the DSCP instead. */
const QUEUE_PRIORITY = '0:7';

/** One transaction, so it can be repeated. */
function rules(port: number): string {
  return `add table ${TABLE}
delete table ${TABLE}
table ${TABLE} {
  chain output {
    type filter hook output priority -150; policy accept;
    ip6 saddr fe80::/10 udp sport ${port} ip6 dscp set cs6 meta priority set ${QUEUE_PRIORITY}
  }
}
`;
}

/**
 * Marks the agent's packets as network control, as OSPF's are. Node cannot set that on a socket, so nftables does it.
 * The table stays when it closes.
 */
export class Priority {
  private readonly timer = setInterval(() => void this.install(), CHECK_MS);
  private warned = false;

  constructor(private readonly host: Pick<Host, 'config' | 'log'>) {}

  /** Never throws: the mesh works without it. */
  async install(): Promise<void> {
    try {
      await runTool('nft', ['-f', '-'], rules(this.host.config.mesh.port));
      this.warned = false;
    } catch (error) {
      const harm = "the agent's packets get no priority, and wait behind users' traffic on a full link";
      if (!this.warned) this.host.log('warn', `${harm}: ${messageOf(error)}`);
      this.warned = true;
    }
  }

  close(): void {
    clearInterval(this.timer);
  }
}
