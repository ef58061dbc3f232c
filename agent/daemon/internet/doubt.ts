/** One lost probe must not move every house to another gateway, nor one answer move them back. */
const TO_TURN = 3;
/** From the start of one probe to the next while something is wrong, and while users wait though probes get through. */
export const PROBE_MS = 5000;
const WAITING_MS = 15_000;
/** A verdict that no probe can overturn is dropped after this long, and twice as long each further time. */
const PAROLE_MS = { first: 300_000, longest: 3_600_000 };

/**
 * Whether the far end of something is silent, from users' traffic and from probes. The doubt goes to the far end, so a
 * restart changes nothing. A probe that has never been answered may be at fault itself, and convicts only together with
 * users who get no answer either.
 */
export class Doubt {
  silent = false;
  private proven: boolean;
  private waiting = false;
  private misses = 0;
  private hits = 0;
  private answeredAt = -Infinity;
  private probedAt = -Infinity;
  private parole = { at: Infinity, after: PAROLE_MS.first };

  /** A `trusted` probe is known to be answered while all is well. */
  constructor(trusted: boolean) {
    this.proven = trusted;
  }

  /** What users' packets have done since the last call. */
  traffic(now: number, { asked, answered }: { asked: boolean; answered: boolean }): void {
    if (answered) this.hear(now);
    else this.waiting ||= asked;
    if (now < this.parole.at) return;
    this.silent = this.waiting = false;
    this.misses = 0;
    this.parole = { at: Infinity, after: Math.min(2 * this.parole.after, PAROLE_MS.longest) };
  }

  /** `restMs` is the time between probes while all is well. */
  wantsProbe(now: number, restMs: number): boolean {
    const isUrgent = this.silent || (this.misses > 0 && (this.proven || this.waiting));
    return now - this.probedAt >= (isUrgent ? PROBE_MS : this.waiting ? Math.min(WAITING_MS, restMs) : restMs);
  }

  /** The outcome of a probe that was sent at `sentAt`. */
  probed(now: number, sentAt: number, answered: boolean): void {
    this.probedAt = sentAt;
    if (answered) {
      this.proven = true;
      return this.hear(now);
    }
    // A full line loses probes.
    if (this.answeredAt > sentAt - PROBE_MS) return;
    this.hits = 0;
    // Without users, an unproven probe's misses would add up over hours.
    this.misses = this.proven || this.waiting ? this.misses + 1 : 0;
    if (this.silent || this.misses < TO_TURN) return;
    this.silent = true;
    if (!this.proven) this.parole.at = now + this.parole.after;
  }

  private hear(now: number): void {
    this.answeredAt = now;
    this.misses = 0;
    this.waiting = false;
    if (!this.silent || ++this.hits < TO_TURN) return;
    this.silent = false;
    this.hits = 0;
    this.parole.at = Infinity;
  }
}
