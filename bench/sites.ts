// The sites that plans are measured on, and the modules that they are measured against.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { generateSite, type SiteRecipe } from '../simulator/scenario/generate.js';
import { readScenario } from '../simulator/scenario/read-scenario.js';
import type { Scenario } from '../simulator/scenario/scenario.js';
import { InputError } from '../text/input-error.js';

/** As `--set` takes them. docs/benchmarks.md says what each stands for. */
export const BASELINES = {
  'one channel': ['modules.links=strongest', 'modules.channels=single'],
  'simple modules': ['modules.links=strongest', 'modules.channels=round-robin'],
  strongest: ['modules.links=strongest', 'modules.channels=interference'],
};

export function namedSite(recipe: SiteRecipe): Scenario {
  const { nodes, band = '5', wide } = recipe;
  return { ...generateSite(recipe), name: `${nodes} nodes, ${band} GHz${wide ? ', wide' : ''}` };
}

/** One scenario, or all those in a folder, the smallest first. */
export async function sitesAt(path: string): Promise<Scenario[]> {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return [await readScenario(path)];
  const files = readdirSync(path).filter((file) => /\.(json|csv)$/i.test(file));
  if (files.length === 0) throw new InputError(`${path} has no scenarios (.json or .csv) in it. Name another folder.`);
  return (await Promise.all(files.map((file) => readScenario(join(path, file))))).sort(
    (a, b) => a.nodes.length - b.nodes.length,
  );
}
