import type { Env } from '../env.js';
import type { Mesh } from '../linkstate/membership.js';

/** A gateway waits this long for word of its upstream, rather than withdraw a default route that was fine. */
const KNOWN_WITHIN = 5000;

/** Whether this node offers the mesh its way to the Internet. */
export class Upstream {
  private works: boolean | null = null;

  constructor(
    private readonly env: Env,
    private readonly mesh: Mesh,
  ) {}

  get awaited(): boolean {
    return this.env.config.node.gateway && this.works === null && this.env.uptime < KNOWN_WITHIN;
  }

  set(works: boolean): void {
    const { env } = this;
    if (!env.config.node.gateway || works === this.works) return;
    this.works = works;
    env.log(
      works ? 'info' : 'warn',
      works ? 'the upstream works' : 'the upstream is down; no default route is offered',
    );
    env.emit({ type: 'changed' });
  }

  /** An unsteady gateway stands by for as long as a steady one serves. */
  role(unsteady: boolean): 'none' | 'standby' | 'serving' {
    const { database, part } = this.mesh;
    const serves = (node: number): boolean =>
      node !== this.env.id && database.get(node, 'state')?.upstream === true && !database.get(node, 'info')?.unsteady;
    return !this.works ? 'none' : unsteady && [...part.nodes].some(serves) ? 'standby' : 'serving';
  }
}
