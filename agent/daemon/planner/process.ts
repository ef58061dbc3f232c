import { fork, type ChildProcess } from 'node:child_process';
import { Turns } from '../../../netlink-binding/core/waiting.js';
import { InputError, messageOf } from '../../../text/input-error.js';
import type { Config } from '../../config/types.js';
import { isBuiltIn, KINDS } from '../../planning/loading/job-types.js';
import type { Planner } from '../../planning/planner.js';
import type { PlanRequest, PlanResult } from '../../topology/plan.js';

/** A null request only checks the modules. */
export interface Order {
  modules: Config['modules'];
  request: PlanRequest | null;
}

export type Delivery = { result: PlanResult | null } | { error: string; badInput: boolean };

/**
 * Plans in a process that exists only meanwhile. A thread would share the daemon's V8 settings, which trade speed for
 * memory, and would leave the optimising compiler resident.
 */
export class PlannerProcess implements Planner {
  private child: ChildProcess | null = null;
  private readonly turns = new Turns();

  private constructor(private readonly modules: Config['modules']) {}

  /** Throws an InputError if a module or an option is bad. */
  static async open(modules: Config['modules']): Promise<PlannerProcess> {
    const planner = new PlannerProcess(modules);
    if (planner.hasOutsideModule || KINDS.some((kind) => Object.keys(modules[kind].options).length > 0)) {
      await planner.order(null).finally(() => planner.close());
    }
    return planner;
  }

  /** Gives up `within` milliseconds from now, so that a plan that hangs does not hold up the next. */
  plan(request: PlanRequest, within?: number): Promise<PlanResult> {
    const deadline = within === undefined ? null : performance.now() + within;
    return this.turns.take(() => this.planNow(request, deadline));
  }

  async close(): Promise<void> {
    this.child?.kill('SIGKILL');
    this.child = null;
  }

  private get hasOutsideModule(): boolean {
    return KINDS.some((kind) => !isBuiltIn(kind, this.modules[kind]));
  }

  private async planNow(request: PlanRequest, deadline: number | null): Promise<PlanResult> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, reject) => {
      if (deadline === null) return;
      timer = setTimeout(reject, Math.max(0, deadline - performance.now()), new Error('it took too long'));
    });
    try {
      const result = (await Promise.race([this.order(request), late]))!;
      // The process remembers which outside module hung, so that the next repair does not wait for it again.
      if (!this.hasOutsideModule || result.problems.length === 0) await this.close();
      return result;
    } catch (error) {
      await this.close();
      return { assignments: null, problems: [`Planning failed: ${messageOf(error)}`] };
    } finally {
      clearTimeout(timer);
    }
  }

  private order(request: PlanRequest | null): Promise<PlanResult | null> {
    if (!this.child?.connected) {
      this.child = fork(new URL('./child.js', import.meta.url), { execArgv: [], serialization: 'advanced' });
    }
    const { child } = this;
    return new Promise((resolve, reject) => {
      for (const event of ['message', 'exit', 'error']) child.removeAllListeners(event);
      child.on('error', reject);
      child.on('exit', (code, signal) => reject(new Error(`its process ended with ${signal ?? `status ${code}`}`)));
      child.on('message', (delivery: Delivery) => {
        if ('result' in delivery) resolve(delivery.result);
        else reject(delivery.badInput ? new InputError(delivery.error) : new Error(delivery.error));
      });
      child.send({ modules: this.modules, request } satisfies Order);
    });
  }
}
