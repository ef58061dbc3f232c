import type { Command } from 'commander';
import { DEFAULT_CONFIG_FILE, loadConfig } from '../agent/config/load.js';
import { ask } from '../agent/daemon/control/client.js';
import { jsonText } from '../web/model/text.js';
import { describeStatus } from './status/describe.js';

export function define(command: Command): void {
  command
    .option('--json', 'print all that the agent knows, as JSON')
    .option('--config <file>', "the running agent's config", DEFAULT_CONFIG_FILE)
    .action(async (options: { json?: boolean; config: string }) => {
      const snapshot = await ask(loadConfig(options.config).node.runDir, { op: 'snapshot' });
      console.log(options.json ? jsonText(snapshot).trimEnd() : describeStatus(snapshot));
    });
}
