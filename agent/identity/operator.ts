// What the command line and the dashboard both do to sign an order. All that a snapshot says is checked first.
import { randomBytes } from 'node:crypto';
import { InputError } from '../../text/input-error.js';
import { sha256Of } from '../../text/sha256.js';
import { parseCertificate } from '../config/identity.js';
import type { OperatorKey } from '../settings/operator-key.js';
import { MAX_NODES } from '../topology/records.js';
import type { IdentityView, Snapshot } from '../topology/snapshot.js';
import { fingerprintOf, isApproved, isSound } from './certificate.js';
import { Charter, formatOrder, MAX_CHARTER_BYTES, type Terms } from './charter.js';
import { sealEnvelope, SWITCH_AFTER } from './envelope.js';
import { hexOf, Signer } from './keys.js';
import { handOver } from './succession.js';

export interface Order {
  /** In base64, for the node that gave the snapshot and no other. */
  document: string;
  serial: number;
  /** Whether the shared secrets change. */
  rotates: boolean;
}

export type Known = Pick<IdentityView, 'enforced' | 'operatorKey' | 'charter'>;

export function identityOf({ identity }: Snapshot): IdentityView {
  if (!identity) throw new InputError('That node runs an earlier release, which knows no identities. Upgrade it.');
  return identity;
}

export function charterOf({ charter }: Known, domain: string): Charter | null {
  const opened = charter === null ? null : Charter.open(Buffer.from(charter, 'base64'), domain);
  if (charter !== null && !opened) throw new Error('That node reports a charter that nobody signed. Ask another node.');
  return opened;
}

export function requireIdentities({ enforced }: Known): void {
  if (enforced) return;
  const cure =
    'Give each node an identity with "rooftop identity migrate". Until then "rooftop init --show-code" has the join code.';
  throw new InputError(`This network's nodes share one key. ${cure}`);
}

/** The terms in force, or those to begin with. Throws unless `key` is the operator's. */
export function termsFor(known: Known, domain: string, key: OperatorKey): Terms {
  const charter = charterOf(known, domain);
  const operator = charter?.operatorKey ?? known.operatorKey;
  if (operator !== null && operator !== hexOf(key.publicKey)) {
    throw new InputError(
      charter?.terms.keys.at(-1)?.backup === hexOf(key.publicKey)
        ? 'This is the backup key, which can only name a new operator\'s key. See "rooftop identity replace-key".'
        : `This is not the operator's key of network ${domain}${charter?.descendsFrom(hexOf(key.publicKey)) ? ' any more' : ''}. Give the file of the present one.`,
    );
  }
  const signer = new Signer(key.privateKey);
  const keys = charter?.terms.keys ?? handOver([], domain, { from: signer, to: signer, backup: null });
  return { serial: 0, secret: null, members: [], revoked: [], ...charter?.terms, keys };
}

/** Signs the next charter. With `rotates`, it names a new secret, which goes to the snapshot's own node first. */
export function signOrder(snapshot: Snapshot, key: OperatorKey, terms: Terms, rotates: boolean): Order {
  const secret = randomBytes(32);
  const next = { ...terms, serial: terms.serial + 1, secret: rotates ? sha256Of(secret) : terms.secret };
  const charter = Charter.sign(next, snapshot.domain, new Signer(key.privateKey));
  if (charter.document.length > MAX_CHARTER_BYTES || Math.max(next.members.length, next.revoked.length) > MAX_NODES) {
    throw new InputError(
      `The charter would pass its limit of ${MAX_CHARTER_BYTES} bytes. Split the network into domains.`,
    );
  }
  const parcel = { secret, wait: SWITCH_AFTER };
  const envelope = rotates ? sealEnvelope(parcel, firstHolder(snapshot, charter), randomBytes(32)) : null;
  return { document: formatOrder(charter, envelope).toString('base64'), serial: next.serial, rotates };
}

function firstHolder(snapshot: Snapshot, charter: Charter): string {
  const { domain } = snapshot;
  const certificate = parseCertificate(identityOf(snapshot).certificate);
  const listed = charter.rightsOf(fingerprintOf(certificate)) !== undefined;
  const belongs = isSound(certificate, domain) && (listed || isApproved(certificate, domain, charter.operatorKey));
  if (belongs && !charter.revokes(certificate)) return certificate.exchangeKey;
  throw new InputError(
    `The order would go through ${certificate.grant.name}, which must not get the new secret. Give it on another node, or with --node.`,
  );
}
