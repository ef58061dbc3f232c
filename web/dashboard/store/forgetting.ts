import type { Database } from './database.js';

/** Deletes a node's record and all that was measured of it. Alerts and past topologies run out by themselves. */
export function forgetNode(db: Database, network: number, id: string): void {
  const itsLinks = 'links WHERE network = ?1 AND ?2 IN (aNode, bNode)';
  db.transaction(() => {
    db.run(`DELETE FROM linkHistory WHERE network = ?1 AND link IN (SELECT number FROM ${itsLinks})`, network, id);
    db.run(`DELETE FROM ${itsLinks}`, network, id);
    for (const table of ['nodeHistory', 'spells', 'usage', 'meters']) {
      db.run(`DELETE FROM ${table} WHERE network = ? AND node = ?`, network, id);
    }
    db.run('DELETE FROM nodes WHERE network = ? AND id = ?', network, id);
    // The mesh goes on listing a lost node, which would bring its record back.
    db.run('INSERT OR IGNORE INTO forgotten VALUES (?, ?)', network, id);
  });
}

export function forgottenIds(db: Database, network: number): Set<string> {
  return new Set(db.all<{ id: string }>('SELECT id FROM forgotten WHERE network = ?', network).map(({ id }) => id));
}
