// Who has no Internet, and where the fault is.
import { formatId } from '../protocol/names.js';
import type { Database } from './database.js';
import { uplinkChain, type Part } from './part.js';
import type { InternetView } from './snapshot.js';
import type { WayOut } from './ways-out.js';

type Cause = NonNullable<InternetView['cause']>;

const WORDS: Record<Cause['code'], (name: string) => string> = {
  'node-down': (name) => `${name} is down`,
  'line-down': (name) => `the line of ${name} is down`,
  'not-forwarding': (name) => `${name} forwards nothing`,
  'no-gateway': () => 'no gateway is in reach',
  'no-route': (name) => `${name} has no addresses yet`,
  'no-answer': (name) => `packets from ${name} do not come back`,
};

export function internetOf(database: Database, part: Part, ways: Map<number, WayOut>, node: number): InternetView {
  const [code, at] = faultOf(database, part, ways, node) ?? [];
  const name = (at !== undefined && database.get(at, 'info')?.name) || '';
  return {
    online: !code,
    measured: part.nodes.has(node) && typeof database.get(node, 'state')?.answered === 'boolean',
    cause: code ? { code, node: at === undefined ? null : formatId(at), message: WORDS[code](name) } : null,
  };
}

function faultOf(
  database: Database,
  part: Part,
  ways: Map<number, WayOut>,
  node: number,
): [code: Cause['code'], at?: number] | null {
  const way = ways.get(node);
  if (!way) {
    const planned = uplinkChain(database, node).filter((hop) => database.get(hop, 'info'));
    const isLost = (hop: number): boolean => !part.nodes.has(hop);
    // Of the lost nodes on its last route, only the one next to those in reach is known to have failed.
    const lost = isLost(node) ? planned.findLast(isLost) : planned.find(isLost);
    const gateway = [...planned, ...part.nodes].find((hop) => !isLost(hop) && database.get(hop, 'info')?.gateway);
    if (isLost(node)) return ['node-down', lost];
    return gateway !== undefined ? ['line-down', gateway] : lost !== undefined ? ['node-down', lost] : ['no-gateway'];
  }
  if (database.get(way.gateway, 'state')?.dark) return ['line-down', way.gateway];
  const route = [node];
  for (let next = way.next; next; next = ways.get(next.node)!.next) route.push(next.node);
  const blind = route.findLast((hop) => database.get(hop, 'info')?.blind);
  if (blind !== undefined) return ['not-forwarding', blind];
  const state = database.get(node, 'state');
  if (!state?.assignment) return ['no-route', node];
  const isUnanswered = (hop: number): boolean => database.get(hop, 'state')?.answered === false;
  return isUnanswered(node) ? ['no-answer', route.findLast(isUnanswered)] : null;
}
