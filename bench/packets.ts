// npm run bench:packets [-- FILE… --seeds N --chart FILE]: the goodput of simulated meshes' plans, played in ns-3.
import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join, resolve } from 'node:path';
import { Command, CommanderError } from 'commander';
import { checkWritable, wholeNumber } from '../cli/compare/flags.js';
import { generateSite, type SiteRecipe } from '../simulator/generate.js';
import { compiledPlayer } from '../simulator/packets/compile.js';
import { checkPlayable } from '../simulator/packets/play.js';
import { readScenario } from '../simulator/read-scenario.js';
import type { Scenario } from '../simulator/scenario.js';
import { InputError, messageOf } from '../text/input-error.js';
import { printable } from '../text/terminal.js';
import { measureSites } from './packets/measure.js';
import { chartOf, markdownOf } from './packets/present.js';

const RECIPES: SiteRecipe[] = [
  { nodes: 12 },
  { nodes: 25, band: '2.4' },
  { nodes: 30 },
  { nodes: 12, wide: true },
  { nodes: 30, wide: true },
];

/** npm runs scripts in the package's folder, but paths are meant from where it was called. */
const fromCaller = (path: string): string => resolve(process.env.INIT_CWD ?? '.', path);

function ownSite(recipe: SiteRecipe): Scenario {
  const { nodes, band = '5', wide } = recipe;
  return { ...generateSite(recipe), name: `${nodes} nodes, ${band} GHz${wide ? ', wide' : ''}` };
}

async function sitesAt(path: string): Promise<Scenario[]> {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return [await readScenario(path)];
  const files = readdirSync(path).filter((file) => /\.(json|csv)$/i.test(file));
  if (files.length === 0) throw new InputError(`${path} has no scenarios (.json or .csv) in it. Name another folder.`);
  return (await Promise.all(files.map((file) => readScenario(join(path, file))))).sort(
    (a, b) => a.nodes.length - b.nodes.length,
  );
}

async function bench(paths: string[], { seeds, chart }: { seeds: number; chart?: string }): Promise<void> {
  const sites =
    paths.length > 0 ? (await Promise.all(paths.map(fromCaller).map(sitesAt))).flat() : RECIPES.map(ownSite);
  sites.forEach(checkPlayable);
  if (chart !== undefined) checkWritable(fromCaller(chart));
  await compiledPlayer();
  const results = await measureSites(sites, seeds, availableParallelism());
  console.log(markdownOf(results));
  console.log(`Node ${process.versions.node} on ${cpus()[0]?.model ?? 'an unknown processor'}.`);
  if (chart !== undefined) writeFileSync(fromCaller(chart), chartOf(results));
}

try {
  await new Command('npm run bench:packets --')
    .argument('[scenario...]', 'scenarios, or folders of them (default: generated sites)')
    .option('--seeds <n>', 'runs of each site, with seeds from 1', wholeNumber('--seeds', 1, 100), 3)
    .option('--chart <file>', 'write the downloads as SVG')
    .exitOverride()
    .action(bench)
    .parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else {
    console.error(`bench: ${messageOf(error).split('\n').map(printable).join('\n')}`);
    process.exitCode = error instanceof InputError ? 2 : 1;
  }
}
