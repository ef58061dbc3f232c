import { formatCertificate } from '../../config/identity.js';
import { fingerprintOf, RIGHT } from '../../identity/certificate.js';
import type { Suspect } from '../../topology/records.js';
import type { IdentityView, NodeIdentity, Warning } from '../../topology/snapshot.js';
import type { Mesh } from '../linkstate/membership.js';
import { formatId, parseId } from '../names.js';
import type { Guard } from '../trust/guard.js';

const CURE = 'If that is not a mistake, revoke it';

const ACCUSATIONS: Record<Suspect['offence'], (suspect: string, witness: string) => string> = {
  forgery: (suspect, witness) =>
    `${suspect} has forged other nodes' records, says ${witness}. They were refused. ${CURE}`,
  posing: (suspect, witness) => `${suspect} has posed as another node, says ${witness}. It was refused. ${CURE}`,
  twin: (suspect, witness) =>
    `a second node has the join code or the disk of ${suspect}, says ${witness}. It was refused, and needs a code of its own`,
};

export function nodeIdentity({ database }: Mesh, { trust }: Guard, node: number): NodeIdentity | null {
  const certificate = database.get(node, 'certificate');
  if (!certificate) return null;
  const rights = trust.rightsOf(certificate);
  const report = database.get(node, 'state')?.trust;
  return {
    fingerprint: fingerprintOf(certificate),
    gateway: (rights & RIGHT.gateway) !== 0,
    planner: (rights & RIGHT.planner) !== 0,
    serial: report?.serial ?? 0,
    holdsSecret: report?.holdsSecret ?? true,
    anchor: database.get(node, 'info')?.anchor ?? 0,
  };
}

export function identityView({ database, part }: Mesh, { trust }: Guard): IdentityView {
  const { enforced, operatorKey, standing, charter, certificate } = trust;
  const waiting = [...part.nodes].flatMap((via) =>
    (database.get(via, 'state')?.trust?.waiting ?? []).map(({ node, ...applicant }) => ({
      id: formatId(node),
      ...applicant,
      via: formatId(via),
    })),
  );
  return {
    enforced,
    operatorKey,
    standing,
    charter: charter?.document.toString('base64') ?? null,
    serial: charter?.terms.serial ?? 0,
    certificate: certificate ? formatCertificate(certificate) : '',
    revoked: charter?.terms.revoked.flatMap(({ name, before }) => (before > 0 ? name : [])) ?? [],
    waiting: [...new Map(waiting.map((applicant) => [applicant.fingerprint, applicant])).values()],
  };
}

/** Names the nodes that have said what they may not, and those that wait outside. */
export function identityWarnings(mesh: Mesh, guard: Guard, { waiting }: IdentityView): Warning[] {
  const { database, part } = mesh;
  const warnings: Warning[] = [];
  const blame = (node: number, message: string): void =>
    void warnings.push({ code: 'forgery', node: formatId(node), message });
  for (const node of part.nodes) {
    const name = mesh.nameOf(node);
    const [info, state] = [database.claimed(node, 'info'), database.claimed(node, 'state')];
    const identity = info || state ? nodeIdentity(mesh, guard, node) : null;
    const claims = [
      (info?.gateway || state?.upstream) && !identity?.gateway && 'to be a gateway',
      info?.planner && !identity?.planner && 'the right to plan',
      info && info.name !== name && `the name ${info.name}`,
      guard.deeds.isOpposed(node) && "another node's addresses",
    ].filter(Boolean);
    if (claims.length > 0) blame(node, `${name} claims ${claims.join(', and ')}, and is not believed. ${CURE}`);
    if (database.get(node, 'state')?.trust?.holdsSecret === false && node === mesh.part.planner) {
      const message = `${name} has the newest order, but not its secret. If that lasts, repeat the last revocation`;
      warnings.push({ code: 'node-trouble', node: formatId(node), message });
    }
    for (const { node: suspect, offence } of database.get(node, 'state')?.trust?.suspects ?? []) {
      if (database.get(suspect, 'certificate')) blame(suspect, ACCUSATIONS[offence](mesh.nameOf(suspect), name));
    }
  }
  for (const { name, fingerprint, via } of waiting) {
    const message = `${name} waits to be admitted, next to ${mesh.nameOf(parseId(via))}. If it is yours, run "rooftop identity admit ${fingerprint}"`;
    warnings.push({ code: 'not-admitted', node: via, message });
  }
  return warnings;
}
