import type { Command } from 'commander';
import { SWITCH_AFTER } from '../../agent/identity/envelope.js';
import type { Order } from '../../agent/identity/operator.js';
import type { NodeView, Snapshot } from '../../agent/topology/snapshot.js';
import { printable } from '../../text/terminal.js';
import { jsonText } from '../../web/model/text.js';
import { count } from '../../web/model/words.js';
import { STALE_SECONDS, watchMesh, withTarget, type Entrance, type Target } from '../entrance.js';

export interface Ordering extends Target {
  key: string;
  dryRun?: boolean;
}

export function withOrdering(command: Command, key = "the operator's private key"): Command {
  return withTarget(command.requiredOption('--key <file>', key)).option('--dry-run', 'say what would happen');
}

/** Hands an order over, waits a little for it to spread, and says how far it got. `facts` go into the JSON. */
export async function deliver(
  entrance: Entrance,
  { document, serial, rotates }: Order,
  { json, dryRun = false }: Ordering,
  outcome: { says: string; facts?: object },
): Promise<void> {
  const report = (lines: string[], spread: object): void =>
    console.log(
      json ? jsonText({ version: 1, serial, dryRun, ...outcome.facts, ...spread }, 2) : lines.map(printable).join('\n'),
    );
  if (dryRun) return report([`Nothing was sent. The order would say: ${outcome.says}`], {});
  await entrance.publish(document);
  const lacks = ({ identity }: NodeView): boolean => !identity?.holdsSecret || identity.serial < serial;
  const hasSpread = (snapshot: Snapshot | null): boolean =>
    snapshot !== null && !snapshot.nodes.some((node) => node.online && lacks(node));
  const nodes = (await watchMesh(entrance, (snapshot) => (hasSpread(snapshot) ? 0 : STALE_SECONDS)))?.nodes ?? [];
  const behind = nodes.filter(lacks).map(({ name }) => name);
  const lines = [
    outcome.says,
    `The order has reached ${nodes.length - behind.length} of ${count(nodes.length, 'node')}.`,
    ...(behind.length > 0 ? [`These get it when they are next in reach: ${behind.join(', ')}.`] : []),
    ...(rotates ? [`The shared secrets change by themselves within ${SWITCH_AFTER / 1000} s.`] : []),
  ];
  report(lines, { reached: nodes.length - behind.length, behind });
}
