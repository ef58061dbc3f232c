// The nftables rules that hold guests at the splash page, and let them reach the Internet and nothing else.
import { hostOf, networkOf } from '../../../modules/ipv4.js';
import { GUEST_BRIDGE } from '../../config/wifi.js';
import type { Limit, Splash } from '../../settings/types.js';
import { privateSet } from '../internet/private.js';
import { GUEST_DSCP, GUESTS_SHARE, IS_GUESTS, NOTE_AS_GUESTS, YIELD } from '../queues/guest-marks.js';
import { bytesIn } from '../queues/tc.js';
import { nameSet } from '../host/tables.js';
import type { Upstreams } from '../internet/tally.js';
import { NOWHERE, PORTS } from './addresses.js';
import { ADMISSION_SETS, passRule } from './admissions.js';
import { PORT_GROUP } from './bridge.js';
import type { House } from './types.js';

const FROM_GUEST = `iifname "${GUEST_BRIDGE}"`;
const TO_GUEST = `oifname "${GUEST_BRIDGE}"`;
/** A device that is in use answers the node's ARP more often than this. */
const CLAIM = 'size 1024; flags dynamic, timeout; timeout 60s';
/** For each device, so that none can fill the kernel's table of connections, or keep dnsmasq and the page busy. */
const MOST_CONNECTIONS = 1000;
const QUESTIONS = '20/second burst 200 packets';
/** A house that uses more of its limit than this is busy. */
const BUSY_SHARE = 0.5;
/** So that a few full frames pass even at the lowest limit. */
const BURST = 'burst 8000 bytes';

export interface Wall {
  /** This node's own on the bridge, in CIDR form. */
  address: string;
  house: House;
  /** What is not the Internet, beside the private ranges. */
  near: string[];
  /** Those of a gateway's upstream interfaces on which it hides the mesh's addresses. */
  masqueraded: string[];
  splash: Splash | null;
  offline: boolean;
}

type Rules = (string | false | null)[];

const chain = (name: string, rules: Rules): string => [`chain ${name} {`, ...rules.filter(Boolean), '}'].join('\n');
const hook = (type: 'filter' | 'nat', at: string, priority: number): string =>
  `type ${type} hook ${at} priority ${priority}; policy accept;`;

const REFUSE = chain('refuse', ['meta l4proto tcp reject with tcp reset', 'reject with icmpx type admin-prohibited']);

/** An address belongs to the first device that uses it, and a device has one, until either has been silent for a while. */
function claims(source: string): string {
  const pair = `${source} . ether saddr`;
  return [
    `set pairs { type ipv4_addr . ether_addr; ${CLAIM}; }`,
    `set addresses { type ipv4_addr; ${CLAIM}; }`,
    `set senders { type ether_addr; ${CLAIM}; }`,
    chain('claim', [
      `${pair} != @pairs ${source} @addresses drop`,
      `${pair} != @pairs ether saddr @senders drop`,
      `update @pairs { ${pair} } update @addresses { ${source} } update @senders { ether saddr } accept`,
      'drop',
    ]),
  ].join('\n');
}

/** Keeps a guest from drawing another's downloads to itself, and from finding this node's other addresses. */
export function arpRules(address: string): string {
  const [own, subnet] = [hostOf(address), networkOf(address)];
  return [
    claims('arp saddr ip'),
    chain('input', [
      hook('filter', 'input', 0),
      `iifgroup ${PORT_GROUP} drop`,
      `${FROM_GUEST} arp daddr ip ${own} arp saddr ip ${subnet} arp saddr ip != ${own} goto claim`,
      `${FROM_GUEST} drop`,
    ]),
  ].join('\n');
}

/**
 * Gives guests what the house leaves of its limit. The house's packets use that up, and always pass. nftables' buckets
 * cannot go into debt, so guests would still win many tokens from a busy house: then they get only their least share.
 */
function leftOver(way: keyof Limit, mbits: number | null, guests: string): string {
  const over = (share: number): string => `limit rate over ${bytesIn(1000, share * mbits!, 1)} bytes/second ${BURST}`;
  const [busy, house] = [`busy_${way}`, guests.replace(' ', ' != ')];
  const rules = [
    `${house} ${over(BUSY_SHARE)} update @${busy} { meta nfproto }`,
    `${guests} meta nfproto @${busy} ${over(GUESTS_SHARE)} drop`,
    `${guests} meta nfproto @${busy} return`,
    `${over(1)} ${guests} drop`,
  ];
  return `set ${busy} { type nf_proto; size 4; flags dynamic, timeout; timeout 1s; }\n${chain(way, mbits === null ? [] : rules)}`;
}

