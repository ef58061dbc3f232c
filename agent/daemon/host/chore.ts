import { messageOf } from '../../../text/input-error.js';
import type { Troubles } from './troubles.js';

const FIRST_RETRY_MS = 500;
const LONGEST_RETRY_MS = 30_000;

/**
 * Work that makes the system match what is wanted. Runs never overlap, requests during a run become one more run, and
 * a failure is a trouble until a retry succeeds.
 */
export class Chore {
  private running: Promise<void> | null = null;
  private wanted = false;
  private stopped = false;
  private retry: NodeJS.Timeout | undefined;
  private retryMs = FIRST_RETRY_MS;

  constructor(
    private readonly subject: string,
    private readonly troubles: Pick<Troubles, 'set'>,
    private readonly work: () => Promise<void>,
  ) {}

  /** Resolves, and never rejects, after a run that began later than this call. */
  request(): Promise<void> {
    if (this.stopped) return Promise.resolve();
    this.wanted = true;
    return (this.running ??= this.run());
  }

  /** Finishes what has been requested, and takes no more. */
  async stop(): Promise<void> {
    this.stopped = true;
    clearTimeout(this.retry);
    await this.running;
  }

  private async run(): Promise<void> {
    // Lets the requests of one batch of events share a run.
    await Promise.resolve();
    while (this.wanted) {
      this.wanted = false;
      clearTimeout(this.retry);
      try {
        await this.work();
        this.retryMs = FIRST_RETRY_MS;
        this.troubles.set(this.subject, null);
      } catch (error) {
        this.troubles.set(this.subject, messageOf(error));
        if (!this.stopped) this.retry = setTimeout(() => void this.request(), this.retryMs).unref();
        this.retryMs = Math.min(2 * this.retryMs, LONGEST_RETRY_MS);
      }
    }
    this.running = null;
  }
}

/** Tries every item, so that one bad interface does not hold up the others, and then throws what went wrong. */
export async function tryEach<T>(items: Iterable<T>, action: (item: T) => Promise<void>): Promise<void> {
  const failures: string[] = [];
  for (const item of items) await action(item).catch((error: unknown) => failures.push(messageOf(error)));
  if (failures.length > 0) throw new Error(failures.join('; '));
}
