/** So many readings with drops, and none between with a packet passed, rule out a firewall that only picks. */
const READINGS = 4;
const CLOSE_TOGETHER_MS = 30_000;
/** Once it is routed round, no packet shows that it is mended. So it is tried again, at doubling intervals. */
const RETRY_MS = { first: 600_000, longest: 21_600_000 };

/** Whether this node takes packets to forward, and sends none on. */
export class Blindness {
  blind = false;
  private drops = 0;
  private droppedAt = -Infinity;
  private retryMs = RETRY_MS.first;

  count(now: number, { taken, passed }: { taken: number; passed: number }): void {
    if (passed > 0) {
      this.retryMs = RETRY_MS.first;
      this.forgive();
    } else if (taken > 0) {
      this.drops = now - this.droppedAt > CLOSE_TOGETHER_MS ? 1 : this.drops + 1;
      this.droppedAt = now;
      this.blind ||= this.drops >= READINGS;
    } else if (this.blind && now - this.droppedAt >= this.retryMs) {
      this.retryMs = Math.min(2 * this.retryMs, RETRY_MS.longest);
      this.forgive();
    }
  }

  forgive(): void {
    this.blind = false;
    this.drops = 0;
  }
}
