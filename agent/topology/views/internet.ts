// Who has no Internet, and where the fault is.
import { CAUSE_WORDS } from '../../../text/causes.js';
import { formatId } from '../../protocol/names.js';
import type { Database } from '../database.js';
import { assignmentOf, uplinkChain, type Part } from '../part.js';
import type { InternetView } from '../snapshot.js';
import type { WayOut } from './ways-out.js';

type Cause = NonNullable<InternetView['cause']>;

type Fault = [code: Cause['code'], at?: number];

/** Gives a function that tells it of any node, in reach or lost. */
export function internetIn(database: Database, part: Part, ways: Map<number, WayOut>): (node: number) => InternetView {
  const cutOff = ways.size > 0 ? null : whyCutOff(database, part);
  return (node) => {
    const isInReach = part.nodes.has(node);
    const fault = isInReach ? (cutOff ?? faultOnRoute(database, ways, node)) : whyLost(database, part, node, cutOff);
    const [code, at] = fault ?? [];
    const name = (at !== undefined && database.get(at, 'info')?.name) || '';
    return {
      online: !code,
      measured: isInReach && typeof database.get(node, 'state')?.answered === 'boolean',
      cause: code ? { code, node: at === undefined ? null : formatId(at), message: CAUSE_WORDS[code](name) } : null,
    };
  };
}

/** A part makes a plan of its own in time, but the last records of a lost relay still say whom it served. */
function whyCutOff(database: Database, part: Part): Fault {
  const isGateway = (node: number | undefined): boolean => database.get(node ?? 0, 'info')?.gateway === true;
  const gateway = [...part.nodes].sort((a, b) => a - b).find(isGateway);
  if (gateway !== undefined) return ['line-down', gateway];
  const relay = [...database.origins()].find((node) => {
    const served = assignmentOf(database, node)?.radios.some(({ peers }) =>
      peers.some((peer) => part.nodes.has(peer.node)),
    );
    const chain = served ? uplinkChain(database, node) : [];
    return isGateway(chain.at(-1)) && !chain.some((hop) => part.nodes.has(hop));
  });
  return relay === undefined ? ['no-gateway'] : ['node-down', relay];
}

/** Of the lost nodes on its last route, only the one next to those in reach is known to have failed. */
function whyLost(database: Database, part: Part, node: number, cutOff: Fault | null): Fault {
  const chain = uplinkChain(database, node).filter((hop) => database.get(hop, 'info'));
  const reached = chain.findIndex((hop) => part.nodes.has(hop));
  if (reached < 0 && cutOff?.[0] === 'node-down') return cutOff;
  return ['node-down', reached < 0 ? chain.at(-1) : chain[reached - 1]];
}

function faultOnRoute(database: Database, ways: Map<number, WayOut>, node: number): Fault | null {
  const way = ways.get(node);
  if (!way) return ['no-route', node];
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
