import { createHash } from 'node:crypto';
import { enrol, invite, RIGHT, type Credentials, type Grant } from '../agent/identity/certificate.js';
import { Signer } from '../agent/identity/keys.js';
import { idFrom } from '../agent/protocol/identity.js';
import { publicKeyOf, type OperatorKey } from '../agent/settings/operator-key.js';
import type { Host } from './host.js';

/** Whom the operator allows to plan; `none` stands for a network that shares one key, and has no identities. */
export type Planners = 'all' | 'gateways' | 'none';

const seedFor = (purpose: string): Buffer => createHash('sha256').update(`simulated ${purpose}`).digest();

/** No secret: one seed must always give one run. */
export function simulatedOperator(): OperatorKey {
  const privateKey = seedFor('operator');
  return { privateKey, publicKey: publicKeyOf(privateKey) };
}

export function simulatedCredentials(operator: Signer, domain: string, grant: Omit<Grant, 'key'>): Credentials {
  return enrol(
    invite(operator, domain, grant, seedFor(`invitation ${grant.name}`)),
    domain,
    seedFor(`node ${grant.name}`),
  );
}

/** Sets each node up as if from an invitation of its own. */
export function enrolAll(hosts: Host[], { privateKey, publicKey }: OperatorKey, planners: Planners): void {
  const operator = new Signer(privateKey);
  for (const host of planners === 'none' ? [] : hosts) {
    const { name, config, cards } = host;
    const { gateway } = config.node;
    const rights = (gateway ? RIGHT.gateway : 0) | (gateway || planners === 'all' ? RIGHT.planner : 0);
    const id = idFrom(
      name,
      cards.map(({ permanentMac }) => permanentMac),
    );
    const identity = simulatedCredentials(operator, config.mesh.domain, { id, name, rights, since: 0 });
    host.config = { ...config, identity, mesh: { ...config.mesh, operatorKey: publicKey } };
  }
}
