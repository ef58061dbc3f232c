import { networkOf } from '../../../modules/ipv4.js';
import type { Counter } from '../../../netlink-binding/index.js';
import { lanPortOf } from '../../config/ports.js';
import type { Host } from '../host/host.js';
import { nameSet, type Table } from '../host/tables.js';
import { privateSet } from './private.js';

const TABLE = 'rooftop_tally';
const COUNTERS = ['taken', 'passed', 'houseAsked', 'houseAnswered', 'lineAsked', 'lineAnswered'] as const;

/** What was forwarded since the last reading. */
export type Counts = Record<(typeof COUNTERS)[number], Counter>;

export interface Upstreams {
  interfaces: string[];
  subnets: string[];
}

/** Where packets are counted, and how nftables matches those that go towards the Internet there and those from it. */
interface Port {
  name: 'house' | 'line';
  outward: 'iifname' | 'oifname';
  inward: 'iifname' | 'oifname';
  set: string;
}

/** One chain comes after Rooftop's firewall and before anyone else's, and the other after all. */
function tallyRules(pool: string, lan: string | null, { interfaces, subnets }: Upstreams): string {
  const near = privateSet([pool, ...subnets]);
  // A router whose line is dead may answer in the name of a resolver, and with errors in its own.
  const answer = `ip saddr != ${near} jump answers`;
  const ports: Port[] = [];
  if (lan) ports.push({ name: 'house', outward: 'iifname', inward: 'oifname', set: nameSet([lan]) });
  if (interfaces.length > 0)
    ports.push({ name: 'line', outward: 'oifname', inward: 'iifname', set: nameSet(interfaces) });
  const each = (rule: (port: Port) => string): string => ports.map(rule).join('\n    ');
  return `${COUNTERS.map((name) => `counter ${name} {}`).join('\n  ')}
  chain first {
    type filter hook forward priority -140; policy accept;
    ip saddr ${networkOf(pool)} ip daddr != ${near} counter name taken accept
    ip saddr ${networkOf(pool)} ip daddr ${networkOf(pool)} udp dport 53 counter name taken
  }
  chain answers {
    udp sport 53 return
    icmp type != echo-reply return
    ${each(({ name, inward, set }) => `${inward} ${set} counter name ${name}Answered`)}
  }
  chain last {
    type filter hook forward priority 500; policy accept;
    counter name passed
    ${each(({ name, outward, set }) => `${outward} ${set} ip daddr != ${near} counter name ${name}Asked`)}
    ${answer}
  }`;
}

/** Counts forwarded packets, and keeps no address. */
export class Tally {
  private readonly table: Table;
  private last: Partial<Counts> = {};

  constructor(private readonly host: Host) {
    this.table = host.tables.add({ family: 'ip', name: TABLE, subject: "the watch on users' traffic" });
  }

  follow(upstreams: Upstreams): Promise<void> {
    const { config } = this.host;
    return this.table.set(tallyRules(config.mesh.pool, lanPortOf(config), upstreams));
  }

  /** Nothing has moved if there is no table, or a new one. */
  async read(): Promise<Counts> {
    const before = this.last;
    const now = await this.host.kernel.counters(TABLE).catch((): Partial<Counts> => ({}));
    this.last = now;
    const since = (name: keyof Counts, unit: keyof Counter): number =>
      Math.max((now[name]?.[unit] ?? 0) - (before[name]?.[unit] ?? Infinity), 0);
    const entries = COUNTERS.map((name) => [name, { packets: since(name, 'packets'), bytes: since(name, 'bytes') }]);
    return Object.fromEntries(entries) as Counts;
  }
}
