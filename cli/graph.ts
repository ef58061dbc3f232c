import { Option, type Command } from 'commander';
import { DEFAULT_CONFIG_FILE, loadConfig } from '../agent/config/load.js';
import { ask } from '../agent/daemon/control/client.js';
import { FORMATS } from '../web/exports/formats.js';

export function define(command: Command): void {
  command
    .addOption(new Option('--format <format>', 'what to print').choices(Object.keys(FORMATS)).default('svg'))
    .option('--config <file>', "the running agent's config", DEFAULT_CONFIG_FILE)
    .addHelpText('after', '\nExample:\n  rooftop graph > mesh.svg')
    .action(async (options: { format: keyof typeof FORMATS; config: string }) => {
      const { node, mesh, web } = loadConfig(options.config);
      const snapshot = await ask(node.runDir, { op: 'snapshot' });
      const gather = options.format === 'meshviewer' ? await import('../web/exports/gather.js') : undefined;
      const known = await gather?.gatherKnown(snapshot, mesh.pool, web.port);
      process.stdout.write(await FORMATS[options.format].render(snapshot, known));
    });
}
