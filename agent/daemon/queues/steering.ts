// How packets reach the queues of a gateway's line. No queue of a real interface is replaced for it.
import { networkOf, overlapsAny } from '../../../modules/ipv4.js';
import { GUEST_BRIDGE } from '../../config/wifi.js';
import type { Speed } from '../../topology/snapshot.js';
import { PRIVATE_RANGES } from '../internet/private.js';
import { plainName } from '../host/run-tool.js';
import { nameSet } from '../host/tables.js';
import { IS_GUESTS } from './guest-marks.js';
import type { Houses } from './houses.js';
import { MOST_HOUSES, type Scheme } from './schemes.js';

export const DETOURS = { down: 'rooftop-in', up: 'rooftop-out' };
/** Marks the filters as ours. */
export const PREFERENCE = 28686;

export interface Line {
  /** The upstream interface. Filters hold its index, so they are made again when that changes. */
  name: string;
  index: number;
  mtu: number;
  speed: Speed;
  pool: string;
  /** The upstream's subnets. */
  outside: string[];
  houses: Houses;
}

/** Tags what crosses the line with its house, or as a guest's. An upload is tagged after NAT, where a mark misleads no rule. */
export function tagRules({ name, houses }: Line, { key, tag, guests }: Scheme): string | null {
  if (houses.subnets.length === 0) return null;
  const upstream = nameSet([name]);
  const tags = houses.subnets.map((subnet, index) => `${subnet} : ${tag((index % MOST_HOUSES) + 1)}`);
  return `map houses {
    type ipv4_addr : ${key === 'mark' ? 'mark' : 'classid'}; flags interval;
    elements = { ${tags.join(', ')} }
  }
  chain forward {
    type filter hook forward priority 300; policy accept;
    iifname ${upstream} meta ${key} set ip daddr map @houses
    iifname ${upstream} ${IS_GUESTS} meta ${key} set ${guests}
  }
  chain postrouting {
    type filter hook postrouting priority 300; policy accept;
    oifname ${upstream} meta ${key} set ct reply ip saddr map @houses
    oifname ${upstream} meta ${key} set ct original ip saddr map @houses
    oifname ${upstream} ${IS_GUESTS} meta ${key} set ${guests}
  }`;
}

/**
 * The filters for what leaves by one interface. A download is addressed to its house only after NAT, so it is caught
 * on its way out to the mesh or the LAN.
 */
export function filtersOn(port: string, { name, pool, outside, houses }: Line): string[] {
  const filter = (rule: string): string =>
    `filter add dev ${plainName(port)} egress pref ${PREFERENCE} protocol ip u32 ${rule}`;
  const [pass, to] = ['classid 1:1', 'action mirred egress redirect dev'];
  const [mesh, arrived] = [networkOf(pool), `indev ${plainName(name)}`];
  // The router's own network lies on this side of the line.
  const near = outside.map(networkOf).filter((cidr) => overlapsAny(cidr, PRIVATE_RANGES));
  const down = [
    ...[...near, mesh].map((cidr) => `match ip src ${cidr} ${arrived} ${pass}`),
    `match ip dst ${port === GUEST_BRIDGE ? '0.0.0.0/0' : mesh} ${arrived} ${to} ${DETOURS.down}`,
  ];
  const up = [...[...near, mesh].map((cidr) => `match ip dst ${cidr} ${pass}`), `match u32 0 0 ${to} ${DETOURS.up}`];
  return [...(houses.ports.includes(port) ? down : []), ...(port === name ? up : [])].map(filter);
}
