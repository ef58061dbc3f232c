// The operator's orders about the whole network: moving it over from a shared key, and changing the operator's keys.
import { InputError } from '../../text/input-error.js';
import type { OperatorKey } from '../settings/operator-key.js';
import type { NodeView, Snapshot } from '../topology/snapshot.js';
import type { Terms } from './charter.js';
import { hexOf, Signer, tagOf } from './keys.js';
import { bitsOf, type Rights } from './members.js';
import { charterOf, identityOf, requireIdentities, signOrder, termsFor, type Order } from './operator.js';
import { handOver, MAX_HANDOVERS } from './succession.js';

/** No operator gives this many orders. A thief may have used all serials up. */
const PLAUSIBLE_SERIAL = 2 ** 20;

export interface Obstacle {
  name: string;
  why: string;
}

/** The nodes that a move to identities under this key would shut out. */
export function obstaclesTo(snapshot: Snapshot, { publicKey }: OperatorKey): Obstacle[] {
  const whyNot = ({ identity, online, software }: NodeView): string | null => {
    if (!identity) return `it runs ${software}. Upgrade it${online ? '' : ', or "rooftop forget" it if it is gone'}`;
    const agrees = identity.anchor === 0 || identity.anchor === tagOf(hexOf(publicKey));
    return agrees ? null : "its config names another operator_key. Give that key's file, or change the config";
  };
  return snapshot.nodes.flatMap((node) => {
    const why = whyNot(node);
    return why ? { name: node.name, why } : [];
  });
}

/** Gateways stay gateways. They and the present planner may plan. */
export function rightsAfterMigration({ planner }: Snapshot, { id, gateway }: NodeView): Required<Rights> {
  return { gateway, planner: gateway || id === planner };
}

export function migrationOf(snapshot: Snapshot, key: OperatorKey): Order {
  const known = identityOf(snapshot);
  if (known.enforced) throw new InputError('Each node of this network has its own identity already.');
  const members = listAll(snapshot, (node) => rightsAfterMigration(snapshot, node));
  return signOrder(snapshot, key, { ...termsFor(known, snapshot.domain, key), members }, true);
}

export function backupNaming(snapshot: Snapshot, key: OperatorKey, backup: OperatorKey): Order {
  requireIdentities(identityOf(snapshot));
  const terms = termsFor(identityOf(snapshot), snapshot.domain, key);
  if (terms.keys.at(-1)!.backup) {
    throw new InputError(
      'There is a backup key, and only it can name another: use "rooftop identity replace-key --backup".',
    );
  }
  return signOrder(snapshot, key, { ...terms, keys: handed(terms, snapshot.domain, key, key, backup) }, false);
}

/**
 * `old` is the operator's key or the backup. Its signatures count for nothing afterwards, so the charter lists the nodes
 * that stay. After a theft, those are only the ones that can be seen.
 */
export function replacementOf(snapshot: Snapshot, old: OperatorKey, key: OperatorKey, backup?: OperatorKey): Order {
  const { domain } = snapshot;
  const known = identityOf(snapshot);
  requireIdentities(known);
  const held = charterOf(known, domain)?.terms;
  const byBackup = held?.keys.at(-1)?.backup === hexOf(old.publicKey);
  const terms = byBackup ? held : termsFor(known, domain, old);
  if (backup && terms.keys.at(-1)!.backup && !byBackup) {
    throw new InputError('Only the backup key can name another backup. Give it as --key.');
  }
  const seen = listAll(snapshot, ({ identity }) => identity!);
  const unseen = terms.members.filter(
    (one) => !byBackup && !seen.some((other) => other.fingerprint === one.fingerprint),
  );
  const serial = Math.min(terms.serial, PLAUSIBLE_SERIAL);
  const revoked = terms.revoked.map(({ name, before }) => ({ name, before: Math.min(before, serial) }));
  const keys = handed(terms, domain, old, key, backup);
  return signOrder(snapshot, key, { ...terms, serial, keys, members: [...seen, ...unseen], revoked }, true);
}

function handed(
  { keys }: Terms,
  domain: string,
  from: OperatorKey,
  to: OperatorKey,
  backup?: OperatorKey,
): Terms['keys'] {
  if (keys.length >= MAX_HANDOVERS)
    throw new InputError(`The keys have changed ${MAX_HANDOVERS} times, which is the limit.`);
  const next = backup ? hexOf(backup.publicKey) : keys.at(-1)!.backup;
  if (next === hexOf(to.publicKey)) throw new InputError("The backup must be another key than the operator's.");
  return handOver(keys, domain, { from: new Signer(from.privateKey), to: new Signer(to.privateKey), backup: next });
}

function listAll({ nodes }: Snapshot, rightsOf: (node: NodeView) => Rights): Terms['members'] {
  return nodes.flatMap((node) =>
    node.identity ? { fingerprint: node.identity.fingerprint, rights: bitsOf(rightsOf(node)) } : [],
  );
}
