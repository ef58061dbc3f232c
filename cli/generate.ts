import { writeFileSync } from 'node:fs';
import type { Command } from 'commander';
import { parseBand } from '../agent/config/radio-values.js';
import type { Band } from '../modules/radio-model.js';
import { generateSite } from '../simulator/scenario/generate.js';
import { SCENARIO_LIMITS } from '../simulator/scenario/parse-scenario.js';
import { InputError, messageOf } from '../text/input-error.js';
import { readAt } from '../text/place.js';
import { printable } from '../text/terminal.js';
import { wholeNumber } from './compare/flags.js';
import { scenarioText } from './snapshot/scenario-text.js';

interface Flags {
  gateways?: number;
  band?: Band;
  seed: number;
  wide?: boolean;
  out?: string;
  force?: boolean;
}

const EXAMPLES = `
Examples:
  rooftop generate 30 --out site.json && rooftop sim site.json
  rooftop generate 200 --gateways 6 --wide --seed 7 > large.json`;

export function define(command: Command): void {
  const most = SCENARIO_LIMITS.nodes;
  command
    .argument('<nodes>', `how many roofs, up to ${most}`, wholeNumber('The number of nodes', 1, most))
    .option(
      '--gateways <n>',
      'how many of them have the Internet (default: one in 50)',
      wholeNumber('--gateways', 1, most),
    )
    .option('--band <ghz>', '2.4 or 5 (default: 5)', (text) => readAt('--band', () => parseBand(text)))
    .option('--seed <n>', 'the same seed gives the same site', wholeNumber('--seed', 0, 2 ** 32 - 1), 1)
    .option('--wide', 'allow 40 and 80 MHz, and the radar channels that make room for them')
    .option('--out <file>', 'write the scenario there, and not to standard output')
    .option('--force', 'replace that file if it exists')
    .addHelpText('after', EXAMPLES)
    .action(generate);
}

function generate(nodes: number, { gateways, band, seed, wide, out, force }: Flags): void {
  if (gateways !== undefined && gateways > nodes)
    throw new InputError(`--gateways is ${gateways}, but the site has only ${nodes} nodes. Give ${nodes} or fewer.`);
  if (wide && band === '2.4')
    throw new InputError('The 2.4 GHz band has no room for wide channels. Leave out --wide, or use --band 5.');
  const site = generateSite({ nodes, gateways, band, seed, wide });
  const text = scenarioText(site);
  if (out === undefined) return void process.stdout.write(text);
  try {
    writeFileSync(out, text, { flag: force ? 'w' : 'wx' });
  } catch (error) {
    const exists = (error as NodeJS.ErrnoException).code === 'EEXIST';
    throw new InputError(
      exists
        ? `${out} exists already. Name another file, or add --force to replace it.`
        : `Cannot write ${out} (${messageOf(error)}). Name another file.`,
    );
  }
  console.error(printable(`Wrote ${site.name} to ${out}.`));
}
