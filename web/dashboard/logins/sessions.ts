import type { Database } from '../store/database.js';
import type { User } from '../types.js';
import { digest, newSecret } from '../../logins/passwords.js';

export const SESSION_SECONDS = 14 * 86_400;

export interface Session extends User {
  csrf: string;
}

/** Gives the token for the cookie. Only its hash is stored, so a copy of the database logs nobody in. */
export function startSession(db: Database, user: string, now: number): string {
  const token = newSecret();
  db.run('DELETE FROM sessions WHERE expires <= ?', now);
  db.run('INSERT INTO sessions VALUES (?, ?, ?, ?)', hashOf(token), user, newSecret(), now + SESSION_SECONDS);
  return token;
}

export function findSession(db: Database, token: string, now: number): Session | undefined {
  return db.get(
    'SELECT name, role, csrf FROM sessions JOIN users ON name = user WHERE tokenHash = ? AND expires > ?',
    ...[hashOf(token), now],
  );
}

export function endSession(db: Database, token: string): void {
  db.run('DELETE FROM sessions WHERE tokenHash = ?', hashOf(token));
}

function hashOf(token: string): string {
  return digest(token).toString('hex');
}
