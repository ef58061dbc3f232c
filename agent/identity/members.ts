// The operator's orders about single nodes.
import { randomBytes, randomInt } from 'node:crypto';
import { InputError } from '../../text/input-error.js';
import { quoted } from '../../text/place.js';
import { nearest } from '../../text/suggest.js';
import type { OperatorKey } from '../settings/operator-key.js';
import type { NodeView, Snapshot } from '../topology/snapshot.js';
import { invite, RIGHT, type Invitation } from './certificate.js';
import type { Terms } from './charter.js';
import { Signer } from './keys.js';
import { identityOf, requireIdentities, signOrder, termsFor, type Known, type Order } from './operator.js';

export interface Rights {
  gateway?: boolean;
  planner?: boolean;
}

/** A gateway plans too unless it is told not to, since every part with a way out needs a planner. */
export function bitsOf({ gateway = false, planner = gateway }: Rights): number {
  return (gateway ? RIGHT.gateway : 0) | (planner ? RIGHT.planner : 0);
}

export function invitationFor(
  network: Known & { domain: string; ids: string[] },
  key: OperatorKey,
  name: string,
  rights: Rights,
): Invitation {
  requireIdentities(network);
  const { serial: since } = termsFor(network, network.domain, key);
  let id = 0;
  while (id === 0 || network.ids.some((taken) => parseInt(taken, 16) === id)) id = randomInt(2 ** 31);
  const given = { id, name, rights: bitsOf(rights), since };
  return invite(new Signer(key.privateKey), network.domain, given, randomBytes(32));
}

export interface Revocation {
  order: Order;
  name: string;
  /** The nodes that no plan could connect without it. */
  cutOff: string[];
  warnings: string[];
}

/** `wanted` is a name or an id. With `unseen`, it may be a node that the mesh does not know. */
export function revocationOf(snapshot: Snapshot, key: OperatorKey, wanted: string, unseen = false): Revocation {
  const terms = termsIn(snapshot, key);
  const isRevoked = identityOf(snapshot).revoked.includes(wanted);
  const name = named(snapshot, wanted)[0]?.name ?? (unseen || isRevoked ? wanted : null);
  if (name === null) {
    throw noSuchNode(snapshot, wanted, 'For an unused join code, or a node that the mesh has forgotten, add --force.');
  }
  const targets = snapshot.nodes.filter((node) => node.name === name);
  const revoked = [...terms.revoked.filter((entry) => entry.name !== name), { name, before: terms.serial + 1 }];
  const order = signOrder(snapshot, key, { ...terms, revoked }, true);

  const gone = new Set(targets.map(({ id }) => id));
  const rest = snapshot.nodes.filter((node) => node.online && !gone.has(node.id));
  const behind = new Set(gone);
  for (const id of behind) for (const node of rest) if (node.dependsOn === id) behind.add(node.id);
  const cutOff = rest.filter(({ id }) => behind.has(id)).map((node) => node.name);
  const warnings = [
    cutOff.length > 0 && `This cuts off ${cutOff.join(', ')}: there is no known way to a gateway but through ${name}.`,
    targets.length > 1 && `${targets.length} nodes are called ${name}, and all are shut out.`,
    !rest.some(({ identity }) => identity?.planner) &&
      'No other node may plan. Name one with "rooftop identity allow".',
  ].filter((warning) => warning !== false);
  return { order, name, cutOff, warnings };
}

export function restorationOf(snapshot: Snapshot, key: OperatorKey, name: string): Order {
  const terms = termsIn(snapshot, key);
  if (!terms.revoked.some((entry) => entry.name === name && entry.before > 0)) {
    throw new InputError(`${quoted(name)} is not revoked. "rooftop identity" lists the nodes that are.`);
  }
  const revoked = terms.revoked.map((entry) => (entry.name === name ? { name, before: 0 } : entry));
  return signOrder(snapshot, key, { ...terms, revoked }, false);
}

/** Changes the rights that are given, and keeps the others. */
export function allowanceOf(snapshot: Snapshot, key: OperatorKey, wanted: string, rights: Rights): Order {
  const terms = termsIn(snapshot, key);
  const nodes = named(snapshot, wanted);
  if (nodes.length > 1) throw new InputError(`${nodes.length} nodes are called ${wanted}. Give an id instead.`);
  const identity = nodes[0]?.identity;
  if (!identity) throw noSuchNode(snapshot, wanted, '');
  const { gateway = identity.gateway, planner = identity.planner || rights.gateway === true } = rights;
  return signOrder(snapshot, key, withMember(terms, identity.fingerprint, bitsOf({ gateway, planner })), false);
}

/** `wanted` is the fingerprint of a node that waits, or its name if no other has that. */
export function admissionOf(snapshot: Snapshot, key: OperatorKey, wanted: string, rights: Rights): Order {
  const terms = termsIn(snapshot, key);
  const found = identityOf(snapshot).waiting.filter(
    ({ name, fingerprint }) => wanted === name || wanted === fingerprint,
  );
  if (found.length !== 1) {
    const cause =
      found.length === 0 ? `No node called ${quoted(wanted)} is waiting` : 'Several nodes of that name wait';
    throw new InputError(`${cause}. "rooftop identity" lists those that are, with their fingerprints.`);
  }
  const [{ id, name, fingerprint }] = found;
  const holder = snapshot.nodes.find((node) => node.online && (node.id === id || node.name === name));
  if (holder) {
    throw new InputError(
      `It has the ${holder.id === id ? 'id' : 'name'} of ${holder.name}, which is online. If it is yours, give it a join code.`,
    );
  }
  return signOrder(snapshot, key, withMember(terms, fingerprint, bitsOf(rights)), false);
}

function termsIn(snapshot: Snapshot, key: OperatorKey): Terms {
  requireIdentities(identityOf(snapshot));
  return termsFor(identityOf(snapshot), snapshot.domain, key);
}

function withMember(terms: Terms, fingerprint: string, rights: number): Terms {
  return {
    ...terms,
    members: [...terms.members.filter((one) => one.fingerprint !== fingerprint), { fingerprint, rights }],
  };
}

function named({ nodes }: Snapshot, wanted: string): NodeView[] {
  const byName = nodes.filter(({ name }) => name === wanted);
  return byName.length > 0 ? byName : nodes.filter(({ id }) => id === wanted);
}

function noSuchNode({ nodes }: Snapshot, wanted: string, cure: string): InputError {
  const likely = nearest(
    wanted,
    nodes.map(({ name }) => name),
  );
  const hint = likely ? `Did you mean ${quoted(likely)}?` : '"rooftop identity" lists them.';
  return new InputError(`No node is called ${quoted(wanted)}. ${hint} ${cure}`.trim());
}
