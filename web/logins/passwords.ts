import { createHash, randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { ValueError } from '../../text/place.js';

/** Of OWASP's equivalent choices for scrypt, the one that needs only 32 MiB: the dashboard may run on a gateway. */
const COST = { N: 2 ** 15, r: 8, p: 3 };
const MAX_MEMORY = 256 * 2 ** 20;

export const MIN_PASSWORD_LENGTH = 10;

export function parsePassword(text: string): string {
  if (text.length >= MIN_PASSWORD_LENGTH) return text;
  throw new ValueError(`it is too short. Use at least ${MIN_PASSWORD_LENGTH} characters.`);
}

/** Gives `scrypt$N$r$p$salt$hash`, so that the cost can rise without locking anyone out. */
export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16).toString('base64url');
  return ['scrypt', COST.N, COST.r, COST.p, salt, await derive(password, salt, COST)].join('$');
}

/** Takes as long without a hash as with one, so that the time does not tell which users exist. */
export async function checkPassword(password: string, stored: string | undefined): Promise<boolean> {
  if (stored === undefined) return hashPassword(password).then(() => false);
  const [, N, r, p, salt, hash] = stored.split('$');
  return sameSecret(await derive(password, salt, { N: Number(N), r: Number(r), p: Number(p) }), hash);
}

export function newSecret(): string {
  return randomBytes(24).toString('base64url');
}

export function digest(secret: string): Buffer {
  return createHash('sha256').update(secret).digest();
}

export function sameSecret(one: string, other: string): boolean {
  return timingSafeEqual(digest(one), digest(other));
}

function derive(password: string, salt: string, cost: typeof COST): Promise<string> {
  return new Promise((resolve, reject) => {
    // A phone and a PC may compose the same accented letter differently.
    scrypt(password.normalize('NFKC'), salt, 32, { ...cost, maxmem: MAX_MEMORY }, (error, hash) =>
      error ? reject(error) : resolve(hash.toString('base64url')),
    );
  });
}
