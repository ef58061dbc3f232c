// npm run bench:fit -- FOLDER [--sites N]: fits the goodput model to packets. docs/planning.md has the method.
import { Command } from 'commander';
import { wholeNumber } from '../cli/compare/flags.js';
import { FIT } from '../modules/goodput/fit.js';
import { InputError } from '../text/input-error.js';
import { table } from '../text/terminal.js';
import { fromCaller, runCommand } from './command.js';
import { Fitter } from './fit/fitter.js';
import { playSamples, readSamples } from './fit/samples.js';

async function fit(given: string, { sites, steps }: { sites: number; steps: number }): Promise<void> {
  const folder = fromCaller(given);
  await playSamples(folder, sites);
  const samples = readSamples(folder);
  if (samples.length === 0) throw new InputError(`${given} has no samples. Play some with --sites.`);
  const fitter = new Fitter(samples);
  const found = fitter.fit(steps);
  const rows = (Object.keys(FIT) as (keyof typeof FIT)[]).map((name) => [name, FIT[name], found[name]]);
  const errors = [FIT, found].map((numbers) => `${(100 * fitter.errorOf(numbers)).toFixed(1)}%`);
  console.log(table([['', 'now', 'fitted'], ...rows, [`RMS error on these ${samples.length} samples`, ...errors]]));
}

await runCommand(
  new Command('npm run bench:fit --')
    .argument('<folder>', 'keeps the played samples, so that a changed model can be fitted again at once')
    .option('--sites <n>', 'generated sites to play, if the folder lacks them', wholeNumber('--sites', 0, 1000), 200)
    .option('--steps <n>', 'steps of the fit', wholeNumber('--steps', 1, 1e6), 20_000)
    .action(fit),
);
