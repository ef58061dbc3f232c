import { isIPv6 } from 'node:net';
import { networkOf, parseCidr } from '../../../modules/ipv4.js';
import type { Route } from '../../../modules/routing/module.js';
import { Turns } from '../../../netlink-binding/core/waiting.js';
import type { Network, NetworkEvent, RouteRequest } from '../../../netlink-binding/index.js';

/** Marks a route as ours: `ip route show proto 114`. iproute2 gives the number no name. */
export const ROUTE_PROTOCOL = 114;
/** Above the metrics that DHCP clients and network managers use, so that the owner's own routes win. */
export const ROUTE_METRIC = 4096;
/** Below the 20 that FRR and Quagga give their routes. */
export const FALLBACK_METRIC = 16;

/** Quagga's, FRR's OSPF and our own: a default route from these leads back into the mesh. */
export const MESH_PROTOCOLS = [11, 188, ROUTE_PROTOCOL];

/** Our routes of one metric. The kernel is the only record, so a crash leaves nothing to recover. */
export class RouteTable {
  private wanted = new Map<string, RouteRequest>();
  /** Whether the kernel may differ from `wanted`; null until the first `set`. */
  private stale: boolean | null = null;
  private watching = false;
  private readonly turns = new Turns();

  constructor(
    private readonly network: Network,
    private readonly metric = ROUTE_METRIC,
  ) {}

  async set(routes: readonly Route[], source: string | null): Promise<void> {
    const wanted = new Map(routes.map((route) => [route.prefix, requestFor(route, source, this.metric)]));
    if (this.stale === null || JSON.stringify([...wanted]) !== JSON.stringify([...this.wanted])) this.stale = true;
    this.wanted = wanted;
    if (wanted.size > 0 && !this.watching) {
      this.network.watch((event) => (this.stale ||= mayDisturb(event, this.metric)));
      this.watching = true;
    }
    await this.mend();
  }

  /** Puts back what was lost: the kernel drops the routes of an interface that goes down. */
  mend(): Promise<void> {
    return this.turns.take(async () => {
      if (!this.stale) return;
      this.stale = false;
      await this.reconcile(this.wanted).catch((error: unknown) => {
        this.stale = true;
        throw error;
      });
    });
  }

  private async reconcile(wanted: Map<string, RouteRequest>): Promise<void> {
    const present = await this.network.routes();
    const atOurMetric = present.filter(({ metric }) => metric === this.metric);
    const held = new Map(atOurMetric.map((route) => [route.destination, route]));
    // Replacing goes by destination and metric alone, so it would hit these.
    const foreign = new Set(atOurMetric.filter((route) => !isOurs(route)).map(({ destination }) => destination));
    const failures: unknown[] = [];
    const note = (error: unknown): void => void failures.push(error);

    for (const [prefix, request] of wanted) {
      const route = held.get(prefix);
      const right = route && (['gateway', 'interface', 'source'] as const).every((key) => route[key] === request[key]);
      if (!right && !foreign.has(prefix)) await this.network.addRoute(request, { replace: !!route }).catch(note);
    }
    for (const route of present.filter(isOurs)) {
      if ((route.metric === FALLBACK_METRIC) !== (this.metric === FALLBACK_METRIC)) continue;
      const keep = route.metric === this.metric && wanted.has(route.destination) && !foreign.has(route.destination);
      if (!keep) await this.network.deleteRoute(route).catch(note);
    }
    if (failures.length > 0) throw failures[0];
  }
}

function isOurs({ protocol }: { protocol: number }): boolean {
  return protocol === ROUTE_PROTOCOL;
}

function mayDisturb(event: NetworkEvent, metric: number): boolean {
  return event.type !== 'route' || (event.removed && event.route.metric === metric);
}

/** Checks the route too, since it may come from an outside module, and a bad list must remove nothing. */
function requestFor(route: Route, source: string | null, metric: number): RouteRequest {
  if (networkOf(route.prefix) !== route.prefix || typeof route.interface !== 'string') {
    throw new Error(`a route needs an interface and a prefix without host bits: ${JSON.stringify(route)}`);
  }
  const gateway = route.via ?? null;
  const overIpv4 = gateway !== null && !isIPv6(gateway);
  if (overIpv4) parseCidr(gateway);
  return {
    destination: route.prefix,
    gateway,
    interface: route.interface,
    source,
    metric,
    protocol: ROUTE_PROTOCOL,
    // The neighbour may have moved to a new subnet a moment before us.
    onlink: overIpv4,
  };
}
