import { BUILT_IN } from '../../../modules/built-in.js';
import type { PlanningKind, PlanningModules } from '../../../modules/types.js';
import { InputError, messageOf } from '../../../text/input-error.js';
import type { PlanResult } from '../../topology/plan.js';
import { isBuiltIn, KINDS, type Job, type Outcome, type Suspect, type Watcher } from './job-types.js';
import { fileOf, loadModule } from './load-module.js';
import { placeOfError, placeOfFunction } from './module-place.js';
import { ModuleFault, runPipeline } from '../pipeline.js';

/** Loads the modules and makes the plan, wherever that runs. `watch` hears when an outside module has control. */
export async function runJob({ choices, request, keepIfSound }: Job, watch: Watcher): Promise<Outcome> {
  const loaded: Record<string, unknown> = {};
  const suspects = new Map<PlanningKind, Suspect>();
  for (const kind of KINDS) {
    try {
      const file = isBuiltIn(kind, choices[kind]) ? null : fileOf(choices[kind]);
      if (file) watch({ kind, file, place: file });
      const module = await loadModule<AnyModule>(kind, choices[kind], BUILT_IN[kind]);
      if (module?.kind !== kind || typeof module.plan !== 'function') {
        throw new InputError(`${choices[kind].name} is not a ${kind} module: it needs kind: '${kind}' and a plan().`);
      }
      loaded[kind] = module;
      if (!file) continue;
      const suspect = { kind, file, place: placeOfFunction(module.plan, file) };
      suspects.set(kind, suspect);
      loaded[kind] = fence(suspect, module, watch);
      watch(null);
    } catch (error) {
      return { type: 'unloadable', kind, reason: messageOf(error) };
    }
  }
  try {
    const options = { keepIfSound, builtInLinks: isBuiltIn('links', choices.links) };
    const result: PlanResult = request
      ? await runPipeline(request, loaded as unknown as PlanningModules, options)
      : { assignments: null, problems: [] };
    return { type: 'planned', result };
  } catch (error) {
    if (!(error instanceof ModuleFault)) throw error;
    return { type: 'fault', kind: error.kind, reason: error.message, place: suspects.get(error.kind)?.place };
  }
}

interface AnyModule {
  kind: string;
  plan(request: never): unknown;
}

/** An outside module works on copies, so that it can change neither what it is checked against nor a checked result. */
function fence(suspect: Suspect, module: AnyModule, watch: Watcher): AnyModule {
  return {
    kind: suspect.kind,
    async plan(request) {
      watch(suspect);
      try {
        const result = structuredClone(await module.plan(structuredClone(request)));
        watch(null);
        return result;
      } catch (error) {
        suspect.place = placeOfError(error, suspect.file) ?? suspect.place;
        throw error;
      }
    },
  };
}
