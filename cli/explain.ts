import { Option, type Command } from 'commander';
import { DEFAULT_CONFIG_FILE, defaultConfig, loadConfig } from '../agent/config/load.js';
import { ask } from '../agent/daemon/control/client.js';
import { explainNode } from '../agent/planning/explain/node.js';
import type { PlanRequest } from '../agent/topology/plan.js';
import { InputError } from '../text/input-error.js';
import { printable } from '../text/terminal.js';
import { collect, wholeNumber } from './compare/flags.js';

interface Flags {
  config: string;
  scenario?: string;
  seed?: number;
  set?: string[];
}

export function define(command: Command): void {
  command
    .argument('<node>', "a node's name, or its id in hex")
    .option('--config <file>', "the running agent's config", DEFAULT_CONFIG_FILE)
    .addOption(new Option('--scenario <file>', 'simulate this until it has settled, and ask that').conflicts('config'))
    .option('--seed <n>', 'with --scenario: as for sim (default: 1)', wholeNumber('--seed', 0, 2 ** 32 - 1))
    .option('--set <section.key=value>', 'with --scenario: change a setting on every node; repeatable', collect)
    .addHelpText('after', '\nExamples:\n  sudo rooftop explain shed\n  rooftop explain shed --scenario five-farms.json')
    .action(async (node: string, flags: Flags) => {
      if (flags.scenario === undefined && (flags.seed !== undefined || flags.set)) {
        throw new InputError('--seed and --set apply only to a simulation. Add --scenario FILE, or leave them out.');
      }
      const request =
        flags.scenario === undefined
          ? await ask(loadConfig(flags.config).node.runDir, { op: 'plan-request' })
          : await simulate(flags.scenario, flags);
      console.log(explainNode(request, node).map(printable).join('\n'));
    });
}

async function simulate(file: string, { seed = 1, set }: Flags): Promise<PlanRequest> {
  const { readScenarioFor } = await import('../simulator/scenario/read-scenario.js');
  const { Simulation } = await import('../simulator/simulation.js');
  const config = defaultConfig(set);
  const scenario = await readScenarioFor(file, config);
  const simulation = await Simulation.create(scenario, { seed, config });
  try {
    await simulation.runUntilSettled();
    return simulation.planRequest();
  } finally {
    await simulation.close();
  }
}
