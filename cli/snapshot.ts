import { writeFileSync } from 'node:fs';
import type { Command } from 'commander';
import { DEFAULT_CONFIG_FILE, loadConfig } from '../agent/config/load.js';
import { ask } from '../agent/daemon/control/client.js';
import { InputError, messageOf } from '../text/input-error.js';
import { printable } from '../text/terminal.js';
import { scenarioText } from './snapshot/scenario-text.js';
import { toScenario } from './snapshot/to-scenario.js';

export function define(command: Command): void {
  command
    .argument('[file]', 'a new file to write (default: standard output)')
    .option('--config <file>', "the running agent's config", DEFAULT_CONFIG_FILE)
    .addHelpText('after', '\nExample:\n  rooftop snapshot today.json && rooftop sim today.json')
    .action(async (file: string | undefined, options: { config: string }) => {
      const { node, mesh } = loadConfig(options.config);
      const snapshot = await ask(node.runDir, { op: 'snapshot' });
      const { scenario, notes } = toScenario(snapshot, await ask(node.runDir, { op: 'paths' }), mesh.country);
      const text = scenarioText({ version: 1, ...scenario });
      if (file === undefined) process.stdout.write(text);
      else save(file, text);
      for (const note of notes) console.error(`note: ${printable(note)}`);
    });
}

function save(file: string, text: string): void {
  try {
    writeFileSync(file, text, { flag: 'wx' });
  } catch (error) {
    const exists = (error as NodeJS.ErrnoException).code === 'EEXIST';
    throw new InputError(`cannot write ${file}: ${exists ? 'it exists' : messageOf(error)}. Name another file.`);
  }
}
