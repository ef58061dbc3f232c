const WINDOW_SECONDS = 15 * 60;

/** Failures allowed in the window. The tightest counts by address too, so that a stranger cannot easily lock a user out. */
const LIMITS = { pair: 5, address: 20, name: 100 };

/** Limits guesses at passwords. An attempt counts from its start, or many at once would all get through. */
export class Attempts {
  private recent: { time: number; address: string; name: string }[] = [];

  /** Gives the seconds to wait, or 0 if the attempt may go ahead. */
  begin(address: string, name: string, now: number): number {
    const attempt = { time: now, address, name: name.toLowerCase() };
    this.recent = this.recent.filter(({ time }) => time > now - WINDOW_SECONDS && time <= now);
    const fromAddress = this.recent.filter((past) => past.address === address);
    const forName = this.recent.filter((past) => past.name === attempt.name);
    const blocking = [
      fromAddress.filter((past) => past.name === attempt.name).at(-LIMITS.pair),
      fromAddress.at(-LIMITS.address),
      forName.at(-LIMITS.name),
    ];
    const wait = Math.max(...blocking.map((past) => (past ? past.time + WINDOW_SECONDS - now : 0)));
    if (wait === 0) this.recent.push(attempt);
    return wait;
  }

  succeeded(address: string, name: string): void {
    this.recent = this.recent.filter((past) => past.address !== address || past.name !== name.toLowerCase());
  }
}
