import type { Log } from './log.js';
import type { Secrets } from './secrets.js';

/** What is wrong with the host now: one message a subject, logged when it starts and when it ends. */
export class Troubles {
  private readonly bySubject = new Map<string, string>();
  private listener: (messages: string[]) => void = () => {};

  constructor(
    private readonly log: Log,
    private readonly secrets: Secrets,
  ) {}

  get messages(): string[] {
    return [...this.bySubject.values()];
  }

  /** Calls `listener` with any messages that there are, and again on each change. */
  follow(listener: (messages: string[]) => void): void {
    this.listener = listener;
    if (this.bySubject.size > 0) listener(this.messages);
  }

  /** Null says that all is well. */
  set(subject: string, trouble: string | null): void {
    const message = trouble === null ? undefined : this.secrets.hide(trouble);
    if (this.bySubject.get(subject) === message) return;
    if (message === undefined) {
      this.bySubject.delete(subject);
      this.log('info', `the trouble with ${subject} is over`);
    } else {
      this.bySubject.set(subject, message);
      this.log('warn', message);
    }
    this.listener(this.messages);
  }
}
