/** In bytes a second: far more than beacons and routing send, and far less than it takes to fill a link. */
const BUSY_ABOVE = 8000;
/** Readings that are closer together are left to add up. */
const SHORTEST_SPAN = 200;
const BUSY_FOR = 10_000;

/** Tells from a counter of received bytes whether users' traffic is coming in. */
export class Traffic {
  private last = { bytes: Infinity, at: -Infinity };
  private busyAt = -Infinity;

  /** Returns whether traffic has come in since the last reading, and that was recent. */
  count(bytes: number, now: number): boolean {
    const span = now - this.last.at;
    if (span < SHORTEST_SPAN) return false;
    const busy = ((bytes - this.last.bytes) * 1000) / span > BUSY_ABOVE;
    this.last = { bytes, at: now };
    if (busy) this.busyAt = now;
    return busy && span < 5 * SHORTEST_SPAN;
  }

  isBusy(now: number): boolean {
    return now - this.busyAt < BUSY_FOR;
  }
}
