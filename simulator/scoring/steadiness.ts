import type { Card, Reach } from '../air/card.js';
import type { Host } from '../host.js';
import { couldBeClear, isClear } from '../air/propagation.js';
import type { SteadinessFigures } from './report.js';

/** The seconds that a mesh gets to form, before anything counts against it. */
export const WARM_UP = 600;
/** Nobody could rely on a path or a node that has worked for fewer seconds than this. */
const PROVEN_AFTER = 90;
const DAY = 86_400;

/** The truth at one whole second. Nodes are given by index. */
export interface Moment {
  seconds: number;
  isOn(host: Host): boolean;
  /** The uplink of each node that has a route, with every node after its next hop; null at a gateway. */
  routes: Map<number, Reach | null>;
}

/** Measures how much of the service that a site allows the mesh fails to give, and how restless it is. */
export class Steadiness {
  /** The nodes whose whole way to a gateway was clear at the last second, gateways included. */
  served = new Set<number>();
  /** The last second at which each node was off, and at which it had no Internet of its own. */
  private readonly nodes: { host: Host; offAt: number; offlineAt: number; outFor: number }[];
  private readonly paths: { reach: Reach; blockedAt: number }[][];
  /** The radios that carried an uplink at the last second, with their count of moves. */
  private carrying = new Map<Card, number>();
  private readonly totals = { seconds: 0, owed: 0, missed: 0, longest: 0, retunes: 0 };

  constructor(private readonly hosts: Host[]) {
    this.nodes = hosts.map((host) => ({ host, offAt: -Infinity, offlineAt: -Infinity, outFor: 0 }));
    this.paths = hosts.map(({ cards }) =>
      cards.flatMap(({ reaches }) => reaches.map((reach) => ({ reach, blockedAt: -Infinity }))),
    );
  }

  /** To be called at every whole second. */
  observe(moment: Moment): void {
    if (moment.seconds < WARM_UP - PROVEN_AFTER) return;
    const { carrying, totals } = this;
    this.noteFailures(moment);
    this.followRoutes(moment);
    if (moment.seconds <= WARM_UP) return;

    totals.seconds++;
    for (const [card, moves] of carrying) {
      if (card.moves !== moves && moment.isOn(this.hosts[card.node])) totals.retunes++;
    }
    const owed = this.owedNodes(moment.seconds);
    totals.owed += owed.size;
    this.nodes.forEach((state, node) => {
      state.outFor = owed.has(node) && !this.served.has(node) ? state.outFor + 1 : 0;
      if (state.outFor > 0) totals.missed++;
      totals.longest = Math.max(totals.longest, state.outFor);
    });
  }

  figures(): SteadinessFigures {
    const { seconds, owed, missed, longest, retunes } = this.totals;
    if (seconds === 0) return { outagePercent: null, longestOutage: null, retunesPerRadioDay: null };
    const radios = this.hosts.flatMap(({ cards }) => cards.filter(({ radio }) => radio)).length;
    const ratio = (part: number, whole: number): number => (whole === 0 ? 0 : Number((part / whole).toPrecision(3)));
    return {
      outagePercent: ratio(100 * missed, owed),
      longestOutage: longest,
      retunesPerRadioDay: ratio(retunes * DAY, radios * seconds),
    };
  }

  private noteFailures({ seconds, isOn }: Moment): void {
    for (const state of this.nodes) {
      if (!isOn(state.host)) state.offAt = seconds;
      if (!hasInternet(state.host)) state.offlineAt = seconds;
    }
    for (const paths of this.paths) {
      for (const path of paths) {
        const { from, to } = path.reach;
        if (!couldBeClear(path.reach) || from.faults.unplugged || to.faults.unplugged) path.blockedAt = seconds;
      }
    }
  }

  private followRoutes({ routes }: Moment): void {
    this.served = new Set();
    this.carrying = new Map();
    for (const [node, uplink] of routes) {
      if (uplink && !(isClear(uplink) && this.served.has(uplink.to.node))) continue;
      this.served.add(node);
      if (uplink?.from.radio) for (const card of [uplink.from, uplink.to]) this.carrying.set(card, card.moves);
    }
  }

  /** The nodes without Internet of their own that proven paths and nodes join to a proven gateway. */
  private owedNodes(seconds: number): Set<number> {
    const { nodes } = this;
    const proven = (failedAt: number): boolean => seconds - failedAt > PROVEN_AFTER;
    const joined = new Set(
      nodes.flatMap(({ offAt, offlineAt }, node) => (proven(offAt) && proven(offlineAt) ? node : [])),
    );
    for (const node of joined) {
      for (const { reach, blockedAt } of this.paths[node]) {
        if (proven(blockedAt) && proven(nodes[reach.to.node].offAt)) joined.add(reach.to.node);
      }
    }
    return new Set([...joined].filter((node) => !hasInternet(nodes[node].host)));
  }
}

function hasInternet({ config, upstream }: Host): boolean {
  return config.node.gateway && upstream;
}
