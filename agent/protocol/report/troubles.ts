import type { Env } from '../env.js';
import type { Radio } from '../radio/radio.js';
import { radioTroubles } from './radio-troubles.js';

/** What is wrong with this node, for its record. Those that the host does not log itself are logged when they begin. */
export class Troubles {
  private readonly known = { blocked: [] as string[], radios: [] as string[], trust: [] as string[] };
  private ofHost: string[] = [];

  constructor(private readonly env: Env) {}

  setBlocked(interfaces: { name: string; why: string }[]): void {
    const messages = interfaces.map(({ name, why }) => `${name} cannot be used: ${why}`);
    this.replace('blocked', messages);
  }

  setHost(messages: string[]): void {
    this.ofHost = messages;
  }

  /** Looks at the radios again, and gives them all. */
  review(radios: readonly Radio[], ofTrust: string[]): string[] {
    this.replace('trust', ofTrust);
    this.replace('radios', radioTroubles(this.env, radios));
    return [...ofTrust, ...this.known.blocked, ...this.known.radios, ...this.ofHost];
  }

  private replace(kind: keyof Troubles['known'], messages: string[]): void {
    for (const message of messages) if (!this.known[kind].includes(message)) this.env.log('warn', message);
    this.known[kind] = messages;
  }
}
