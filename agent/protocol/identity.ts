import { createHash } from 'node:crypto';
import type { Env } from './env.js';
import type { InterfaceInfo } from './io.js';
import type { SavedState } from './saved-state.js';

const TWIN_GRACE = 4000;
/** A node that has been at work this long is the original, and its twin the newcomer. */
const ESTABLISHED_AFTER = 120_000;
/** A certified twin cannot take another id. It keeps silent so long, and twice as long each time, up to 160 minutes. */
const SILENCE = { first: 600_000, doublings: 4 };

/** The same each time, so that a node that has lost its state gets its addresses back. */
export function idFrom(name: string, macs: (string | number)[]): number {
  return (
    createHash('sha256')
      .update([name, ...[...macs].sort()].join(' '))
      .digest()
      .readUInt32BE(0) >>> 1 || 1
  );
}

/** Chooses this node's id, and settles who keeps it when a clone turns up. */
export class Identity {
  /** The state came from a disk whose cards are not in this box: a clone, or a rebuilt node. */
  private transplanted = false;
  private twin: { session: number; since: number } | null = null;
  private silences = 0;
  private activeSince: number;

  constructor(private readonly env: Env) {
    this.activeSince = env.now;
  }

  first(saved: SavedState | null, interfaces: InterfaceInfo[]): number {
    const macs = interfaces.flatMap(({ permanentMac, tunnel }) => (tunnel ? [] : permanentMac));
    if (saved) {
      const isHere = ({ mac }: { mac: string }): boolean => macs.includes(mac);
      this.transplanted = macs.length > 0 && saved.cards.length > 0 && !saved.cards.some(isHere);
      return saved.id;
    }
    return idFrom(this.env.config.node.name, macs.length > 0 ? macs : [this.env.randomBits(31)]);
  }

  /** How long it goes on contradicting a twin. Two of the same age must not give up together. */
  patience(session: number): number {
    return this.transplanted ? 1 : (this.isEstablished ? 6 : 2) + (session % 16) / 8;
  }

  /** Whether to give up the id to a twin in earshot. A transplanted one goes first, then a newcomer, then the lower session. */
  yieldsTo(session: number, ownSession: number): boolean {
    const { now } = this.env;
    if (this.twin?.session !== session) this.twin = { session, since: now };
    const graces = (this.isEstablished ? 3 : 1) + (ownSession < session ? 0 : 1);
    return this.transplanted || now - this.twin.since > graces * TWIN_GRACE;
  }

  another(): number {
    this.transplanted = false;
    return this.env.randomBits(31) || 1;
  }

  /** Gives the time until which it keeps silent. */
  standBack(): number {
    this.twin = null;
    return (this.activeSince = this.env.now + SILENCE.first * 2 ** Math.min(this.silences++, SILENCE.doublings));
  }

  private get isEstablished(): boolean {
    return this.env.now - this.activeSince > ESTABLISHED_AFTER;
  }
}
