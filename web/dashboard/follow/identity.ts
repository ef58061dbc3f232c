// What a snapshot says of who belongs.
import { z } from 'zod';
import { MAX_CHARTER_BYTES } from '../../../agent/identity/charter.js';
import { charterOf } from '../../../agent/identity/operator.js';
import type { Snapshot } from '../../../agent/topology/snapshot.js';

const id = z.string().regex(/^[0-9a-f]{8}$/);
const hex = z.string().regex(/^[0-9a-f]{1,64}$/);
const name = z.string().max(255);
const serial = z.int().min(0);

const member = z.object({
  fingerprint: hex,
  gateway: z.boolean(),
  planner: z.boolean(),
  serial,
  holdsSecret: z.boolean(),
});
const schema = z.object({
  identity: z
    .object({
      enforced: z.boolean(),
      operatorKey: hex.nullable(),
      charter: z
        .string()
        .max(2 * MAX_CHARTER_BYTES)
        .nullable(),
      serial,
      certificate: z.string().max(4096),
      revoked: z.array(name),
      waiting: z.array(z.object({ id, name, fingerprint: hex, via: id })),
    })
    .optional(),
  nodes: z.array(z.object({ identity: member.nullish(), dependsOn: id.nullish() })),
});

/** Throws unless the fields about identities, and the charter among them, can be used. */
export function checkIdentities(snapshot: Snapshot): Snapshot {
  const issue = schema.safeParse(snapshot).error?.issues[0];
  if (issue) throw new Error(`its answer is not a Rooftop snapshot of version 1 (at "${issue.path.join('.')}")`);
  if (snapshot.identity) charterOf(snapshot.identity, snapshot.domain);
  return snapshot;
}

/** By name: the serial of the order that revoked it. A node that has had that order is a later one of the same name. */
export function revocationsIn({ identity, domain }: Snapshot): Map<string, number> {
  const revoked = (identity && charterOf(identity, domain)?.terms.revoked) ?? [];
  return new Map(revoked.map(({ name, before }) => [name, before]));
}

/** Whether the node that gave the snapshot has been shut out, and so knows nothing of the others. */
export function isFromRevoked({ identity, nodes, self }: Snapshot): boolean {
  const own = nodes.find(({ id }) => id === self);
  // A later node of the same name is given the new secret.
  return Boolean(own && identity?.revoked.includes(own.name) && !own.identity?.holdsSecret);
}

/** For the history, which would otherwise hold the charter at every change, and every node again at each order. */
export function withoutIdentities(snapshot: Snapshot): Snapshot {
  const nodes = snapshot.nodes.map((node) => ({ ...node, identity: undefined, dependsOn: undefined }));
  return { ...snapshot, nodes, identity: undefined };
}
