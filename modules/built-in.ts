import { stable } from './addresses/stable.js';
import { interferenceSettings } from './channels/interference.js';
import { roundRobin } from './channels/round-robin.js';
import { single } from './channels/single.js';
import { capacity } from './links/capacity.js';
import { strongest } from './links/strongest.js';
import type { ModuleOptions, PlanningKind, PlanningModules } from './types.js';

type Offer<Module> = Module | ((options: ModuleOptions) => Module);

/** By kind and name. A function makes the module from its options. */
export const BUILT_IN: { [Kind in PlanningKind]: Record<string, Offer<PlanningModules[Kind]>> } = {
  links: { capacity, strongest },
  channels: { interference: interferenceSettings, 'round-robin': roundRobin, single },
  addresses: { stable },
};
