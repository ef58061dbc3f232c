// The operator signs a grant for a key that goes into a join code. That key then signs the keys that the node makes.
import { sha256Of } from '../../text/sha256.js';
import { checked, encode, hex, nullable, struct, text, u32, u8, varint } from '../protocol/wire/codec.js';
import { addresseeOf } from './envelope.js';
import { isSigned, Signer, type Statement } from './keys.js';

export const RIGHT = { gateway: 1, planner: 2 } as const;
export const ALL_RIGHTS = RIGHT.gateway | RIGHT.planner;
export const FINGERPRINT_BYTES = 12;

export interface Grant {
  id: number;
  name: string;
  /** Bits of `RIGHT`. */
  rights: number;
  /** The serial of the charter when it was made. It stands in for a date: earlier revocations do not touch it. */
  since: number;
  key: string;
}

export interface Certificate {
  grant: Grant;
  /** The operator's signature. A node that had no invitation has none, and needs a place in the charter instead. */
  approval: string | null;
  signingKey: string;
  exchangeKey: string;
  /** The signature of the grant's key. */
  proof: string;
}

/** What a join code holds. `seed` is the private half of the grant's key. */
export interface Invitation extends Omit<Grant, 'key'> {
  seed: string;
  approval: string;
}

/** What a node keeps. */
export interface Credentials {
  seed: Uint8Array;
  certificate: Certificate;
}

const terms = { id: checked(u32, (id) => id > 0 && id < 2 ** 31), name: text(63), rights: u8, since: varint };
const grantCodec = struct<Grant>({ ...terms, key: hex(32) });
export const invitationCodec = struct<Invitation>({ ...terms, seed: hex(32), approval: hex(64) });
export const certificateCodec = struct<Certificate>({
  grant: grantCodec,
  approval: nullable(hex(64)),
  signingKey: hex(32),
  exchangeKey: hex(32),
  proof: hex(64),
});

const granting = (grant: Grant, domain: string): Statement => ({
  purpose: 'grant',
  domain,
  bytes: encode(grantCodec, grant),
});

const vouching = ({ grant, signingKey, exchangeKey }: Omit<Certificate, 'proof'>, domain: string): Statement => ({
  purpose: 'node',
  domain,
  bytes: Buffer.concat([encode(grantCodec, grant), Buffer.from(signingKey + exchangeKey, 'hex')]),
});

/** `seed` is 32 random bytes, here and below. */
export function invite(operator: Signer, domain: string, given: Omit<Grant, 'key'>, seed: Buffer): Invitation {
  const approval = operator.sign(granting({ ...given, key: new Signer(seed).publicKey }, domain));
  return { ...given, seed: seed.toString('hex'), approval };
}

/** Makes a node's keys from `seed`, and its certificate. The invitation is not needed afterwards. */
export function enrol(invitation: Invitation, domain: string, seed: Buffer): Credentials {
  const { seed: invited, approval, ...given } = invitation;
  return certify(new Signer(Buffer.from(invited, 'hex')), given, approval, domain, seed);
}

/** For a node of a network that shares one key, so that the operator can later put it in a charter. */
export function introduce(id: number, name: string, domain: string, seed: Buffer): Credentials {
  return certify(new Signer(seed), { id, name, rights: 0, since: 0 }, null, domain, seed);
}

function certify(
  holder: Signer,
  given: Omit<Grant, 'key'>,
  approval: string | null,
  domain: string,
  seed: Buffer,
): Credentials {
  const keys = { signingKey: new Signer(seed).publicKey, exchangeKey: addresseeOf(seed) };
  const unsigned = { grant: { ...given, key: holder.publicKey }, approval, ...keys };
  return { seed, certificate: { ...unsigned, proof: holder.sign(vouching(unsigned, domain)) } };
}

/** Whether the holder of the grant made these keys. Who made the grant is another matter. */
export function isSound(certificate: Certificate, domain: string): boolean {
  return isSigned(vouching(certificate, domain), certificate.grant.key, certificate.proof);
}

export function isApproved({ grant, approval }: Certificate, domain: string, operatorKey: string): boolean {
  return approval !== null && isSigned(granting(grant, domain), operatorKey, approval);
}

export function fingerprintOf({ grant }: Certificate): string {
  return sha256Of(encode(grantCodec, grant)).slice(0, 2 * FINGERPRINT_BYTES);
}
