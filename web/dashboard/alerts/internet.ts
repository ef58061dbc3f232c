// Alerts for nodes that are in reach but have no Internet, and for gateways' lines: one for each cause.
import type { Database } from '../store/database.js';
import type { Network } from '../store/networks.js';
import type { NodeRow } from '../store/nodes.js';
import { isSymptom, lastSpell, SETTLING_SECONDS, type Spell } from '../store/outages.js';
import { queueAlert } from './outbox.js';
import { internetAlert, noInternetAlert } from './wording.js';

/** `spells` are those that go on, by node. */
export function raiseInternetAlerts(
  db: Database,
  network: Network,
  nodes: NodeRow[],
  spells: Map<string, Spell>,
  now: number,
): void {
  const { alertAfter } = network.config;
  const faultOf = (node: NodeRow): string | null => {
    const spell = spells.get(node.id);
    return spell ? `${spell.code} ${spell.cause}` : null;
  };
  const nodeAt = (key: string): NodeRow | undefined => nodes.find(({ id }) => key.endsWith(` ${id}`));
  const isPassing = (spell?: Spell): boolean =>
    Boolean(spell && isSymptom(spell) && now - spell.start < SETTLING_SECONDS);

  const reported = nodes.filter((node) => node.reportedFault !== null);
  for (const [key, group] of groupsOf(reported, (node) => node.reportedFault!)) {
    const back = group.filter((node) => !spells.has(node.id));
    const since = (node: NodeRow): number => lastSpell(db, network.id, node.id)?.until ?? 0;
    if (!back.some((node) => now - since(node) >= alertAfter)) continue;
    // Houses notice a repair one by one.
    if (group.some(({ id }) => isPassing(spells.get(id)))) continue;
    const at = nodeAt(key);
    // The return of a node that was down has an alert of its own on the way.
    if (key.startsWith('node-down') && at?.online && at.outage !== null) continue;
    const lasting = [...spells.values()].find(({ code, cause }) => `${code} ${cause}` === key);
    const stillOut = group.filter((node) => spells.get(node.id)?.offline);
    const line = key.startsWith('line-down') ? at : undefined;
    const houses = back.filter((node) => node.house && lastSpell(db, network.id, node.id)?.offline);
    queueAlert(db, network, internetAlert({ back, houses, stillOut, line, lasting: lasting?.message }, now));
    markCutOff(db, network.id, back, null);
  }

  const troubled = nodes.filter((node) => node.online && faultOf(node) !== null);
  for (const [key, group] of groupsOf(troubled, (node) => faultOf(node)!)) {
    const first = group.map(({ id }) => spells.get(id)!).reduce((a, b) => (b.start < a.start ? b : a));
    const at = nodeAt(key);
    const cutOff = group.filter(({ id }) => spells.get(id)!.offline);
    // Houses that a cause reaches a little later are part of the same news.
    if (!group.some((node) => node.reportedFault === key)) {
      const awaitsDownAlert = first.code === 'node-down' && at?.outage === null;
      if (now - first.start < alertAfter || isPassing(first) || awaitsDownAlert) continue;
      queueAlert(db, network, noInternetAlert(first, at, cutOff, now));
      db.run('UPDATE spells SET reported = 1 WHERE network = ? AND outage = ?', network.id, first.outage);
    }
    markCutOff(db, network.id, group, key);
  }
}

/** Notes which fault, as its code and node, these nodes have been reported with. */
export function markCutOff(db: Database, network: number, nodes: NodeRow[], fault: string | null): void {
  for (const node of nodes.filter(({ reportedFault }) => reportedFault !== fault)) {
    node.reportedFault = fault;
    db.run('UPDATE nodes SET reportedFault = ? WHERE network = ? AND id = ?', fault, network, node.id);
  }
}

export function groupsOf(nodes: NodeRow[], keyOf: (node: NodeRow) => string): Map<string, NodeRow[]> {
  const groups = new Map<string, NodeRow[]>();
  for (const node of nodes) (groups.get(keyOf(node)) ?? groups.set(keyOf(node), []).get(keyOf(node))!).push(node);
  return groups;
}
