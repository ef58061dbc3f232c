import { USABLE_DBM } from '../../modules/radio-model.js';
import type { Database } from './database.js';
import type { Part } from './part.js';
import type { LinkView, NodeView, Warning } from './snapshot.js';

/** A link with less than this in hand is at the mercy of rain and leaves. */
const FADE_MARGIN_DB = 3;
const MODULE_KINDS = ['links', 'channels', 'addresses', 'routing'] as const;

const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`;

/** What an operator should know about the mesh, the most pressing first. */
export function meshWarnings(database: Database, part: Part, nodes: NodeView[], links: LinkView[]): Warning[] {
  const warnings: Warning[] = [];
  const warn = (code: Warning['code'], node: NodeView | undefined, message: string): number =>
    warnings.push({ code, node: node?.id ?? null, message });
  const online = nodes.filter((node) => node.online);
  const byId = new Map(nodes.map((node) => [node.id, node]));

  if (!part.hasGateway) warn('no-gateway', undefined, 'no gateway is in reach');
  for (const node of nodes) {
    const state = database.get(parseInt(node.id, 16), 'state');
    if (!node.online) warn('lost-node', node, `${node.name} is out of reach`);
    else if (node.gateway && !node.upstream) warn('no-gateway', node, `the upstream of ${node.name} is down`);
    if (node.online && database.get(parseInt(node.id, 16), 'info')?.unsteady) {
      const meanwhile = 'It is no relay, gateway or planner while others can do that. Check its power supply';
      warn('node-trouble', node, `${node.name} keeps restarting. ${meanwhile}`);
    }
    for (const trouble of (node.online && state?.troubles) || [])
      warn('node-trouble', node, `${node.name}: ${trouble}`);
  }
  for (const problem of database.get(part.planner, 'state')?.problems ?? []) warn('planning', undefined, problem);

  const planner = online.find(({ id }) => parseInt(id, 16) === part.planner);
  for (const node of online) {
    const kinds = MODULE_KINDS.filter((kind) => planner && node.modules[kind] !== planner.modules[kind]);
    const list = (of?: NodeView): string => kinds.map((kind) => `${kind} = ${of?.modules[kind]}`).join(', ');
    if (kinds.length === 0) continue;
    warn(
      'modules-differ',
      node,
      `${node.name} has ${list(node)}, but the planner ${planner?.name} has ${list(planner)}`,
    );
  }

  for (const { a, b, role, state, signal } of links) {
    const thin = signal !== null && signal < USABLE_DBM + FADE_MARGIN_DB;
    if (role !== 'uplink' || state === 'down' || (state !== 'poor' && !thin)) continue;
    const how = state === 'poor' ? 'is fading, or loses many packets' : `is weak (${signal} dBm)`;
    warn(
      'weak-link',
      byId.get(a.node),
      `the uplink from ${byId.get(a.node)?.name} to ${byId.get(b.node)?.name} ${how}`,
    );
  }
  for (const [node, behind] of singlePointsOfFailure(online, links)) {
    warn(
      'single-point-of-failure',
      node,
      `if ${node.name} fails, no backup link is in place for ${count(behind, 'node')}`,
    );
  }
  return warnings;
}

/** The nodes that others have no planned way around, with how many those are (Hopcroft and Tarjan's cut vertices). */
function singlePointsOfFailure(nodes: NodeView[], links: LinkView[]): [NodeView, number][] {
  const outside = nodes.length;
  const index = new Map(nodes.map(({ id }, at) => [id, at]));
  const next: number[][] = [...nodes.map(({ gateway }) => (gateway ? [outside] : [])), []];
  nodes.forEach(({ gateway }, at) => gateway && next[outside].push(at));
  for (const link of links) {
    const [a, b] = [index.get(link.a.node), index.get(link.b.node)];
    if (link.role === 'contact' || link.state === 'down' || a === undefined || b === undefined) continue;
    next[a].push(b);
    next[b].push(a);
  }
  const [order, lowest, size, behind] = Array.from({ length: 4 }, () => new Array<number>(outside + 1).fill(0));
  let visited = (order[outside] = lowest[outside] = 1);
  for (const stack = [outside]; stack.length > 1 || next[outside].length > 0;) {
    const node = stack[stack.length - 1];
    const far = next[node].pop();
    if (far === undefined) {
      stack.pop();
      const parent = stack[stack.length - 1];
      size[parent] += ++size[node];
      lowest[parent] = Math.min(lowest[parent], lowest[node]);
      if (lowest[node] >= order[parent]) behind[parent] += size[node];
    } else if (order[far] > 0) lowest[node] = Math.min(lowest[node], order[far]);
    else {
      order[far] = lowest[far] = ++visited;
      stack.push(far);
    }
  }
  const points = nodes.map((node, at): [NodeView, number] => [node, behind[at]]);
  return points.filter(([, cutOff]) => cutOff > 0).sort((a, b) => b[1] - a[1]);
}
