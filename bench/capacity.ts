// npm run bench [-- FOLDER --seeds N --chart FILE]: docs/benchmarks.md has the method.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { Command } from 'commander';
import { defaultConfig } from '../agent/config/load.js';
import { renderChart, type Chart } from '../cli/compare/chart.js';
import { checkWritable, wholeNumber } from '../cli/compare/flags.js';
import { meanOf, measure, rounded, type Run } from '../cli/compare/measure.js';
import { generateSite, type SiteRecipe } from '../simulator/scenario/generate.js';
import { siteOf } from '../simulator/scoring/known-site.js';
import type { Scenario } from '../simulator/scenario/scenario.js';
import { printable, table } from '../text/terminal.js';
import type { Growth } from './capacity/growth.js';
import { shareOfOptimum } from './capacity/optimum.js';
import { fromCaller, runCommand } from './command.js';
import { BASELINES, namedSite, sitesAt } from './sites.js';

const RECIPES: SiteRecipe[] = [{ nodes: 12 }, { nodes: 25, band: '2.4' }, { nodes: 30 }, { nodes: 60 }, { nodes: 120 }];
/** An upper bound on the plans of a site that is enumerated; this many take some seconds. */
const MOST_PLANS = 2e7;
const TINY_SITES = 40;

interface Flags {
  seeds: number;
  chart?: string;
}

async function compareSites(scenarios: Scenario[], { seeds, chart }: Flags): Promise<void> {
  const rows = [];
  const groups: Chart['groups'] = [];
  for (const scenario of scenarios) {
    console.error(printable(`simulating ${scenario.name}…`));
    const simulate = async (set: string[], count: number): Promise<Run[]> => {
      const runs = [];
      for (let seed = 1; seed <= count; seed++) runs.push(await measure(scenario, defaultConfig(set), seed));
      return runs;
    };
    const ours = meanOf(await simulate([], seeds));
    const bars = [{ name: 'default', values: [ours.capacity] }];
    for (const [name, set] of Object.entries(BASELINES))
      bars.push({ name, values: [meanOf(await simulate(set, 1)).capacity] });
    const [, oneChannel, ...others] = bars.map(({ values }) => values[0]);
    groups.push({ name: scenario.name, bars: [bars[0], ...bars.slice(1).reverse()] });
    rows.push([
      scenario.name,
      ...[oneChannel, ...others, ours.capacity].map(rounded),
      oneChannel > 0 ? `${(ours.capacity / oneChannel).toFixed(1)}x` : null,
      ours.connectedAt === null ? 'never' : `${Math.round(ours.connectedAt)} s`,
      `${Math.round(ours.settledAt)} s`,
      Math.round(ours.controlBytesPerRadioSecond),
    ]);
  }
  const heading = ['site', ...Object.keys(BASELINES), 'default', 'gain', 'connected', 'settled', 'B/s a radio'];
  console.log(`\nEstimated download in Mbit/s for each node, from whole simulations\n${table([heading, ...rows])}`);
  const title = 'Estimated download on simulated sites';
  if (chart) writeFileSync(fromCaller(chart), renderChart({ title, panels: ['Mbit/s for each node'], groups }));
}

async function compareWithOptimum(): Promise<void> {
  const ratios: number[] = [];
  for (let seed = 1; ratios.length < TINY_SITES; seed++) {
    const scenario = generateSite({ nodes: 4 + (seed % 3), band: seed % 2 ? '2.4' : '5', seed });
    const ratio = await shareOfOptimum(siteOf(scenario).site, MOST_PLANS);
    if (ratio !== null) ratios.push(ratio);
  }
  const reached = ratios.filter((ratio) => ratio > 0.9999).length;
  const mean = ratios.reduce((sum, ratio) => sum + ratio) / ratios.length;
  console.log(`\nAgainst the exact optimum, on ${ratios.length} sites of 4 to 6 nodes`);
  console.log(`reached on ${reached}; mean ${mean.toFixed(3)} of it, worst ${Math.min(...ratios).toFixed(3)}`);
}

function measureGrowth(): void {
  const script = fileURLToPath(new URL('capacity/growth.js', import.meta.url));
  const rows = [10, 100, 1000].map((nodes) => {
    const growth = JSON.parse(execFileSync(process.execPath, [script, String(nodes)], { encoding: 'utf8' })) as Growth;
    const times = [growth.firstPlan, growth.review, growth.repair].map((seconds) => `${seconds.toFixed(2)} s`);
    const { radios, paths, capacity, moved, peakMegabytes } = growth;
    return [nodes, radios, paths, rounded(capacity), ...times, moved, `${Math.round(peakMegabytes)} MB`];
  });
  const heading = [
    'nodes',
    'radios',
    'paths',
    'capacity',
    'first plan',
    'review',
    'repair',
    'radios moved',
    'peak memory',
  ];
  console.log(`\nThe planner's CPU time and memory as a site grows\n${table([heading, ...rows])}`);
}

async function bench(path: string | undefined, flags: Flags): Promise<void> {
  const scenarios = path === undefined ? RECIPES.map(namedSite) : await sitesAt(fromCaller(path));
  if (flags.chart !== undefined) checkWritable(fromCaller(flags.chart), path ? [fromCaller(path)] : []);
  console.log(`Node ${process.versions.node} on ${cpus()[0]?.model ?? 'an unknown processor'}`);
  await compareSites(scenarios, flags);
  await compareWithOptimum();
  measureGrowth();
}

await runCommand(
  new Command('npm run bench --')
    .argument('[scenario]', 'a scenario, or a folder of them (default: generated sites)')
    .option('--seeds <n>', 'runs of the default modules on each site', wholeNumber('--seeds', 1, 100), 3)
    .option('--chart <file>', 'write the capacities as SVG')
    .action(bench),
);
