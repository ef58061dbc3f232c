import { writeFileSync } from 'node:fs';
import type { Command } from 'commander';
import { createPlanner } from '../agent/planning/planner.js';
import { loadRoutingModule } from '../agent/planning/routing-choice.js';
import { withWeather } from '../simulator/generate-weather.js';
import { compiledPlayer } from '../simulator/packets/compile.js';
import { checkPlayable } from '../simulator/packets/play.js';
import { readScenarioFor } from '../simulator/read-scenario.js';
import type { Scenario } from '../simulator/scenario.js';
import { WARM_UP } from '../simulator/steadiness.js';
import { printable, table } from '../text/terminal.js';
import { jsonText } from '../web/model/text.js';
import { renderChart } from './compare/chart.js';
import { checkWritable, collect, wholeNumber } from './compare/flags.js';
import { meanOf, measure, rounded, type Figures, type Run } from './compare/measure.js';
import { variantsOf, type Variant } from './compare/variants.js';
import { TOO_SHORT } from './sim/summary.js';

interface Flags {
  set?: string[];
  seeds: number;
  seconds?: number;
  weather?: boolean;
  packets?: boolean;
  json?: boolean;
  chart?: string;
}

interface Comparison {
  scenario: string;
  variants: { name: string; set: string[]; mean: Figures; runs: Run[] }[];
}

const PLAYED =
  'In ns-3 all nodes download at once. Goodput is their geometric mean in Mbit/s, under the best common cap.';

const EXAMPLES = `
The defaults always run first. Flags for different keys apply together; several values for one key are alternatives.

Examples:
  rooftop compare site.json --set modules.channels=./mine.mjs --packets
  rooftop compare site.json --set modules.channels=single,round-robin --chart channels.svg
  rooftop compare site.json --set modules.routing=native --weather`;

export function define(command: Command): void {
  command
    .argument('<scenario...>', 'scenarios (JSON) or survey spreadsheets (CSV)')
    .option('--set <section.key=value>', 'a setting to compare with the defaults; repeatable', collect)
    .option('--seeds <n>', 'how many runs of each, with seeds from 1', wholeNumber('--seeds', 1, 100), 3)
    .option(
      '--seconds <n>',
      'simulated seconds (default: as the scenario says, or until settled)',
      wholeNumber('--seconds', 1, 86_400),
    )
    .option('--weather', 'add made-up weather, the same for each variant (default length: two hours)')
    .option('--packets', 'also play each plan packet by packet, which needs g++ and ns-3')
    .option('--json', 'print every run as JSON')
    .option('--chart <file>', 'also write a chart, as SVG')
    .addHelpText('after', EXAMPLES)
    .action(compare);
}

async function compare(files: string[], flags: Flags): Promise<void> {
  // Everything that can be refused is tried before the first long run.
  const variants = variantsOf(flags.set ?? []);
  for (const { config } of variants) {
    await loadRoutingModule(config.modules.routing);
    await (await createPlanner(config.modules, { thread: false })).close();
  }
  const scenarios = await Promise.all(
    files.map((file) => Promise.all(variants.map(({ config }) => readScenarioFor(file, config)))),
  );
  if (flags.chart !== undefined) checkWritable(flags.chart, files);
  if (flags.packets) {
    for (const [scenario] of scenarios) checkPlayable(scenario);
    await compiledPlayer();
  }

  const comparisons = await runAll(scenarios, variants, flags).finally(() => showProgress(''));
  console.log(flags.json ? jsonText({ version: 1, comparisons }).trimEnd() : describe(comparisons, flags.seeds));
  if (flags.chart !== undefined) writeFileSync(flags.chart, chartOf(comparisons));
}

/** Each scenario is given as each variant reads it. */
async function runAll(scenarios: Scenario[][], variants: Variant[], flags: Flags): Promise<Comparison[]> {
  const comparisons: Comparison[] = [];
  const total = scenarios.length * variants.length * flags.seeds;
  let started = 0;
  for (const readings of scenarios) {
    const comparison: Comparison = { scenario: readings[0].name, variants: [] };
    for (const [index, { name, set, config }] of variants.entries()) {
      const runs: Run[] = [];
      for (let seed = 1; seed <= flags.seeds; seed++) {
        showProgress(`run ${++started} of ${total}`);
        const site = readings[index];
        const scenario = flags.weather ? withWeather(site, { seed, seconds: flags.seconds }) : site;
        runs.push(await measure(scenario, config, seed, flags.seconds ?? scenario.seconds, { packets: flags.packets }));
      }
      comparison.variants.push({ name, set, mean: meanOf(runs), runs });
    }
    comparisons.push(comparison);
  }
  return comparisons;
}

