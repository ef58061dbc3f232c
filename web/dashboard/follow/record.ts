// What one poll adds to the database. Each function is one transaction, so a crash keeps all of a poll or none.
import type { Snapshot } from '../../../agent/topology/snapshot.js';
import { Mesh } from '../../model/mesh.js';
import { raiseOutageAlerts } from '../alerts/outages.js';
import { queueAlert } from '../alerts/outbox.js';
import { reachableAlert, unreachableAlert } from '../alerts/wording.js';
import type { Database } from '../store/database.js';
import { recordAvailability, recordLinks } from '../store/history.js';
import type { Network } from '../store/networks.js';
import { applyRecords, markRevoked, nodeRows, updateNodes } from '../store/nodes.js';
import { recordFaults, recordNoAnswer } from '../store/outages.js';
import { recordTopology } from '../store/topologies.js';
import { faultsOf } from './faults.js';
import { revocationsIn, withoutIdentities } from './identity.js';

/** `seconds` is how long the network has been watched since the poll before. */
export function recordSnapshot(db: Database, network: Network, snapshot: Snapshot, now: number, seconds: number): void {
  db.transaction(() => {
    if (network.silenceAlerted) queueAlert(db, network, reachableAlert(network, now));
    db.run(
      'UPDATE networks SET domain = ?, heardAt = ?, silentSince = NULL, silenceAlerted = 0 WHERE id = ?',
      ...[snapshot.domain, now, network.id],
    );
    const mesh = new Mesh(snapshot);
    updateNodes(db, network.id, mesh, now);
    markRevoked(db, network.id, mesh, revocationsIn(snapshot), now);
    recordFaults(db, network.id, faultsOf(mesh, nodeRows(db, network.id)), now);
    recordAvailability(db, network.id, now, seconds);
    recordLinks(db, network.id, applyRecords(db, network.id, snapshot), now);
    recordTopology(db, network.id, withoutIdentities(snapshot), now);
    raiseOutageAlerts(db, network, now);
  });
}

/** No node answered. That says nothing about the nodes, so their records and history are left alone. */
export function recordSilence(db: Database, network: Network, now: number): void {
  const since = network.silentSince ?? now;
  const alert = network.heardAt !== null && !network.silenceAlerted && now - since >= network.config.alertAfter;
  if (network.silentSince !== null && !alert) return;
  db.transaction(() => {
    db.run('UPDATE networks SET silentSince = ?, silenceAlerted = ? WHERE id = ?', since, alert, network.id);
    if (network.silentSince === null && network.heardAt !== null) recordNoAnswer(db, network.id, now);
    if (alert) queueAlert(db, network, unreachableAlert(since, now));
  });
}
