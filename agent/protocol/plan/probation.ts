import type { Entry } from '../../topology/database.js';
import type { InfoRecord } from '../../topology/records.js';
import type { Env } from '../env.js';
import { Penalty } from '../penalty.js';

const HALF_LIFE = 900_000;
/** A second restart within the half-life makes a node unsteady, and it stays so for 15 to 45 minutes after the last. */
const RESTARTS = { unsteadyAbove: 1.5, steadyBelow: 0.75, most: 6 };
/** An agent that said it was stopping and is back this soon has left its radios and routes as they were. */
const PROMPT_START = 20_000;
/** After a failure as the planner, and four times longer after each further one. */
const STAND_ASIDE_FOR = 600_000;

/**
 * Whether others may depend on this node. Its restarts are counted in its own `info` record, which the mesh hands back
 * after each: that costs no disk write, and outlasts a lost disk.
 */
export class Probation {
  /** Differs at each start of the agent. */
  readonly boot: number;
  unsteady = false;
  /** Its kernel forwards nothing. */
  blind = false;
  private readonly restarts = new Penalty(HALF_LIFE, RESTARTS.most);
  private aside = { until: -Infinity, times: 0 };

  constructor(private readonly env: Env) {
    this.boot = env.randomBits(32);
  }

  get count(): number {
    return this.restarts.at(this.env.now);
  }

  /** Whether others should route round it. */
  get avoided(): boolean {
    return this.unsteady || this.blind;
  }

  get mayPlan(): boolean {
    return this.env.config.node.planner && !this.unsteady && this.aside.until === -Infinity;
  }

  /** Called for each `info` record with this node's id. */
  notice({ madeAt, content }: Entry): void {
    const earlier = content.value as InfoRecord | undefined;
    if (!earlier || earlier.boot === this.boot) return;
    const { now, uptime } = this.env;
    // It was made while this agent ran, and so by a twin.
    if (madeAt > now - uptime + PROMPT_START) return;
    const count = new Penalty(HALF_LIFE);
    count.add(earlier.restarts, madeAt);
    if (!earlier.stopping || now - uptime - madeAt > PROMPT_START) count.add(1, now);
    this.restarts.add(Math.max(count.at(now) - this.count, 0), now);
    this.review(earlier.unsteady && !earlier.blind);
    this.env.emit({ type: 'changed' });
  }

  setBlind(blind: boolean): void {
    this.blind = blind;
    this.env.emit({ type: 'changed' });
  }

  standAside(): void {
    this.aside = {
      until: this.env.now + STAND_ASIDE_FOR * 4 ** Math.min(this.aside.times, 4),
      times: this.aside.times + 1,
    };
    this.review();
    this.env.emit({ type: 'changed' });
  }

  review(wasUnsteady = this.unsteady): void {
    const { env, mayPlan, unsteady } = this;
    if (env.now >= this.aside.until) this.aside.until = -Infinity;
    this.unsteady = this.count > (wasUnsteady || unsteady ? RESTARTS.steadyBelow : RESTARTS.unsteadyAbove);
    if (this.unsteady !== unsteady) {
      env.log(
        'warn',
        this.unsteady ? 'this node keeps restarting, so others will avoid it' : 'this node is steady again',
      );
    }
    if (this.unsteady !== unsteady || this.mayPlan !== mayPlan) env.emit({ type: 'changed' });
    if (this.unsteady || this.aside.until > -Infinity) env.wake('probation', env.now + 10_000);
  }
}
