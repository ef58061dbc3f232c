// Plans one generated site and prints what that cost. It runs as a process of its own, so that its memory is its own.
import type { Assignment } from '../../agent/topology/plan.js';
import { generateSite } from '../../simulator/scenario/generate.js';
import { siteOf } from '../../simulator/scoring/known-site.js';
import { withCpuTime } from '../cpu-time.js';
import { capacityOfPlan, firstRequest, planWith } from './known-plan.js';

export interface Growth {
  radios: number;
  paths: number;
  capacity: number;
  /** Seconds of CPU, on all threads. */
  firstPlan: number;
  review: number;
  repair: number;
  /** How many radios the repair gave another cell, channel or address. */
  moved: number;
  peakMegabytes: number;
}

const { site } = siteOf(generateSite({ nodes: Number(process.argv[2]) }));
const request = firstRequest(site);
const [plan, firstPlan] = await withCpuTime(() => planWith(request));
const [, review] = await withCpuTime(() => planWith({ ...request, current: plan }));

// One uplink halfway down the list turns poor.
const victim = plan.findIndex(({ uplink }, node) => uplink && node >= plan.length / 2);
const ends = [victim, site.nodes.findIndex(({ id }) => id === plan[victim].uplink?.node)];
const paths = site.paths.map((path) =>
  [path.a, path.b].every((radio) => ends.includes(site.radios[radio].node))
    ? { ...path, grade: 'poor' as const, rate: 1 }
    : path,
);
const [mended, repair] = await withCpuTime(() => planWith({ ...request, site: { ...site, paths }, current: plan }));
const tunings = (assignments: Assignment[]): string[] =>
  assignments.flatMap(({ routerId, radios }) =>
    radios.map(({ slot, cell, channel, address }) => [routerId, slot, cell, channel, address].join()),
  );
const before = new Set(tunings(plan));

const growth: Growth = {
  radios: site.radios.length,
  paths: site.paths.length,
  capacity: capacityOfPlan(site, plan),
  firstPlan,
  review,
  repair,
  moved: tunings(mended).filter((tuning) => !before.has(tuning)).length,
  peakMegabytes: process.resourceUsage().maxRSS / 1024,
};
console.log(JSON.stringify(growth));
