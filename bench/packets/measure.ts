import { defaultConfig } from '../../agent/config/load.js';
import { scoreReport } from '../../simulator/scoring/capacity.js';
import { playPackets, type PlayOptions } from '../../simulator/packets/play.js';
import type { Report } from '../../simulator/scoring/report.js';
import type { Scenario } from '../../simulator/scenario/scenario.js';
import { Simulation } from '../../simulator/simulation.js';
import { printable } from '../../text/terminal.js';
import { BASELINES } from '../sites.js';

/** Mbit/s for each node, with one seed. The last two are downloads under other modules. */
export type Figures = Record<'down' | 'up' | 'patient' | 'estimate' | 'oneChannel' | 'simple', number>;

export interface SiteResult {
  name: string;
  runs: Figures[];
}

/** The tries of a card that is slow to give a frame up. */
export const PATIENT_TRIES = 20;

/** Simulations take turns in this process, while ns-3 has the other cores. */
export async function measureSites(sites: Scenario[], seeds: number, cores: number): Promise<SiteResult[]> {
  const inTurn = limiter(cores);
  const measure = async (site: Scenario, seed: number): Promise<Figures> => {
    const plan = (set: string[]): Promise<Report> => inTurn(() => simulate(site, set, seed));
    const play = async (what: string, planned: Promise<Report>, options?: PlayOptions): Promise<number> => {
      const report = await planned;
      const { goodput } = await inTurn(() => playPackets(site, report, { ...options, seed }));
      console.error(printable(`${site.name}, seed ${seed}, ${what}: ${goodput.toFixed(2)}`));
      return goodput;
    };
    const ours = plan([]);
    const [down, up, patient, oneChannel, simple] = await Promise.all([
      play('down', ours),
      play('up', ours, { up: true }),
      play(`${PATIENT_TRIES} tries`, ours, { tries: PATIENT_TRIES }),
      play('one channel', plan(BASELINES['one channel'])),
      play('simple modules', plan(BASELINES['simple modules'])),
    ]);
    return { down, up, patient, oneChannel, simple, estimate: scoreReport(site, await ours).capacity };
  };
  // With every run begun at once, all the simulations would come first, and they can use only one core.
  const inOrder = limiter(cores);
  return Promise.all(
    sites.map(async (site) => ({
      name: site.name,
      runs: await Promise.all(Array.from({ length: seeds }, (_, index) => inOrder(() => measure(site, index + 1)))),
    })),
  );
}

export async function simulate(site: Scenario, set: string[], seed: number): Promise<Report> {
  const simulation = await Simulation.create(site, { seed, config: defaultConfig(set), strict: true });
  try {
    await (site.seconds === undefined ? simulation.runUntilSettled() : simulation.runUntil(site.seconds));
    return simulation.report();
  } finally {
    await simulation.close();
  }
}

/** Runs at most so many jobs at once, in the order given. Once one has failed, those that wait are dropped. */
function limiter(most: number): <Result>(job: () => Promise<Result>) => Promise<Result> {
  const waiting: (() => void)[] = [];
  let free = most;
  return async (job) => {
    if (free-- <= 0) await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      return await job();
    } catch (error) {
      waiting.length = 0;
      free = -Infinity;
      throw error;
    } finally {
      free++;
      waiting.shift()?.();
    }
  };
}
