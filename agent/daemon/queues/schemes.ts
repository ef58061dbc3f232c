// Ways to share one direction of a line between houses, as `tc` commands. nftables has tagged each packet with its house.
import { bitsOf, bytesIn } from './tc.js';

/** Cake tells this many hosts apart. Any more houses share theirs. */
export const MOST_HOUSES = 1024;
/** The bucket holds this much. A larger packet, which a card has merged from many, is split up again. */
const BURST_MS = 5;
/** What a house's plain queue holds, at the line's whole rate. With less, its senders lose more and fill the modem. */
const QUEUE_MS = 100;
const FRAME_BYTES = 1514;

export interface Direction {
  /** The detour that it passes. */
  dev: string;
  mbits: number;
  /** Its packets have crossed the line already. */
  inbound: boolean;
  houses: number;
  mtu: number;
}

export interface Scheme {
  name: string;
  /** Where its queues look for a packet's house, and what they expect there. Houses are numbered from 1. */
  key: 'mark' | 'priority';
  tag(house: number): string;
  commands(direction: Direction): string[];
  /** What shows them, without anything that traffic changes. */
  shows(dev: string): string[];
}

const numbered = (count: number): number[] => Array.from({ length: count }, (_, index) => index + 1);

/** The major number of a filter's class replaces cake's idea of the host, and flows within a house stay apart. */
const cake: Scheme = {
  name: 'cake',
  key: 'mark',
  tag: (house) => `${0x700e0000 + house}`,
  commands: ({ dev, mbits, inbound, houses }) => [
    // With one class for all, no house gains by marking its packets as urgent.
    `qdisc add dev ${dev} root handle 1: cake bandwidth ${bitsOf(mbits)} besteffort ${inbound ? 'dual-dsthost ingress' : 'dual-srchost'}`,
    ...numbered(houses).map(
      (house) => `filter add dev ${dev} parent 1: pref 1 handle ${cake.tag(house)} fw classid ${house.toString(16)}:0`,
    ),
  ],
  shows: (dev) => [`qdisc show dev ${dev}`, `filter show dev ${dev}`],
};

/** The queues further on read a priority's last four bits, so those stay 0. What has no house is house 0. */
const classOf = (house: number): string => (16 * (house + 1)).toString(16);

/** A token bucket sets the pace. Inside it `htb` limits nothing, and only lets the houses take turns. */
function turns(name: string, leaf: (direction: Direction) => string): Scheme {
  return {
    name,
    key: 'priority',
    tag: (house) => `2:${classOf(house)}`,
    commands(direction) {
      const { dev, mbits, houses, mtu } = direction;
      const burst = bytesIn(BURST_MS, mbits, 2 * Math.max(mtu, FRAME_BYTES));
      return [
        `qdisc add dev ${dev} root handle 1: tbf rate ${bitsOf(mbits)} burst ${burst} limit ${burst}`,
        `qdisc add dev ${dev} parent 1:1 handle 2: htb default ${classOf(0)}`,
        ...[0, ...numbered(houses)].flatMap((house) => [
          `class add dev ${dev} parent 2: classid 2:${classOf(house)} htb rate 30gbit burst 8m cburst 8m quantum ${FRAME_BYTES}`,
          `qdisc add dev ${dev} parent 2:${classOf(house)} ${leaf(direction)}`,
        ]),
      ];
    },
    shows: (dev) => [`qdisc show dev ${dev}`],
  };
}

/** The best first. */
export const SCHEMES: Scheme[] = [
  cake,
  // CoDel's target must leave time for a full frame and a half.
  turns('htb and fq_codel', ({ mbits }) => `fq_codel flows 64 limit 1000 target ${Math.ceil(Math.max(5, 18 / mbits))}ms`),
  turns('htb', ({ mbits }) => `bfifo limit ${bytesIn(QUEUE_MS, mbits, 8 * FRAME_BYTES)}`),
];
