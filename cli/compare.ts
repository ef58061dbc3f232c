import { writeFileSync } from 'node:fs';
import type { Command } from 'commander';
import { createPlanner } from '../agent/planning/planner.js';
import { loadRoutingModule } from '../agent/planning/loading/routing-choice.js';
import { withWeather } from '../simulator/scenario/generate-weather.js';
import { compiledPlayer } from '../simulator/packets/compile.js';
import { checkPlayable } from '../simulator/packets/play.js';
import { readScenarioFor } from '../simulator/scenario/read-scenario.js';
import type { Scenario } from '../simulator/scenario/scenario.js';
import { jsonText } from '../web/model/text.js';
import { checkWritable, collect, wholeNumber } from './compare/flags.js';
import { meanOf, measure, type Run } from './compare/measure.js';
import { chartOf, describeComparisons, type Comparison } from './compare/present.js';
import { variantsOf, type Variant } from './compare/variants.js';

interface Flags {
  set?: string[];
  seeds: number;
  seconds?: number;
  weather?: boolean;
  packets?: boolean;
  json?: boolean;
  chart?: string;
}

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
  console.log(flags.json ? jsonText({ version: 1, comparisons }) : describeComparisons(comparisons, flags.seeds));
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
