/** A count of mishaps that fades, as routers damp a flapping route (RFC 2439). */
export class Penalty {
  private count = 0;
  private countedAt = 0;

  constructor(
    private readonly halfLife: number,
    private readonly ceiling = Infinity,
  ) {}

  at(now: number): number {
    return this.count === 0 ? 0 : this.count * 0.5 ** ((now - this.countedAt) / this.halfLife);
  }

  add(amount: number, now: number): void {
    this.count = Math.min(this.at(now) + amount, this.ceiling);
    this.countedAt = now;
  }
}
