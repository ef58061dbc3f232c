import type { Reach } from '../air/card.js';
import type { Ports } from './ports.js';

/** Stands for the routing module on every node. Nodes are given by index, and times in milliseconds. */
export interface RoutingModel {
  /** Whether a route may change before the next whole second, with nothing else happening. */
  readonly inFlux: boolean;
  /** Called once a second. Returns whether the routes need an update. */
  tick(now: number): boolean;
  /** `links` are the planned links, in both directions. */
  update(ports: Ports, links: Reach[], now: number): void;
  /** Where a node sends packets for the Internet; null if it has no route, or one that the next hop does not share. */
  defaultRoute(node: number): Reach | null;
  /** Whether one node has a route to another. */
  knowsWay(from: number, to: number): boolean;
}
