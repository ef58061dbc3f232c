// npm run bench:packets [-- FILE… --seeds N --chart FILE]: the goodput of simulated meshes' plans, played in ns-3.
import { writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { Command } from 'commander';
import { checkWritable, wholeNumber } from '../cli/compare/flags.js';
import type { SiteRecipe } from '../simulator/scenario/generate.js';
import { compiledPlayer } from '../simulator/packets/compile.js';
import { checkPlayable } from '../simulator/packets/play.js';
import { fromCaller, runCommand } from './command.js';
import { measureSites } from './packets/measure.js';
import { chartOf, markdownOf } from './packets/present.js';
import { namedSite, sitesAt } from './sites.js';

const RECIPES: SiteRecipe[] = [
  { nodes: 12 },
  { nodes: 25, band: '2.4' },
  { nodes: 30 },
  { nodes: 12, wide: true },
  { nodes: 30, wide: true },
];

async function bench(paths: string[], { seeds, chart }: { seeds: number; chart?: string }): Promise<void> {
  const sites =
    paths.length > 0 ? (await Promise.all(paths.map(fromCaller).map(sitesAt))).flat() : RECIPES.map(namedSite);
  sites.forEach(checkPlayable);
  if (chart !== undefined) checkWritable(fromCaller(chart), paths.map(fromCaller));
  await compiledPlayer();
  const results = await measureSites(sites, seeds, availableParallelism());
  console.log(markdownOf(results));
  console.log(`Node ${process.versions.node} on ${cpus()[0]?.model ?? 'an unknown processor'}.`);
  if (chart !== undefined) writeFileSync(fromCaller(chart), chartOf(results));
}

await runCommand(
  new Command('npm run bench:packets --')
    .argument('[scenario...]', 'scenarios, or folders of them (default: generated sites)')
    .option('--seeds <n>', 'runs of each site, with seeds from 1', wholeNumber('--seeds', 1, 100), 3)
    .option('--chart <file>', 'write the downloads as SVG')
    .action(bench),
);
