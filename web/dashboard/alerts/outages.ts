// Decides when nodes that went down or came back are worth an alert, and which belong in the same one.
import type { Database } from '../store/database.js';
import type { Network } from '../store/networks.js';
import { isInService, nodeRows, type NodeRow } from '../store/nodes.js';
import { openSpells } from '../store/outages.js';
import { groupsOf, markCutOff, raiseInternetAlerts } from './internet.js';
import { queueAlert } from './outbox.js';
import { downAlert, upAlert } from './wording.js';

export function raiseOutageAlerts(db: Database, network: Network, now: number): void {
  const nodes = nodeRows(db, network.id).filter(isInService);
  const spells = new Map(openSpells(db, network.id).map((spell) => [spell.node, spell]));
  const lasted = (node: NodeRow): boolean => now - node.since >= network.config.alertAfter;
  const mark = (branch: NodeRow[], outage: string | null): void => {
    for (const node of branch) {
      db.run('UPDATE nodes SET outage = ? WHERE network = ? AND id = ?', (node.outage = outage), network.id, node.id);
    }
  };

  const fallen = nodes.filter((node) => !node.online && node.outage === null);
  const reported = nodes.filter((node) => node.outage !== null);
  for (const [head, branch] of branchesOf(reported, (node) => node.outage!)) {
    const back = branch.filter((node) => node.online);
    if (!back.some(lasted)) continue;
    const stillDown = branch.filter((node) => !node.online);
    queueAlert(db, network, upAlert(back, stillDown, head, now));
    mark(back, null);
    // This is also the news for those that stayed in reach.
    const told = back[0].id === head ? nodes.filter((node) => node.reportedFault === `node-down ${head}`) : [];
    markCutOff(db, network.id, told, null);
  }

  for (const [head, branch] of branchesOf(fallen, (node) => spells.get(node.id)!.cause!)) {
    // The branch waits for its relay, even if others of it were missed a poll sooner.
    if (!lasted(branch[0])) continue;
    const { outage } = spells.get(branch[0].id)!;
    const cutOff = nodes.filter((node) => node.online && spells.get(node.id)?.outage === outage);
    // Stragglers behind a relay that has been reported are not a second cause.
    const isTold = reported.some((node) => node.id === head && !node.online);
    if (!isTold) queueAlert(db, network, downAlert(branch, cutOff, now));
    mark(branch, head);
    markCutOff(db, network.id, branch, null);
    markCutOff(db, network.id, cutOff, `node-down ${head}`);
    db.run('UPDATE spells SET reported = 1 WHERE network = ? AND outage = ?', network.id, outage);
  }

  raiseInternetAlerts(db, network, nodes, spells, now);
}

/** Groups nodes by the id of their branch's head, which comes first in its group. */
function branchesOf(nodes: NodeRow[], headId: (node: NodeRow) => string): Map<string, NodeRow[]> {
  const isHead = (node: NodeRow): boolean => node.id === headId(node);
  return groupsOf([...nodes.filter(isHead), ...nodes.filter((node) => !isHead(node))], headId);
}
