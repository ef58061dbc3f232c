import { Attempts } from '../logins/attempts.js';
import { checkPassword, digest, newSecret } from '../logins/passwords.js';
import type { InstallerSource } from './types.js';

const IDLE_SECONDS = 30 * 60;
const MOST_TOKENS = 16;

export type Login = { token: string } | { wait: number } | 'wrong';

/** Who may change the set-up: anyone on the LAN side until there is one, and then whoever has given its password. */
export class Admission {
  /** By the token's digest. A token lasts only as long as the password that it was given for. */
  private readonly tokens = new Map<string, { hash: string; usedAt: number }>();
  private readonly attempts = new Attempts();
  private checking = false;

  constructor(
    private readonly source: Pick<InstallerSource, 'isConfigured' | 'passwordHash'>,
    private readonly now = (): number => performance.now() / 1000,
  ) {}

  admits(token: string | undefined): boolean {
    if (!this.source.isConfigured()) return true;
    const given = this.tokens.get(digest(token ?? '').toString('hex'));
    if (!given || given.hash !== this.source.passwordHash() || this.now() - given.usedAt > IDLE_SECONDS) return false;
    given.usedAt = this.now();
    return true;
  }

  async logIn(password: string, address: string, hash: string): Promise<Login> {
    // A check takes 32 MiB of the agent's memory.
    const wait = this.checking ? 1 : this.attempts.begin(address, '', this.now());
    if (wait > 0) return { wait: Math.ceil(wait) };
    this.checking = true;
    if (!(await checkPassword(password, hash).finally(() => (this.checking = false)))) return 'wrong';
    this.attempts.succeeded(address, '');
    return { token: this.issue(hash) };
  }

  issue(hash: string): string {
    const token = newSecret();
    this.tokens.set(digest(token).toString('hex'), { hash, usedAt: this.now() });
    if (this.tokens.size > MOST_TOKENS) this.tokens.delete([...this.tokens.keys()][0]);
    return token;
  }
}
