import { networkOf } from '../../../modules/ipv4.js';
import type { Host } from '../host/host.js';
import { nameSet, type Table } from '../host/tables.js';

export function natRules(pool: string, interfaces: string[]): string {
  const upstream = nameSet(interfaces);
  return `chain postrouting {
    type nat hook postrouting priority 100; policy accept;
    ip saddr ${networkOf(pool)} oifname ${upstream} masquerade
  }
  chain forward {
    type filter hook forward priority -150; policy accept;
    oifname ${upstream} tcp flags & (syn | rst) == syn tcp option maxseg size set rt mtu comment "fit PPPoE"
  }`;
}

/** Masquerades the mesh on a gateway's upstream. */
export class Nat {
  private readonly table: Table;
  private readonly enabled: boolean;

  constructor(private readonly host: Host) {
    const trouble = (why: string): string => `cannot set up NAT: ${why}; or set nat = no in [gateway]`;
    this.table = host.tables.add({ family: 'ip', name: 'rooftop', subject: 'NAT', trouble });
    this.enabled = host.config.node.gateway && host.config.gateway.nat;
    if (!this.enabled) void this.table.set(null);
  }

  /** An upstream that has gone keeps its rules, so that the first packet after its return is translated. */
  async follow(interfaces: string[]): Promise<void> {
    if (this.enabled && interfaces.length > 0) await this.table.set(natRules(this.host.config.mesh.pool, interfaces));
  }
}
