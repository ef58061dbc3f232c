// Ways to share one direction of a line between houses, as `tc` commands. nftables has tagged each packet with its house.
import { bitsOf, bytesIn, flowQueue, FRAME_BYTES } from './tc.js';

/** Cake tells this many hosts apart. Any more houses share theirs. */
export const MOST_HOUSES = 1024;
/** The bucket holds this much. A larger packet, which a card has merged from many, is split up again. */
const BURST_MS = 5;
/** What a house's plain queue holds, at the line's whole rate. BBR ignores loss, so what does not fit here fills the modem. */
const QUEUE_MS = 400;
/** Cake counts the downloads that it drops as having used the line. A token bucket cannot, and needs more room. */
const BUCKET_INBOUND = 0.945;
/** So fast that `htb` limits nothing, and only lets its classes take turns. */
const UNBOUNDED = `ceil 30gbit cburst 8m quantum ${FRAME_BYTES}`;
const IN_TURN = `htb rate 30gbit burst 8m ${UNBOUNDED}`;
/** What all guests together keep of a full line, so that their connections live. It is the share of cake's lowest tin. */
const GUESTS_SHARE = 1 / 16;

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
  /** The tag of all guests. */
  guests: string;
  commands(direction: Direction): string[];
  /** What shows them, without anything that traffic changes. */
  shows(dev: string): string[];
}

const numbered = (count: number): number[] => Array.from({ length: count }, (_, index) => index + 1);

/** A mark's bits that choose cake's tin. They outrank the DSCP, so no house gains by marking its packets as urgent. */
const TIN = { mask: 0x3000, bulk: 0x1000, usual: 0x2000 };
const MARK = 0x700e0000;

/** The major number of a filter's class replaces cake's idea of the host, and flows within a house stay apart. */
const cake: Scheme = {
  name: 'cake',
  key: 'mark',
  tag: (house) => `${MARK + TIN.usual + house}`,
  guests: `${MARK + TIN.bulk}`,
  commands: ({ dev, mbits, inbound, houses }) => [
    `qdisc add dev ${dev} root handle 1: cake bandwidth ${bitsOf(mbits)} diffserv3 fwmark ${TIN.mask} ${inbound ? 'dual-dsthost ingress' : 'dual-srchost'}`,
    ...numbered(houses).map(
      (house) => `filter add dev ${dev} parent 1: pref 1 handle ${cake.tag(house)} fw classid ${house.toString(16)}:0`,
    ),
  ],
  shows: (dev) => [`qdisc show dev ${dev}`, `filter show dev ${dev}`],
};

/** The queues further on read a priority's last four bits, so those stay 0. What has no house is house 0. */
const classOf = (house: number): string => (16 * (house + 1)).toString(16);
/** For guests those bits say TC_PRIO_BULK. Their class borrows from `spare`, which `htb` serves after every house. */
const GUESTS = { own: 'fff2', spare: 'fff0' };

/** A token bucket sets the pace. Inside it the houses take turns, each with the queue that `leaf` makes. */
function turns(name: string, leaf: (direction: Direction, id: string) => string[]): Scheme {
  return {
    name,
    key: 'priority',
    tag: (house) => `2:${classOf(house)}`,
    guests: `2:${GUESTS.own}`,
    commands(direction) {
      const { dev, inbound, houses, mtu } = direction;
      const mbits = direction.mbits * (inbound ? BUCKET_INBOUND : 1);
      const burst = bytesIn(BURST_MS, mbits, 2 * Math.max(mtu, FRAME_BYTES));
      return [
        `qdisc add dev ${dev} root handle 1: tbf rate ${bitsOf(mbits)} burst ${burst} limit ${burst}`,
        `qdisc add dev ${dev} parent 1:1 handle 2: htb default ${classOf(0)}`,
        ...[0, ...numbered(houses)].flatMap((house) => [
          `class add dev ${dev} parent 2: classid 2:${classOf(house)} ${IN_TURN}`,
          ...leaf(direction, classOf(house)),
        ]),
        `class add dev ${dev} parent 2: classid 2:${GUESTS.spare} ${IN_TURN}`,
        `class add dev ${dev} parent 2:${GUESTS.spare} classid 2:${GUESTS.own} htb rate ${bitsOf(mbits * GUESTS_SHARE)} ${UNBOUNDED}`,
        ...leaf(direction, GUESTS.own),
      ];
    },
    shows: (dev) => [`qdisc show dev ${dev}`],
  };
}

function managedQueue({ dev, mbits }: Direction, id: string): string[] {
  return [`qdisc add dev ${dev} parent 2:${id} ${flowQueue(mbits, 64)}`];
}

/** Packets under 512 bytes, as those of calls, games and DNS are, take turns with the house's own downloads. */
function plainQueues({ dev, mbits }: Direction, id: string): string[] {
  const limit = bytesIn(QUEUE_MS, mbits, 8 * FRAME_BYTES);
  return [
    `qdisc add dev ${dev} parent 2:${id} handle ${id}: htb default 2`,
    ...[1, 2].flatMap((size) => [
      `class add dev ${dev} parent ${id}: classid ${id}:${size} ${IN_TURN}`,
      `qdisc add dev ${dev} parent ${id}:${size} bfifo limit ${limit}`,
    ]),
    `filter add dev ${dev} parent ${id}: pref 1 protocol ip u32 match u16 0 0xfe00 at 2 classid ${id}:1`,
  ];
}

/** The best first. */
export const SCHEMES: Scheme[] = [cake, turns('htb and fq_codel', managedQueue), turns('htb', plainQueues)];
