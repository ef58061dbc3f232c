import { hasPoorRoute } from '../../topology/part.js';
import type { Env } from '../env.js';
import type { Mesh } from '../linkstate/membership.js';
import type { Neighbour } from './neighbour.js';
import type { Neighbourhood } from './neighbourhood.js';

/** Time for the records from across a new link to arrive, and show who is still apart. */
const SETTLE = 2500;
/** A poor link is taken only when good ones, here or elsewhere, have had this long to do the job. */
const POOR_LINK_DELAY = 15_000;

type Known = Readonly<Neighbour>;

/**
 * Link state travels over planned links, and over as few others as it takes to join parts and to get around poor
 * links. A crowded rendezvous cell would otherwise flood each record across thousands of links.
 */
export class Adoption {
  private nextAt = -Infinity;
  /** Since when each candidate has been one. */
  private candidates = new Map<Known, number>();

  constructor(
    private readonly env: Env,
    private readonly mesh: Mesh,
  ) {}

  /** Called when a neighbour has come up or the mesh has changed, and again while there is a candidate. */
  consider(neighbourhoods: readonly Neighbourhood[]): void {
    const { env, mesh } = this;
    const { now } = env;
    const needsWayOut =
      mesh.hasPoorRoute &&
      !neighbourhoods.some((at) => at.some((one) => one.wanted === 'adopted' && this.leadsOut(one)));
    const candidates = new Map<Known, number>();
    let best: { at: Neighbourhood; neighbour: Known } | undefined;
    for (const at of neighbourhoods) {
      for (const neighbour of at.all) {
        if (neighbour.state.name !== 'twoWay') continue;
        if (mesh.part.nodes.has(neighbour.node) && !(needsWayOut && this.leadsOut(neighbour))) continue;
        const since = this.candidates.get(neighbour) ?? now;
        candidates.set(neighbour, since);
        const ready = now - since >= (neighbour.good ? 0 : POOR_LINK_DELAY);
        if (ready && (!best || precedes(neighbour, best.neighbour))) best = { at, neighbour };
      }
    }
    this.candidates = candidates;
    if (candidates.size > 0 || needsWayOut) env.wake('adoption');
    // A part that is about to be worked out again may include the neighbour already.
    if (!best || now < this.nextAt + (mesh.isStale ? 3 * mesh.pace : 0)) return;
    this.nextAt = now + SETTLE + 2 * mesh.pace;
    best.at.adopt(best.neighbour, mesh.database.digest);
  }

  /** A good link around a poor one shows the planner that the path works, and carries the next plan safely. */
  private leadsOut({ good, delivery, node }: Known): boolean {
    return good && delivery.measured && !hasPoorRoute(this.mesh.database, node);
  }
}

/** Everyone prefers low ids, which makes hubs of them and keeps the way across the mesh short. */
function precedes(a: Known, b: Known): boolean {
  if (a.good !== b.good) return a.good;
  const roundTrips = ({ delivery }: Known): number => delivery.inwards * delivery.outwards;
  return a.good ? a.node < b.node : roundTrips(a) > roundTrips(b);
}
