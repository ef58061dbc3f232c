import { release } from 'node:os';
import { outrankingDefault } from '../../../modules/routing/dead-default.js';
import type { Route, RoutingHost } from '../../../modules/routing/module.js';
import { DEFAULT_ROUTE, shortestPaths } from '../../../modules/routing/shortest-paths.js';
import type { RoutingInput } from '../../../modules/routing/types.js';
import type { Network } from '../../../netlink-binding/index.js';
import type { NodeNetwork } from '../../protocol/io.js';
import { FALLBACK_METRIC, RouteTable } from './route-table.js';

export type RoutedNetwork = RoutingInput & Pick<NodeNetwork, 'fallback' | 'bridging'>;

/** Trying would not tell: most older kernels ignore an IPv6 next hop, and add a route that leads nowhere. */
function takesIpv6NextHops(kernel: string): boolean {
  const [major, minor] = kernel.split('.').map((part) => parseInt(part));
  return major > 5 || (major === 5 && minor >= 2);
}

/** The agent's own routes, where or while the routing module has none to trust. They outrank the module's. */
export class FallbackRoutes {
  private readonly table: RouteTable;
  private warned = false;

  constructor(
    network: Network,
    private readonly log: RoutingHost['log'],
    private readonly kernel = release(),
  ) {
    this.table = new RouteTable(network, FALLBACK_METRIC);
  }

  async apply({
    fallback = [],
    bridging,
    topology,
    routerId,
    offersDefault,
    deadDefault,
  }: RoutedNetwork): Promise<void> {
    const planned = bridging && topology ? shortestPaths(topology) : [];
    const routes = [...planned, ...this.usable(fallback)].filter(
      ({ prefix }) => !offersDefault || prefix !== DEFAULT_ROUTE,
    );
    await this.table.set(deadDefault ? outrankingDefault(routes) : routes, routerId);
  }

  mend(): Promise<void> {
    return this.table.mend();
  }

  private usable(overLinkLocal: Route[]): Route[] {
    if (takesIpv6NextHops(this.kernel) || overLinkLocal.length === 0) return overLinkLocal;
    if (!this.warned)
      this.log('warn', `fallback routes need Linux 5.2, and this is ${this.kernel}; repairs wait for a plan`);
    this.warned = true;
    return [];
  }
}
