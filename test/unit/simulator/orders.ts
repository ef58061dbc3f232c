import { expect } from 'vitest';
import { enrol } from '../../../agent/identity/certificate.js';
import { invitationFor, revocationOf } from '../../../agent/identity/members.js';

/** Signs an order from what a node reports, and hands it to that node. */
export function give(mesh, make, { on = 'gate', key = mesh.operator, by = 'anybody' } = {}) {
  const host = mesh.host(on);
  const order = make(mesh.viewFrom(on), key);
  const refusal = host.agent.publishSettings(host.now, Buffer.from(order.document, 'base64'), by);
  host.drain();
  return refusal;
}

export function revoke(mesh, name, options = {}) {
  expect(give(mesh, (snapshot, key) => revocationOf(snapshot, key, name, true).order, options)).toBeNull();
}

export function invitation(mesh, name, rights = {}, key = mesh.operator) {
  const { identity, domain } = mesh.viewFrom('gate');
  return { ...invitationFor({ ...identity, domain, ids: [] }, key, name, rights), operatorKey: key.publicKey };
}

/** Sets a box up afresh from a join code. */
export function setUp(host, { operatorKey, ...invited }, seed = 1) {
  const { config } = host;
  const identity = enrol(invited, config.mesh.domain, Buffer.alloc(32, seed));
  host.config = { ...config, identity, mesh: { ...config.mesh, operatorKey } };
  host.disk = host.identityFile = null;
}

export const online = (mesh, from = 'gate') =>
  mesh.viewFrom(from).nodes.flatMap((node) => (node.online ? node.name : []));
export const secretOf = (mesh, name) => mesh.host(name).network.secrets[0];
export const warningsOf = (mesh, code, from = 'gate') =>
  mesh.viewFrom(from).warnings.flatMap((warning) => (warning.code === code ? warning.message : []));
