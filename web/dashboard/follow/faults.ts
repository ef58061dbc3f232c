// What is wrong with each node now, by its snapshot and by what the records remember of routes.
import { causeAt } from '../../model/internet.js';
import type { Mesh } from '../../model/mesh.js';
import { isInService, type NodeRow } from '../store/nodes.js';
import { SETTLING_SECONDS, type Fault } from '../store/outages.js';

/** By node id. A node that is well, retired or revoked has none. */
export function faultsOf(mesh: Mesh, rows: NodeRow[]): Map<string, Fault> {
  const active = rows.filter(isInService);
  const faults = new Map<string, Fault>();
  for (const { id } of active.filter((row) => row.online)) {
    const node = mesh.node(id)!;
    if (node.internet.cause) faults.set(id, { ...node.internet.cause, offline: true });
    else if (node.gateway && !node.upstream) faults.set(id, { ...causeAt('line-down', node), offline: false });
  }

  // A lost node's own record is stale, and may be gone, so its cause follows the route that it was last seen to take.
  const fallen = new Map(active.filter((row) => !row.online).map((row) => [row.id, row]));
  // Seen from behind a dead relay the gateway is lost too, but it is the relay that the nodes in reach blame.
  const blamed = [...faults.values()].flatMap(({ code, node }) => (code === 'node-down' && fallen.get(node!)) || []);
  const suspects = new Map(blamed.map((row) => [headOf(row, fallen), row]));
  for (const row of fallen.values()) {
    const head = headOf(row, fallen);
    faults.set(row.id, { ...causeAt('node-down', suspects.get(head) ?? fallen.get(head)!), offline: true });
  }
  return faults;
}

/** The fallen node nearest to the gateway, along the routes that were last seen. */
function headOf(node: NodeRow, fallen: Map<string, NodeRow>): string {
  const path = new Set<string>();
  for (let at = node; ;) {
    path.add(at.id);
    const relay = fallen.get(at.relay ?? '');
    // A node that outlived its relay had found another way.
    if (!relay || at.since - relay.since > SETTLING_SECONDS) return at.id;
    // Uplinks from different plans can form a ring. All who reach it must agree on one head.
    if (path.has(relay.id)) return [...path].slice([...path].indexOf(relay.id)).sort()[0];
    at = relay;
  }
}
