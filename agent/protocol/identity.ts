import { createHash } from 'node:crypto';
import type { Env } from './env.js';
import type { InterfaceInfo } from './io.js';
import type { SavedState } from './saved-state.js';

const TWIN_GRACE = 4000;

/** Chooses this node's id, and settles who keeps it when a clone turns up. */
export class Identity {
  /** The state came from a disk whose cards are not in this box: a clone, or a rebuilt node. */
  transplanted = false;
  private twin: { session: number; since: number } | null = null;

  constructor(private readonly env: Env) {}

  /** Without a saved id, one that comes out the same each time, so that the node gets its addresses back. */
  first(saved: SavedState | null, interfaces: InterfaceInfo[]): number {
    const macs = interfaces.map(({ permanentMac }) => permanentMac).sort();
    if (saved) {
      this.transplanted = saved.cards.length > 0 && !saved.cards.some(({ mac }) => macs.includes(mac));
      return saved.id;
    }
    const seed = [this.env.config.node.name, ...(macs.length > 0 ? macs : [this.env.randomBits(31)])].join(' ');
    return createHash('sha256').update(seed).digest().readUInt32BE(0) >>> 1 || 1;
  }

  /** Whether to give up the id to a twin in earshot. A transplanted one goes first; failing that, the lower session. */
  yieldsTo(session: number, ownSession: number): boolean {
    const { now } = this.env;
    if (this.twin?.session !== session) this.twin = { session, since: now };
    return this.transplanted || (ownSession < session && now - this.twin.since > TWIN_GRACE);
  }

  another(): number {
    this.transplanted = false;
    return this.env.randomBits(31) || 1;
  }
}
