import { defaultConfig } from '../../agent/config/load.js';
import { createPlanner } from '../../agent/planning/planner.js';
import { readRunning } from '../../agent/planning/layout/running.js';
import type { Assignment, PlanRequest } from '../../agent/topology/plan.js';
import { capacityOf } from '../../modules/capacity.js';
import { estimateGoodput } from '../../modules/goodput/estimate.js';
import type { Site } from '../../modules/site.js';

/** The request of a mesh that has no plan yet. */
export function firstRequest(site: Site, seed = 1): PlanRequest {
  return {
    site,
    current: site.nodes.map(() => null),
    overrides: { channels: [], pins: [], prefer: [], block: [] },
    reserved: [],
    reservedCells: [],
    pool: '10.0.0.0/8',
    cellPrefix: 'mesh-',
    seed,
  };
}

/** Plans in this thread, with the modules that `set` names, and throws if the planner has anything to complain of. */
export async function planWith(request: PlanRequest, set: string[] = []): Promise<Assignment[]> {
  const planner = await createPlanner(defaultConfig(set).modules, { thread: false });
  const { assignments, problems } = await planner.plan(request);
  if (!assignments || problems.length > 0) throw new Error(problems.join(' '));
  return assignments;
}

export function capacityOfPlan(site: Site, plan: (Assignment | null)[]): number {
  return capacityOf(estimateGoodput(site, readRunning(site, plan)));
}
