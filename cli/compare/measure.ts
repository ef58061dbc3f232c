import type { Config } from '../../agent/config/types.js';
import { readRunning } from '../../agent/planning/layout/running.js';
import type { PlanRequest } from '../../agent/topology/plan.js';
import { radioName } from '../../modules/graph/tree.js';
import { scoreReport } from '../../simulator/scoring/capacity.js';
import { followCapacity } from '../../simulator/scoring/mean-capacity.js';
import { playPackets } from '../../simulator/packets/play.js';
import type { SteadinessFigures } from '../../simulator/scoring/report.js';
import type { Scenario } from '../../simulator/scenario/scenario.js';
import { Simulation } from '../../simulator/simulation.js';
import { Connectivity } from '../../simulator/survey/reach.js';

/** Rates are estimated Mbit/s of TCP goodput, and times are simulated seconds. */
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
  /** What the nodes downloaded in ns-3, if that was asked for. */
  packets?: { goodput: number; slowest: number };
}

export interface Run extends Figures {
  seed: number;
  problems: string[];
}

/** Simulates a scenario for a time, or by default until it has settled. */
export async function measure(
  scenario: Scenario,
  config: Config,
  seed: number,
  seconds?: number,
  { packets = false } = {},
): Promise<Run> {
  const simulation = await Simulation.create(scenario, { seed, config, strict: true });
  try {
    const meanCapacity = followCapacity(simulation, scenario);
    await (seconds === undefined ? simulation.runUntilSettled() : simulation.runUntil(seconds));
    const report = simulation.report();
    const { capacity, slowest, meanHops, mostHops } = scoreReport(scenario, report);
    const { connectedAt, settledAt, controlBytesPerRadioSecond, problems } = report;
    const anyOn = simulation.hosts.some(({ agent }) => agent);
    const singlePoints = anyOn ? countSinglePoints(scenario, simulation.planRequest()) : 0;
    const played = packets ? await playPackets(scenario, report, { seed }) : null;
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
      ...(played && { packets: { goodput: played.goodput, slowest: played.slowest } }),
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
  return new Connectivity({ ...scenario, paths: [], wires }).dependants().size;
}

export function meanOf(runs: Run[]): Figures {
  type Key = Exclude<keyof Figures, 'packets'>;
  const average = (of: (run: Run) => number): number => runs.reduce((sum, run) => sum + of(run), 0) / runs.length;
  const mean = (key: Key): number => average((run) => run[key] ?? 0);
  const ofAll = (key: Key): number | null => (runs.some((run) => run[key] === null) ? null : mean(key));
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
    ...(runs.every(({ packets }) => packets) && {
      packets: {
        goodput: average(({ packets }) => packets!.goodput),
        slowest: average(({ packets }) => packets!.slowest),
      },
    }),
  };
}

/** To three significant digits, which is more than the model deserves. */
export function rounded(value: number): number {
  return Number(value.toPrecision(3));
}
