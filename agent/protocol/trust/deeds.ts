import { RIGHT } from '../../identity/certificate.js';
import { isSigned } from '../../identity/keys.js';
import { losersAmong } from '../../topology/disputes.js';
import { assignmentOf } from '../../topology/part.js';
import type { Assignment } from '../../topology/plan.js';
import type { Env } from '../env.js';
import type { Mesh } from '../linkstate/membership.js';
import { formatId, parseId } from '../names.js';
import type { Decoder } from '../wire/decoder.js';
import type { Authority } from './trust.js';

/** `new` addresses are not believed until they have been held against all others. */
type Verdict = 'new' | 'unopposed' | 'opposed';

function addressText(node: number, { routerId, lan, radios }: Assignment): string {
  const cells = radios.map(({ address, peers }) => [address, ...peers.map((peer) => peer.address)].join());
  return [formatId(node), routerId, lan, ...cells].join(' ');
}

export function deedOf(node: number, assignment: Assignment, planner: number, sign: (bytes: Buffer) => string): string {
  return formatId(planner) + sign(Buffer.from(addressText(node, assignment)));
}

/**
 * Decides whose addresses are believed. A planner signs a deed for those that it gives out. Its certificate may have
 * gone since, so addresses without a good deed are believed too, as long as nobody has a better claim.
 */
export class Deeds {
  private readonly unproven = new Map<number, { text: string; verdict: Verdict }>();
  /** The addresses that this node, as the planner, has already sent a deed for. */
  private readonly renewed = new Map<number, string>();

  constructor(
    private readonly env: Env,
    private readonly mesh: Mesh,
    private readonly trust: Authority,
    private readonly decoder: Decoder,
  ) {}

  /** What to believe of the assignment in a new `state` record. */
  believed(node: number, claimed: Assignment | null): Assignment | null {
    const { env, unproven } = this;
    const before = unproven.get(node);
    unproven.delete(node);
    // Whatever it says, the record may settle another node's claim.
    this.doubt();
    if (!claimed || this.isProven(node, claimed)) return claimed;
    const text = addressText(node, claimed);
    const held = assignmentOf(this.mesh.database, node);
    const isHeld = node === env.id || (held !== null && addressText(node, held) === text);
    const verdict = before?.text === text ? before.verdict : isHeld ? 'unopposed' : 'new';
    unproven.set(node, { text, verdict });
    this.doubt();
    return verdict === 'unopposed' ? claimed : isHeld ? null : held;
  }

  /** A record has come that may settle a claim. */
  doubt(): void {
    if (this.unproven.size > 0) this.env.wake('deeds', this.env.now + this.mesh.pace);
  }

  isOpposed(node: number): boolean {
    return this.unproven.get(node)?.verdict === 'opposed';
  }

  /** Holds all unproven addresses against the others. Gives the nodes whose `state` must be looked at again. */
  review(): number[] {
    const { database } = this.mesh;
    const changed: number[] = [];
    const claimOf = (node: number): Assignment | null =>
      database.claimed(node, 'state')?.assignment ?? assignmentOf(database, node);
    for (const node of this.unproven.keys()) {
      const claimed = claimOf(node);
      if (claimed && !this.isProven(node, claimed)) continue;
      this.unproven.delete(node);
      if (database.claimed(node, 'state')) changed.push(node);
    }
    if (this.unproven.size === 0) return changed;
    const claims = [...database.origins()].flatMap((node) => {
      const assignment = claimOf(node);
      const verdict = this.unproven.get(node)?.verdict;
      return assignment ? { node, assignment, rank: verdict ? Number(verdict === 'unopposed') : Infinity } : [];
    });
    const losers = losersAmong(claims);
    for (const [node, claim] of this.unproven) {
      const verdict = losers.has(node) && node !== this.env.id ? 'opposed' : 'unopposed';
      if (verdict !== claim.verdict) changed.push(node);
      claim.verdict = verdict;
    }
    return changed;
  }

  /** Whether a member needs a deed. Each counts only once for the same addresses. */
  takeUnproven(): boolean {
    const due = [...this.unproven].filter(
      ([node, { text, verdict }]) =>
        verdict === 'unopposed' && this.mesh.part.nodes.has(node) && this.renewed.get(node) !== text,
    );
    for (const [node, { text }] of due) this.renewed.set(node, text);
    return due.length > 0;
  }

  /** For the planner: the assignment with a deed, which is the one that the node has if that still serves. */
  grant(node: number, assignment: Assignment): Assignment {
    if (!this.trust.enforced) return assignment;
    const text = addressText(node, assignment);
    const held = assignmentOf(this.mesh.database, node);
    if (held?.deed && !this.unproven.has(node) && addressText(node, held) === text) {
      return { ...assignment, deed: held.deed };
    }
    return { ...assignment, deed: deedOf(node, assignment, this.env.id, (bytes) => this.trust.sign('deed', bytes)) };
  }

  private isProven(node: number, assignment: Assignment): boolean {
    const { deed } = assignment;
    const planner = deed ? this.mesh.database.get(parseId(deed.slice(0, 8)), 'certificate') : undefined;
    if (!deed || !planner || (this.trust.rightsOf(planner) & RIGHT.planner) === 0) return false;
    const { domain } = this.env.config.mesh;
    const verify = (): boolean => {
      const bytes = Buffer.from(addressText(node, assignment));
      return isSigned({ purpose: 'deed', domain, bytes }, planner.signingKey, deed.slice(8));
    };
    return this.decoder.check(assignment, [node, planner.signingKey, domain], verify);
  }
}
