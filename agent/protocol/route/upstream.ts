import { parseCidr, subnetsOverlap } from '../../../modules/ipv4.js';
import { linksOf } from '../../topology/routes/fallback.js';
import { islandOf, isTunnel } from '../../topology/islands.js';
import { MAX_OUTSIDE } from '../../topology/records.js';
import type { Env } from '../env.js';
import type { Input } from '../io.js';
import type { Mesh } from '../linkstate/membership.js';
import type { Authority } from '../trust/trust.js';

/** A gateway waits this long for word of its upstream, rather than withdraw a default route that was fine. */
const KNOWN_WITHIN = 5000;

const NEWS = {
  works: 'the upstream works',
  dark: 'the Internet does not answer behind the upstream; another gateway takes over if there is one',
  down: 'the upstream is down; no default route is offered',
};

/** The lower, the better. Each reason to stand back outweighs all that come before it. */
function rankOf({ backup = false, unsteady = false, dark = false }): number {
  return Number(backup) + 2 * Number(unsteady) + 4 * Number(dark);
}

/** Whether this node offers the mesh its way to the Internet. */
export class Upstream {
  private subnets: string[] = [];
  private line: keyof typeof NEWS | null = null;

  constructor(
    private readonly env: Env,
    private readonly mesh: Mesh,
    private readonly trust: Authority,
  ) {}

  get awaited(): boolean {
    return this.env.config.node.gateway && this.line === null && this.env.uptime < KNOWN_WITHIN;
  }

  /** The subnets of the upstream that the plan must keep clear of. */
  get outside(): string[] {
    return this.trust.may('gateway') ? this.subnets : [];
  }

  get dark(): boolean {
    return this.line === 'dark';
  }

  /** Whether what other gateways do decides its role. */
  mayStandBack(unsteady: boolean): boolean {
    return this.env.config.node.gateway && this.rank(unsteady) > 0;
  }

  set({ up, dark = false, subnets = [] }: Extract<Input, { type: 'upstream' }>): void {
    const { env } = this;
    if (!env.config.node.gateway) return;
    const line = !up ? 'down' : dark ? 'dark' : 'works';
    if (line !== this.line) env.log(line === 'works' ? 'info' : 'warn', NEWS[line]);
    this.line = line;
    const pool = parseCidr(env.config.mesh.pool);
    // A lease that has run out is likely to come back in the same subnet.
    if (up) this.subnets = subnets.filter((cidr) => subnetsOverlap(parseCidr(cidr), pool)).slice(0, MAX_OUTSIDE);
    env.emit({ type: 'changed' });
  }

  /** A gateway stands back while a better one serves. So the last one always serves, even if its line seems dead. */
  role(unsteady: boolean): 'none' | 'standby' | 'serving' {
    if (this.line === null || this.line === 'down' || !this.trust.may('gateway')) return 'none';
    const { database } = this.mesh;
    const own = this.rank(unsteady);
    const isBetter = (node: number): boolean => {
      const state = database.get(node, 'state');
      return node !== this.env.id && !!state?.upstream && rankOf({ ...database.get(node, 'info'), ...state }) < own;
    };
    return own === 0 || ![...this.rivals].some(isBetter) ? 'serving' : this.dark ? 'none' : 'standby';
  }

  /** A line that works never gives way to one beyond a tunnel. */
  private get rivals(): Set<number> {
    const { database, part } = this.mesh;
    const ends = (node: number): number[] =>
      [...linksOf(database, node)].flatMap((link) => (isTunnel(database, node, link.slot) ? [] : link.node));
    return this.dark ? part.nodes : islandOf(this.env.id, ends);
  }

  private rank(unsteady: boolean): number {
    return rankOf({ backup: this.env.config.gateway.backup, unsteady, dark: this.dark });
  }
}