export function wallRules({ address, house, near, masqueraded, splash, offline }: Wall): string {
  const [own, subnet] = [hostOf(address), networkOf(address)];
  const lan = house.interface && nameSet([house.interface]);
  const lease = `udp dport 67 ip daddr { 255.255.255.255, ${own} }`;
  const dns = 'meta l4proto { tcp, udp } th dport';
  const passes = (verdict: string): Rules =>
    splash
      ? [splash.skip.length > 0 && `ether saddr { ${splash.skip.join(', ')} } ${verdict}`, passRule(splash, verdict)]
      : [verdict];
  return [
    ADMISSION_SETS,
    'set connections { type ipv4_addr; size 1024; flags dynamic; }',
    `set questions { type ether_addr; ${CLAIM}; }`,
    claims('ip saddr'),
    REFUSE,
    // Before connections are tracked, so that a false address leaves no trace.
    chain('arrive', [
      hook('filter', 'prerouting', -310),
      // A bridge hands frames for 802.1's reserved addresses to the port itself.
      `iifgroup ${PORT_GROUP} drop`,
      `${FROM_GUEST} ${lease} ip saddr { 0.0.0.0, ${subnet} } accept`,
      `${FROM_GUEST} ip saddr ${subnet} ip saddr != ${own} goto claim`,
      `${FROM_GUEST} drop`,
    ]),
    chain('hold', [
      splash && `ip daddr { ${own}, ${NOWHERE} } tcp dport 80 redirect to :${PORTS.splash}`,
      ...passes('return'),
      splash && `tcp dport 80 redirect to :${PORTS.splash}`,
      splash && offline && `${dns} 53 redirect to :${PORTS.outageDns}`,
    ]),
    chain('divert', [hook('nat', 'prerouting', -110), `${FROM_GUEST} jump hold`]),
    chain('ask', [
      'ct state established,related meta l4proto != udp accept',
      `update @questions { ether saddr limit rate over ${QUESTIONS} } drop`,
      `${lease} accept`,
      `ip daddr ${own} ${dns} 53 accept`,
      `ip daddr ${own} ct status dnat ${dns} { ${PORTS.splash}, ${PORTS.outageDns} } accept`,
      'goto refuse',
    ]),
    chain('input', [hook('filter', 'input', -170), `${FROM_GUEST} goto ask`, `iifname != "lo" ip daddr ${own} drop`]),
    chain('output', [hook('filter', 'output', -170), `${TO_GUEST} meta nfproto ipv6 drop`]),
    leftOver('down', house.limit.down, TO_GUEST),
    leftOver('up', house.limit.up, FROM_GUEST),
    chain('pass', [
      `ct state new add @connections { ip saddr ct count over ${MOST_CONNECTIONS} } goto refuse`,
      'jump up',
      `${YIELD} accept`,
    ]),
    chain('leave', [
      // NAT passes over such a packet, which would then carry the guest's address into the mesh.
      'ct state invalid,untracked drop',
      `ip daddr ${privateSet([...near, NOWHERE])} goto refuse`,
      ...passes('goto pass'),
      'goto refuse',
    ]),
    chain('forward', [
      hook('filter', 'forward', -170),
      `${FROM_GUEST} goto leave`,
      `${TO_GUEST} ct state established,related jump down`,
      `${TO_GUEST} ct state established,related ${YIELD} accept`,
      `${TO_GUEST} drop`,
      lan && `oifname ${lan} iifname != ${lan} jump down`,
      lan && `iifname ${lan} oifname != ${lan} jump up`,
    ]),
    // Every release routes the LAN's address, lets it out, and counts it as this house's.
    chain('hide', [
      hook('nat', 'postrouting', 90),
      masqueraded.length > 0 && `${FROM_GUEST} oifname ${nameSet(masqueraded)} masquerade`,
      `${FROM_GUEST} snat ip to ${hostOf(house.address)}`,
    ]),
  ].join('\n');
}

/** On a gateway. Only it knows its own public addresses, and only it can tell which downloads are for guests. */
export function exitRules(pool: string, { interfaces, subnets }: Upstreams): string {
  const upstream = nameSet(interfaces);
  const marked = `ip dscp ${GUEST_DSCP}`;
  return [
    chain('input', [
      hook('filter', 'input', -165),
      `iifname != ${upstream} ip saddr ${networkOf(pool)} ${marked} drop`,
    ]),
    chain('forward', [
      hook('filter', 'forward', -165),
      `oifname ${upstream} ${marked} ip daddr ${privateSet(subnets)} reject with icmp type admin-prohibited`,
      `oifname ${upstream} ${marked} ${NOTE_AS_GUESTS} ip dscp set 0`,
      `iifname ${upstream} ${IS_GUESTS} ${YIELD}`,
    ]),
  ].join('\n');
}
