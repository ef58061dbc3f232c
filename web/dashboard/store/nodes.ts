import type { Snapshot } from '../../../agent/topology/snapshot.js';
import { isCutOff, isHouse } from '../../model/internet.js';
import { nextHopOf, type Mesh } from '../../model/mesh.js';
import type { NodeDetails, NodeRecord, Role } from '../types.js';
import { dailyAvailability } from './charts.js';
import type { Database } from './database.js';
import { forgottenIds } from './forgetting.js';
import { openSpells } from './outages.js';

export interface NodeRow extends Omit<NodeDetails, 'retired'> {
  id: string;
  name: string;
  gateway: number;
  online: number;
  since: number;
  firstSeen: number;
  /** The node that its traffic last went to. */
  relay: string | null;
  /** While it counts as down: the node at the head of the branch that it was reported with. */
  outage: string | null;
  retired: number;
  revoked: number;
  /** The serial of the last charter that it was seen to have. */
  charter: number;
  house: number;
  /** In reach, but without Internet. */
  cutOff: number;
  /** The code and node of the fault that an alert has told of, other than its own being down. */
  reportedFault: string | null;
}

/** Five times the largest network that is planned for. It bounds what a node that invents others can add. */
export const MAX_NODES = 5000;

export function nodeRows(db: Database, network: number): NodeRow[] {
  return db.all<NodeRow>('SELECT * FROM nodes WHERE network = ? ORDER BY name, id', network);
}

export function isInService({ retired, revoked }: NodeRow): boolean {
  return !retired && !revoked;
}

/** Brings the records up to date with a snapshot. A node that it no longer lists is down. */
export function updateNodes(db: Database, network: number, mesh: Mesh, now: number): void {
  const known = new Map(nodeRows(db, network).map((row) => [row.id, row]));
  for (const row of known.values()) {
    const view = mesh.node(row.id);
    const online = Number(view?.online ?? false);
    const gateway = Number(view?.gateway ?? row.gateway);
    const name = view?.name ?? row.name;
    const relay = gateway ? null : (view?.online && (nextHopOf(view) ?? view.uplink)?.node) || row.relay;
    const [house, cutOff] = view ? [Number(isHouse(view)), Number(isCutOff(view))] : [row.house, 0];
    const state = { name, gateway, online, relay, house, cutOff };
    if (Object.entries(state).every(([column, value]) => row[column as keyof typeof state] === value)) continue;
    db.run(
      `UPDATE nodes SET name = ?, gateway = ?, online = ?, relay = ?, house = ?, cutOff = ?, since = ?
       WHERE network = ? AND id = ?`,
      ...[...Object.values(state), online === row.online ? row.since : now, network, row.id],
    );
  }
  const forgotten = forgottenIds(db, network);
  const unknown = mesh.nodes.filter((node) => !known.has(node.id) && mesh.node(node.id) === node);
  const newcomers = unknown.filter((node) => node.online || !forgotten.has(node.id));
  for (const node of newcomers.slice(0, Math.max(0, MAX_NODES - known.size))) {
    const { id, name, gateway, online } = node;
    // One that is down when first seen did not go down under our eyes, so only its return is news.
    db.run(
      `INSERT INTO nodes (network, id, name, gateway, online, since, firstSeen, relay, outage, house, cutOff)
       VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
      ...[network, id, name, gateway, online, now, now, nextHopOf(node)?.node ?? null, online ? null : id],
      ...[isHouse(node), isCutOff(node)],
    );
    if (forgotten.has(id)) db.run('DELETE FROM forgotten WHERE network = ? AND id = ?', network, id);
  }
}

/** `revocations` has the serial of the order for each name. Whatever was reported of a revoked node is over. */
export function markRevoked(
  db: Database,
  network: number,
  mesh: Mesh,
  revocations: Map<string, number>,
  now: number,
): void {
  const which = 'WHERE network = ? AND id = ?';
  for (const row of nodeRows(db, network)) {
    const view = mesh.node(row.id);
    const charter = view?.identity?.serial ?? row.charter;
    if (charter !== row.charter) db.run(`UPDATE nodes SET charter = ? ${which}`, charter, network, row.id);
    // A node that has missed the order does not undo it, as its charter says nothing of that name.
    const order = revocations.get(row.name);
    const revoked = !row.online && (order === undefined ? Boolean(row.revoked) : order > charter);
    if (revoked === Boolean(row.revoked)) continue;
    // `since` starts afresh, so that a restored node has time to come back before it counts as down.
    const sql = `UPDATE nodes SET revoked = ?, since = ?, outage = NULL, reportedFault = NULL ${which}`;
    db.run(sql, revoked, now, network, row.id);
  }
}

/** False if there is no such node. */
export function saveDetails(db: Database, network: number, id: string, details: NodeDetails): boolean {
  const { label, place, lat, lon, owner, contact, notes, retired } = details;
  const changed = db.run(
    `UPDATE nodes SET label = ?, place = ?, lat = ?, lon = ?, owner = ?, contact = ?, notes = ?, retired = ?
     WHERE network = ? AND id = ?`,
    ...[label, place, lat, lon, owner, contact, notes, retired, network, id],
  );
  return changed > 0;
}

/** The one place where records leave for a browser, and so where owners' details are kept from viewers. */
export function nodeRecords(db: Database, network: number, role: Role, now: number, only?: string): NodeRecord[] {
  const availabilityOf = dailyAvailability(db, network, now, only);
  const rows = nodeRows(db, network).filter(({ id }) => id === (only ?? id));
  const causes = new Map(openSpells(db, network).map(({ node, offline, message }) => [node, offline ? message : null]));
  return rows.map((row) => ({
    network,
    id: row.id,
    name: row.name,
    label: row.label,
    place: row.place,
    lat: row.lat,
    lon: row.lon,
    gateway: Boolean(row.gateway),
    online: Boolean(row.online),
    house: Boolean(row.house),
    internet: Boolean(row.online && !row.cutOff),
    cause: causes.get(row.id) ?? null,
    retired: Boolean(row.retired),
    revoked: Boolean(row.revoked),
    since: row.since,
    firstSeen: row.firstSeen,
    ...availabilityOf(row.id),
    ...(role === 'admin' && { owner: row.owner, contact: row.contact, notes: row.notes }),
  }));
}

/** Puts nodes on the map where their records say, and leaves out retired, revoked and forgotten nodes that are off. */
export function applyRecords(db: Database, network: number, snapshot: Snapshot): Snapshot {
  const rows = new Map(nodeRows(db, network).map((row) => [row.id, row]));
  const forgotten = forgottenIds(db, network);
  const hidden = new Set(
    snapshot.nodes
      .filter(
        (node) => !node.online && (rows.get(node.id)?.retired || rows.get(node.id)?.revoked || forgotten.has(node.id)),
      )
      .map(({ id }) => id),
  );
  return {
    ...snapshot,
    nodes: snapshot.nodes
      .filter((node) => !hidden.has(node.id))
      .map((node) => {
        const { lat = null, lon = null } = rows.get(node.id) ?? {};
        return lat === null || lon === null ? node : { ...node, location: { lat, lon } };
      }),
    links: snapshot.links.filter((link) => !hidden.has(link.a.node) && !hidden.has(link.b.node)),
    warnings: snapshot.warnings.filter((warning) => !hidden.has(warning.node ?? '')),
  };
}
