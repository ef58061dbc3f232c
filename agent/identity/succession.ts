// The operator's keys over time: a chain of handovers, which any node can follow from the key in its config.
import { sha256Of } from '../../text/sha256.js';
import { encode, flag, hex, list, nullable, struct } from '../protocol/wire/codec.js';
import { isSigned, type Signer, type Statement } from './keys.js';

export const MAX_HANDOVERS = 64;

export interface Handover {
  operator: string;
  /** It can replace the operator's key, and only it can replace itself. */
  backup: string | null;
  /** Whether `given` is the signature of the backup key before, or of the operator's key before. */
  byBackup: boolean;
  given: string;
  /** The new operator's signature, so that a node which knows only that key can trust the backup too. */
  taken: string;
}

type Terms = Omit<Handover, 'given' | 'taken'>;

const terms = { operator: hex(32), backup: nullable(hex(32)), byBackup: flag };
const termsCodec = struct<Terms>(terms);
export const successionCodec = list(struct<Handover>({ ...terms, given: hex(64), taken: hex(64) }), MAX_HANDOVERS);

function handingOver(before: Handover[], next: Terms, domain: string): Statement {
  const past = Buffer.from(sha256Of(encode(successionCodec, before)), 'hex');
  return { purpose: 'handover', domain, bytes: Buffer.concat([past, encode(termsCodec, next)]) };
}

/** `from` is the operator's key or the backup. To begin a chain, the operator hands over to itself. */
export function handOver(
  before: Handover[],
  domain: string,
  { from, to, backup }: { from: Signer; to: Signer; backup: string | null },
): Handover[] {
  const next = { operator: to.publicKey, backup, byBackup: from.publicKey === before.at(-1)?.backup };
  const statement = handingOver(before, next, domain);
  return [...before, { ...next, given: from.sign(statement), taken: to.sign(statement) }];
}

export function isUnbroken(chain: Handover[], domain: string): boolean {
  const follows = (next: Handover, at: number): boolean => {
    const last = chain[at - 1] ?? { operator: next.operator, backup: null };
    const giver = next.byBackup ? last.backup : last.operator;
    if (giver === null || (last.backup !== null && next.backup !== last.backup && !next.byBackup)) return false;
    const statement = handingOver(chain.slice(0, at), next, domain);
    return isSigned(statement, giver, next.given) && isSigned(statement, next.operator, next.taken);
  };
  return chain.length > 0 && chain.every(follows);
}

/**
 * Above 0 if `offered` replaces `held`, and 0 if they are the same. A key that has been replaced can start a branch of
 * its own, so only a longer chain counts, or a branch that the backup key has signed.
 */
export function compareChains(offered: Handover[], held: Handover[]): number {
  let shared = 0;
  while (shared < held.length && offered[shared]?.taken === held[shared].taken) shared++;
  if (shared === held.length) return offered.length - shared;
  const usesBackup = (chain: Handover[]): boolean => chain.slice(shared).some(({ byBackup }) => byBackup);
  return held[shared - 1]?.backup && usesBackup(offered) && !usesBackup(held) ? 1 : -1;
}
