import type { PlanningKind } from '../../../modules/types.js';
import type { ModuleChoice } from '../../config/types.js';
import type { PlanRequest, PlanResult } from '../../topology/plan.js';

export const KINDS = ['links', 'channels', 'addresses'] as const;

/** The default comes first. Only the names are here, so that the daemon's own thread never loads the planner. */
export const BUILT_IN_NAMES: Record<PlanningKind, string[]> = {
  links: ['capacity', 'strongest'],
  channels: ['interference', 'round-robin', 'single'],
  addresses: ['stable'],
};

export function isBuiltIn(kind: PlanningKind, { name }: ModuleChoice): boolean {
  return BUILT_IN_NAMES[kind].includes(name);
}

export interface Job {
  choices: Record<PlanningKind, ModuleChoice>;
  /** Null only loads the modules. */
  request: PlanRequest | null;
  keepIfSound: boolean;
}

export type Outcome =
  | { type: 'planned'; result: PlanResult }
  /** The reason is a whole sentence that names the module. */
  | { type: 'unloadable'; kind: PlanningKind; reason: string }
  /** The reason follows the module's name. The place is in an outside module's code, as `file:line`. */
  | { type: 'fault' | 'hung'; kind: PlanningKind; reason: string; place?: string };

/** An outside module. Its place is where its `plan` begins or, while that is not known, its file. */
export interface Suspect {
  kind: PlanningKind;
  file: string;
  place: string;
}

/** Told of the outside module that takes control, and null when it has given it back. */
export type Watcher = (suspect: Suspect | null) => void;

export type WorkerMessage = Outcome | { type: 'watch'; suspect: Suspect | null };