function showProgress(line: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${line}`);
}

function describe(comparisons: Comparison[], seeds: number): string {
  const heading = ['', 'capacity', 'range', 'vs default', 'slowest', 'hops', 'most hops', 'single points', 'settled'];
  const sections = comparisons.map(({ scenario, variants }) => {
    const base = variants[0].mean.capacity;
    const rows = variants.map(({ name, mean, runs }) => {
      return [
        name,
        ...spreadOf(
          mean.capacity,
          runs.map(({ capacity }) => capacity),
          base,
        ),
        ...[mean.slowest, mean.meanHops, mean.mostHops, mean.singlePoints].map(rounded),
        `${Math.round(mean.settledAt)} s`,
      ];
    });
    const problems = variants.flatMap(({ name, runs }) =>
      [...new Set(runs.flatMap((run) => run.problems))].map((problem) => printable(`! ${name}: ${problem}`)),
    );
    const tables = [table([heading, ...rows]), ...describePackets(variants), ...describeSteadiness(variants)];
    return [printable(scenario), ...tables, ...problems].join('\n');
  });
  const note = `Means of ${seeds} seed${seeds > 1 ? 's' : ''}. Capacity and slowest are estimates of each node's TCP goodput in Mbit/s; 0 if a node has no route.`;
  const notes = [note, ...(arePlayed(comparisons) ? [PLAYED] : []), ...(areLong(comparisons) ? [] : [TOO_SHORT])];
  return [...sections, notes.join('\n')].join('\n\n');
}

/** The cells for a mean, its range, and its ratio to the default's. */
function spreadOf(mean: number, values: number[], base: number): (string | number | null)[] {
  const range = [Math.min(...values), Math.max(...values)].map(rounded).join('-');
  return [rounded(mean), range, base > 0 ? `${(mean / base).toFixed(2)}x` : null];
}

function arePlayed(comparisons: Comparison[]): boolean {
  return comparisons[0].variants[0].mean.packets !== undefined;
}

function describePackets(variants: Comparison['variants']): string[] {
  const base = variants[0].mean.packets;
  if (!base) return [];
  const rows = variants.map(({ name, mean, runs }) => {
    const { goodput, slowest } = mean.packets!;
    const goodputs = runs.map(({ packets }) => packets!.goodput);
    return [name, ...spreadOf(goodput, goodputs, base.goodput), rounded(slowest)];
  });
  return ['', table([['in ns-3', 'goodput', 'range', 'vs default', 'slowest'], ...rows])];
}

function areLong(comparisons: Comparison[]): boolean {
  return comparisons.every(({ variants }) => variants.every(({ mean }) => mean.outagePercent !== null));
}

function steadinessOf({ outagePercent, longestOutage, retunesPerRadioDay, meanCapacity }: Figures): (number | null)[] {
  return [outagePercent, longestOutage, retunesPerRadioDay, meanCapacity].map((value) => value && rounded(value));
}

function describeSteadiness(variants: Comparison['variants']): string[] {
  if (variants.every(({ mean }) => mean.outagePercent === null)) return [];
  const heading = [`after ${WARM_UP} s`, 'outage %', 'longest s', 'retunes a radio-day', 'mean capacity'];
  return ['', table([heading, ...variants.map(({ name, mean }) => [name, ...steadinessOf(mean)])])];
}

function chartOf(comparisons: Comparison[]): string {
  const long = areLong(comparisons);
  return renderChart({
    title: 'Variants compared (rates are TCP goodput for each node)',
    panels: [
      ...(arePlayed(comparisons) ? ['in ns-3, Mbit/s'] : []),
      'estimated capacity, Mbit/s',
      'estimated slowest, Mbit/s',
      'mean hops',
      'single points of failure',
      'settled, s',
      ...(long ? ['outage, %', 'retunes a radio-day'] : []),
    ],
    groups: comparisons.map(({ scenario, variants }) => ({
      name: scenario,
      bars: variants.map(({ name, mean }) => ({
        name,
        values: [
          ...(mean.packets ? [mean.packets.goodput] : []),
          mean.capacity,
          mean.slowest,
          mean.meanHops,
          mean.singlePoints,
          mean.settledAt,
          ...(long ? [mean.outagePercent ?? 0, mean.retunesPerRadioDay ?? 0] : []),
        ],
      })),
    })),
  });
}
