import type { Config } from '../../agent/config/types.js';
import { readRunning } from '../../agent/planning/running.js';
import type { PlanRequest } from '../../agent/topology/plan.js';
import { radioName } from '../../modules/graph/tree.js';
import { scoreReport } from '../../simulator/capacity.js';
import { followCapacity } from '../../simulator/mean-capacity.js';
import type { SteadinessFigures } from '../../simulator/report.js';
import type { Scenario } from '../../simulator/scenario.js';
import { Simulation } from '../../simulator/simulation.js';
import { Reach } from '../../simulator/survey/reach.js';

/** Rates are modelled Mbit/s, and times are simulated seconds. */
export interface Figures extends SteadinessFigures {
  /** At the end of the run. */
  capacity: number;
  /** Over the run after its warm-up, among the nodes that had a route; null if the run was too short. */
  meanCapacity: number | null;
  slowest: number;
  meanHops: number;
  mostHops: number;
  /** The nodes whose loss would cut others off until a new plan is made. */
  singlePoints: number;
  /** Null if some reachable node never had a route. */
  connectedAt: number | null;
  settledAt: number;
  controlBytesPerRadioSecond: number;
}

export interface Run extends Figures {
  seed: number;
  problems: string[];
}

/** Simulates a scenario for a time, or by default until it has settled. */
export async function measure(scenario: Scenario, config: Config, seed: number, seconds?: number): Promise<Run> {
  const simulation = await Simulation.create(scenario, { seed, config });
  try {
    const meanCapacity = followCapacity(simulation, scenario);
    await (seconds === undefined ? simulation.runUntilSettled() : simulation.runUntil(seconds));
    const report = simulation.report();
    const { capacity, slowest, meanHops, mostHops } = scoreReport(scenario, report);
    const { connectedAt, settledAt, controlBytesPerRadioSecond, problems } = report;
    const anyOn = simulation.hosts.some(({ agent }) => agent);
    const singlePoints = anyOn ? countSinglePoints(scenario, simulation.planRequest()) : 0;
    return {
      seed,
      capacity,
      slowest,
      meanHops,
      mostHops,
      singlePoints,
      connectedAt,
      settledAt,
      controlBytesPerRadioSecond,
      ...simulation.steadiness.figures(),
      meanCapacity: meanCapacity(),
      problems,
    };
  } finally {
    await simulation.close();
  }
}

function countSinglePoints(scenario: Scenario, { site, current }: PlanRequest): number {
  const wires = readRunning(site, current).peers.flatMap((peers, a) =>
    [...peers.keys()].map((b) => ({ a: radioName(site, a), b: radioName(site, b) })),
  );
  return new Reach({ ...scenario, paths: [], wires }).dependants().size;
}

export function meanOf(runs: Run[]): Figures {
  const mean = (key: keyof Figures): number => runs.reduce((sum, run) => sum + (run[key] ?? 0), 0) / runs.length;
  const ofAll = (key: keyof Figures): number | null => (runs.some((run) => run[key] === null) ? null : mean(key));
  return {
    capacity: mean('capacity'),
    slowest: mean('slowest'),
    meanHops: mean('meanHops'),
    mostHops: mean('mostHops'),
    singlePoints: mean('singlePoints'),
    connectedAt: ofAll('connectedAt'),
    settledAt: mean('settledAt'),
    controlBytesPerRadioSecond: mean('controlBytesPerRadioSecond'),
    outagePercent: ofAll('outagePercent'),
    longestOutage: ofAll('longestOutage'),
    retunesPerRadioDay: ofAll('retunesPerRadioDay'),
    meanCapacity: ofAll('meanCapacity'),
  };
}

/** To three significant digits, which is more than the model deserves. */
export function rounded(value: number): number {
  return Number(value.toPrecision(3));
}
