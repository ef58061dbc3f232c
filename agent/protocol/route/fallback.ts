import { networkOf } from '../../../modules/ipv4.js';
import { DEFAULT_ROUTE } from '../../../modules/routing/shortest-paths.js';
import type { Entry } from '../../topology/database.js';
import { fallbackWays, plannedReach, type Link } from '../../topology/routes/fallback.js';
import { assignmentOf } from '../../topology/part.js';
import type { LinksRecord } from '../../topology/records.js';
import type { Env } from '../env.js';
import type { FallbackRoute } from '../io.js';
import type { Mesh } from '../linkstate/membership.js';
import type { Radios } from '../radio/radios.js';

/** From when the plan has a link until OSPF routes over it. */
const HANDOVER_TAKES = 7000;
/** When a large mesh starts, word of its planned links takes this many paces, and all nodes would seem out of reach. */
const FIRST_PLAN_KNOWN_AFTER = 30;
/** Stands for the way out among the ids of nodes. */
const INTERNET = 0;

/** In `fallback`, each destination is kept until its time; that is never while planned links do not reach it. */
type Routing = { name: 'planned' } | { name: 'fallback'; until: Map<number, number> };

function stepRouting(state: Routing, unreached: number[], now: number): Routing {
  const until = new Map<number, number>();
  for (const [node, time] of state.name === 'fallback' ? state.until : []) {
    if (time > now) until.set(node, Math.min(time, now + HANDOVER_TAKES));
  }
  for (const node of unreached) until.set(node, Infinity);
  return until.size > 0 ? { name: 'fallback', until } : { name: 'planned' };
}

/** Routes over any authenticated link to whatever the planned ones do not reach, so that nobody waits for a plan. */
export class Fallback {
  routes: FallbackRoute[] = [];
  private routing: Routing = { name: 'planned' };
  /** The nodes that list a link outside their plan. Without any, there is nothing to work out. */
  private readonly improvising = new Set<number>();
  private plannedAt: number | null = null;

  constructor(
    private readonly env: Env,
    private readonly mesh: Mesh,
    private readonly radios: Radios,
  ) {}

  get mayBeNeeded(): boolean {
    return this.improvising.size > 0 || this.routing.name === 'fallback';
  }

  /** Called for each `links` record. */
  notice({ origin, content }: Entry): void {
    const links = (content.value as LinksRecord | undefined)?.links ?? [];
    if (links.some(({ planned }) => !planned)) this.improvising.add(origin);
    else this.improvising.delete(origin);
  }

  update(isPlausible: (cidr: string) => boolean): void {
    const { env } = this;
    const { database } = this.mesh;
    const offers = (node: number): boolean => database.get(node, 'state')?.upstream === true;
    const unreached: number[] = [];
    const knownAt = (this.plannedAt ??= env.now) + FIRST_PLAN_KNOWN_AFTER * this.mesh.pace;
    if (env.now < knownAt) env.wake('routes', knownAt);
    else if (this.mayBeNeeded) {
      const reached = plannedReach(database, env.id);
      for (const node of this.mesh.part.nodes)
        if (!reached.has(node) && assignmentOf(database, node)) unreached.push(node);
      if (unreached.some(offers) && ![...reached].some(offers)) unreached.push(INTERNET);
    }
    const routing = (this.routing = stepRouting(this.routing, unreached, env.now));
    this.routes = [];
    if (routing.name === 'planned') return;
    const ways = fallbackWays(database, env.id);
    for (const [node, until] of routing.until) {
      const assignment = assignmentOf(database, node);
      const prefixes = assignment
        ? [`${assignment.routerId}/32`, assignment.lan].filter(isPlausible).map(networkOf)
        : [];
      if (node !== INTERNET) this.add(prefixes, ways.get(node));
      else if (!offers(env.id)) this.add([DEFAULT_ROUTE], ways.get([...ways.keys()].find(offers) ?? INTERNET));
      env.wake('routes', until);
    }
    this.routes.sort((a, b) => (a.prefix < b.prefix ? -1 : 1));
  }

  private add(prefixes: string[], link: Link | undefined): void {
    const radio = link && this.radios.at(link.slot);
    const neighbour = link && radio?.neighbours.get({ node: link.node, slot: link.peerSlot });
    if (!radio || !neighbour?.up) return;
    for (const prefix of prefixes) this.routes.push({ prefix, interface: radio.name, via: neighbour.about.address });
  }
}
