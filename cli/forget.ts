import type { Command } from 'commander';
import { DEFAULT_CONFIG_FILE, loadConfig } from '../agent/config/load.js';
import { ask } from '../agent/daemon/control/client.js';
import { printable } from '../text/terminal.js';

export function define(command: Command): void {
  command
    .argument('<node>', 'its name, or its id')
    .option('--config <file>', "the running agent's config", DEFAULT_CONFIG_FILE)
    .action(async (node: string, options: { config: string }) => {
      await ask(loadConfig(options.config).node.runDir, { op: 'forget', node: node.normalize('NFC') });
      console.log(printable(`The mesh no longer lists ${node}. If it is switched on again, it joins as before.`));
    });
}
