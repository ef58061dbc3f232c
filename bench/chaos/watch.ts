import { parseCidr, subnetsOverlap } from '../../modules/ipv4.js';
import type { Host } from '../../simulator/host.js';
import type { Simulation } from '../../simulator/simulation.js';
import { routesOf } from '../../simulator/survey/reach.js';

const STEP = 0.25;
/** Within this time OSPF has given up a dead link and taken a backup. */
const FAILOVER_SECONDS = 10;

export interface Recovery {
  /** Seconds until every reachable node first had a route; null if that never happened. */
  routedAfter: number | null;
  /** The longest time without a route, among the nodes that had one when the failover was over. */
  longestBystanderOutage: number;
  /** The nodes whose router ID or LAN changed. */
  renumbered: string[];
}

/** Runs on for `seconds` after something has happened, and measures how the mesh takes it. */
export async function watchRecovery(simulation: Simulation, seconds: number): Promise<Recovery> {
  const start = simulation.seconds;
  const numbers = ({ network }: Host): string | null => network && `${network.routerId} ${network.lan.address}`;
  const before = simulation.hosts.map(numbers);
  const routedAt = new Map<string, number>();
  const recovery: Recovery = { routedAfter: null, longestBystanderOutage: 0, renumbered: [] };
  for (let elapsed = STEP; elapsed <= seconds; elapsed += STEP) {
    await simulation.runUntil(start + elapsed);
    const stranded = new Set(simulation.stranded());
    if (stranded.size === 0) recovery.routedAfter ??= elapsed;
    if (elapsed < FAILOVER_SECONDS) continue;
    for (const node of simulation.reachable()) {
      const { name } = simulation.hosts[node];
      const last = routedAt.get(name);
      if (!stranded.has(name) && (last !== undefined || elapsed === FAILOVER_SECONDS)) routedAt.set(name, elapsed);
      else if (last !== undefined)
        recovery.longestBystanderOutage = Math.max(recovery.longestBystanderOutage, elapsed - last);
    }
  }
  recovery.renumbered = simulation.hosts
    .filter((host, node) => before[node] !== null && numbers(host) !== null && numbers(host) !== before[node])
    .map(({ name }) => name);
  return recovery;
}

/** Describes an address that two of the nodes hold, if there is one. */
export function findClash(simulation: Simulation, nodes: Iterable<number> = simulation.reachable()): string | null {
  const claims = [...nodes].flatMap((node) => {
    const { network, name } = simulation.hosts[node];
    if (!network) return [];
    const own = [network.routerId, network.lan.address].map((cidr) => ({ cidr, owner: name }));
    const cells = network.interfaces.map(({ address, cell }) => ({ cidr: address, owner: `cell ${cell}` }));
    return [...own, ...cells].map((claim) => ({ ...claim, name, subnet: parseCidr(claim.cidr) }));
  });
  for (const [index, a] of claims.entries()) {
    const clashes = ({ subnet, owner }: typeof a): boolean =>
      subnet.host === a.subnet.host || (owner !== a.owner && subnetsOverlap(subnet, a.subnet));
    const b = claims.slice(index + 1).find(clashes);
    if (b) return `${a.name} holds ${a.cidr} and ${b.name} holds ${b.cidr}`;
  }
  return null;
}

/** The same, among nodes that route through one gateway. Parts that cannot hear each other cannot know of a clash. */
export function findClashBehindGateway(simulation: Simulation): string | null {
  const names = simulation.hosts.map(({ name }) => name);
  const nodes = simulation.reportNodes();
  const gateways = nodes.filter(({ name, uplink }) => !uplink && simulation.hasRoute(name)).map(({ name }) => name);
  for (const gateway of gateways) {
    const served = [...routesOf({ nodes }, [gateway]).keys()].map((name) => names.indexOf(name));
    const clash = findClash(
      simulation,
      served.sort((a, b) => a - b),
    );
    if (clash !== null) return clash;
  }
  return null;
}

/** The retunes, routing reloads and disk writes of the reachable nodes so far. */
export function activity(simulation: Simulation): number {
  const tallies = [...simulation.reachable()].map((node) => simulation.hosts[node].tally);
  return tallies.reduce((sum, { retunes, reloads, writes }) => sum + retunes + reloads + writes, 0);
}
