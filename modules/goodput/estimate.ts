import { onlyChoices } from '../links/choices.js';
import { FairShares } from '../search/fair-shares.js';
import { runningOf } from '../search/solution.js';
import { PLANNED, Space, type Outlook } from '../search/space.js';
import { State } from '../search/state.js';
import type { Site } from '../site.js';
import type { Arrangement } from '../types.js';

/** As a user is shown a plan: every house downloads, and signals are what they were measured to be. */
export const DOWNLOADS: Outlook = { ...PLANNED, uploads: 0, blur: 0, fairness: 0 };

/**
 * By node: an estimate of the Mbit/s of TCP goodput that it gets when all download at once, or with `up` upload; null
 * for a gateway or a node that reaches none.
 */
export function estimateGoodput(site: Site, plan: Arrangement, { up = false } = {}): (number | null)[] {
  return ratesOf(site, plan, { ...DOWNLOADS, uploads: Number(up) });
}

function ratesOf(site: Site, plan: Arrangement, outlook: Outlook): (number | null)[] {
  const state = stateOf(new Space(site, onlyChoices(site, plan.uplinks), outlook), plan);
  const shares = new FairShares(state);
  shares.solve();
  return Array.from(state.arc, (arc, node) => (arc < 0 ? null : shares.rateOf(node)));
}

/** What the planner makes of a plan, in Mbit/s: a mean of the nodes' rates that leans towards the slowest. */
export function worthOf(site: Site, plan: Arrangement): number {
  const state = stateOf(new Space(site, onlyChoices(site, plan.uplinks), PLANNED), plan);
  return Math.exp(new FairShares(state).solve() / Math.max(1, state.arc.filter((arc) => arc >= 0).length));
}

/** A link on a channel that no radio offers is taken to disturb nobody. */
function stateOf(space: Space, plan: Arrangement): State {
  const solution = runningOf(space, plan);
  const state = new State(space);
  state.restore({ ...solution, tunings: solution.tunings.map((tuning) => (tuning < 0 ? space.tunings.wire : tuning)) });
  return state;
}
