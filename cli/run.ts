import { setFlagsFromString } from 'node:v8';
import type { Command } from 'commander';

// The daemon sleeps nearly all the time, so it gives up speed for memory. Each of V8's three compilers makes some MB
// resident the first time that it runs, and loading modules is enough to start it: hence no static imports of ours.
// The flags hold for the whole process, so one that only reads this command's options must not get them.
if (process.argv[2] === 'run') {
  for (const flag of ['--no-opt', '--no-maglev', '--no-sparkplug', '--optimize-for-size']) setFlagsFromString(flag);
}
const { DEFAULT_CONFIG_FILE } = await import('../agent/config/load.js');

export function define(command: Command): void {
  command
    .option('--config <file>', "the node's config", DEFAULT_CONFIG_FILE)
    .option('--setup', 'if there is no config yet, offer set-up to a phone on the free ports, or by Wi-Fi')
    .action(async (options: { config: string; setup?: boolean }) => {
      const { runUntilSignalled } = await import('./run/lifetime.js');
      // A planner or a netlink socket must not keep the process alive after a refusal or a stop.
      await runUntilSignalled(options.config, `rooftop ${command.parent?.version()}`, options.setup ?? false).finally(
        () => {
          setTimeout(() => process.exit()).unref();
        },
      );
    });
}
