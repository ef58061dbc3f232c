import { BUILT_IN_ROUTING } from '../../../modules/routing/built-in.js';
import type { RoutingModule } from '../../../modules/routing/module.js';
import { lackIn } from '../../../modules/routing/shape.js';
import { InputError } from '../../../text/input-error.js';
import type { ModuleChoice } from '../../config/types.js';
import { loadModule } from './load-module.js';

export function isBuiltInRouting(name: string): boolean {
  return name === 'auto' || Object.hasOwn(BUILT_IN_ROUTING, name);
}

/** Makes the module and checks its options, without touching the system. `installed` is what `auto` stands for. */
export async function loadRoutingModule(choice: ModuleChoice, installed = 'frr'): Promise<RoutingModule> {
  const auto = (options: Record<string, string>): RoutingModule => {
    // The options are OSPF's, but one config has to suit nodes with and without it.
    const ospf = BUILT_IN_ROUTING[installed === 'native' ? 'frr' : installed](options);
    return installed === 'native' ? BUILT_IN_ROUTING.native({}) : ospf;
  };
  const module = await loadModule<RoutingModule>('routing', choice, { auto, ...BUILT_IN_ROUTING });
  const lack = lackIn(module ?? {});
  if (lack) throw new InputError(`The routing module ${choice.name} needs ${lack}. See docs/routing.md.`);
  return module;
}
