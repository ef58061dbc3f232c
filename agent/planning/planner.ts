import type { PlanningKind } from '../../modules/types.js';
import { InputError, messageOf } from '../../text/input-error.js';
import { readAt } from '../../text/place.js';
import { parseNumber } from '../../text/values.js';
import type { ModuleChoice } from '../config/types.js';
import type { PlanRequest, PlanResult } from '../topology/plan.js';
import { runContained } from './loading/contain.js';
import { BUILT_IN_NAMES, isBuiltIn, KINDS, type Job, type Outcome } from './loading/job-types.js';

export interface Planner {
  /** Whatever goes wrong is in `problems`. Only a `strict` planner ever rejects. */
  plan(request: PlanRequest): Promise<PlanResult>;
  /** Abandons any plan in progress. */
  close(): Promise<void>;
}

export interface PlannerOptions {
  thread: boolean;
  /** Rejects when a module fails, in place of planning with the default one, whose result would pass for its own. */
  strict?: boolean;
}

class ModuleFailure extends Error {}

type Choices = Record<PlanningKind, ModuleChoice>;

/** How long an outside module may take for one call, unless its `time_limit` option says otherwise. */
const BASE_SECONDS = 10;
const SECONDS_PER_NODE = 0.1;
const TIME_LIMIT = { min: 0.1, max: 3600, units: { s: 1, ms: 0.001, min: 60 } };
/** A module that hung sits out this many plans, since waiting for it again would delay every repair. */
const PLANS_SAT_OUT = 20;

/**
 * Loads the modules once to check them and their options, and throws an InputError if one is bad. With `thread`, or
 * with any outside module, each plan is made in a thread that exists only meanwhile.
 */
export async function createPlanner(modules: Choices, options: PlannerOptions): Promise<Planner> {
  const planner = new ModulePlanner(modules, options);
  await planner.check();
  return planner;
}

class ModulePlanner implements Planner {
  private readonly choices: Choices;
  private readonly timeLimits: Partial<Record<PlanningKind, number>> = {};
  private readonly benched = new Map<PlanningKind, { problem: string; plansLeft: number }>();
  private readonly closing = new AbortController();

  constructor(
    modules: Choices,
    private readonly options: PlannerOptions,
  ) {
    this.choices = byKind((kind) => {
      const { time_limit: limit, ...options } = modules[kind].options;
      if (limit !== undefined) this.timeLimits[kind] = readTimeLimit(kind, limit);
      return { ...modules[kind], options };
    });
  }

  async check(): Promise<void> {
    const { choices } = this;
    if (KINDS.every((kind) => isBuiltIn(kind, choices[kind]) && Object.keys(choices[kind].options).length === 0))
      return;
    const outcome = await this.run({ choices, request: null, keepIfSound: false });
    if (outcome.type !== 'planned') throw new InputError(describe(outcome, choices));
  }

  async plan(request: PlanRequest): Promise<PlanResult> {
    const choices = { ...this.choices };
    const failures: string[] = [];
    const replace = (kind: PlanningKind, problem: string): void => {
      failures.push(problem);
      choices[kind] = { name: BUILT_IN_NAMES[kind][0], options: {}, from: choices[kind].from };
    };
    for (const [kind, bench] of this.benched) if (bench.plansLeft-- > 0) replace(kind, bench.problem);
    try {
      for (;;) {
        const outcome = await this.run({ choices, request, keepIfSound: failures.length > 0 });
        if (outcome.type === 'planned') {
          return { assignments: outcome.result.assignments, problems: [...failures, ...outcome.result.problems] };
        }
        const { kind } = outcome;
        const problem = describe(outcome, choices);
        if (choices[kind].name === BUILT_IN_NAMES[kind][0])
          return { assignments: null, problems: [...failures, problem] };
        if (this.options.strict) {
          const place = outcome.type !== 'unloadable' && outcome.place;
          throw new ModuleFailure(place ? `${problem}\n  at ${place}` : problem);
        }
        if (outcome.type === 'hung') this.benched.set(kind, { problem, plansLeft: PLANS_SAT_OUT });
        replace(kind, problem);
      }
    } catch (error) {
      if (error instanceof ModuleFailure) throw error;
      return { assignments: null, problems: [...failures, `Planning failed: ${messageOf(error)}`] };
    }
  }

  async close(): Promise<void> {
    this.closing.abort(new Error('the planner was closed'));
  }

  private async run(job: Job): Promise<Outcome> {
    if (!this.options.thread && KINDS.every((kind) => isBuiltIn(kind, job.choices[kind]))) {
      return (await import('./loading/job.js')).runJob(job, () => {});
    }
    const usual = Math.round(BASE_SECONDS + SECONDS_PER_NODE * (job.request?.site.nodes.length ?? 0));
    const limits = byKind((kind) => (job.request ? this.timeLimits[kind] : null) ?? usual);
    return runContained(job, limits, this.closing.signal);
  }
}

function byKind<Value>(make: (kind: PlanningKind) => Value): Record<PlanningKind, Value> {
  return { links: make('links'), channels: make('channels'), addresses: make('addresses') };
}

function readTimeLimit(kind: PlanningKind, text: string): number {
  return readAt(`time_limit in [modules.${kind}]`, () => parseNumber(text, TIME_LIMIT));
}

/** A module's own words may be of any length, and problems travel to every node. */
const LONGEST_REASON = 300;

function describe({ type, kind, reason }: Exclude<Outcome, { type: 'planned' }>, choices: Choices): string {
  if (type === 'unloadable') return reason;
  return `The ${kind} module ${choices[kind].name} ${reason.slice(0, LONGEST_REASON).replace(/\.$/, '')}.`;
}
