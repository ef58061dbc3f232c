import { overlapsAny } from '../../../modules/ipv4.js';
import { USABLE_DBM } from '../../../modules/radio-model.js';
import { formatId, parseId } from '../../protocol/names.js';
import type { Database } from '../database.js';
import type { Part } from '../part.js';
import type { LinkView, NodeView, Warning } from '../snapshot.js';
import type { WeakPoints } from './weak-points.js';

/** A link with less than this in hand is at the mercy of rain and leaves. */
const FADE_MARGIN_DB = 3;
const MODULE_KINDS = ['links', 'channels', 'addresses', 'routing'] as const;

const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`;

function groupBy(nodes: NodeView[], keyOf: (node: NodeView) => string | undefined): Map<string, NodeView[]> {
  const groups = new Map<string, NodeView[]>();
  for (const node of nodes) {
    const key = keyOf(node);
    if (key === undefined) continue;
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)!.push(node);
  }
  return groups;
}

/** What an operator should know about the mesh, the most pressing first. */
export function meshWarnings(
  database: Database,
  part: Part,
  nodes: NodeView[],
  links: LinkView[],
  { points }: WeakPoints,
): Warning[] {
  const warnings: Warning[] = [];
  const warn = (code: Warning['code'], node: NodeView | undefined, message: string): void =>
    void warnings.push({ code, node: node?.id ?? null, message });
  const online = nodes.filter((node) => node.online);
  const byId = new Map(nodes.map((node) => [node.id, node]));

  for (const [message, cutOff] of groupBy(online, ({ internet }) => internet?.cause?.message)) {
    const who = cutOff.length === 1 ? `${cutOff[0].name} has` : `${cutOff.length} nodes have`;
    const { code, node } = cutOff[0].internet!.cause!;
    if (code !== 'no-gateway' && code !== 'no-route')
      warn('no-internet', byId.get(node!), `${who} no Internet: ${message}`);
  }
  if (!part.hasGateway) warn('no-gateway', undefined, 'no gateway is in reach');
  if (part.planner === 0) {
    warn('planning', undefined, 'no node in reach may plan, so nothing is mended. See "rooftop identity allow"');
  }
  for (const [name, twins] of groupBy(online, (node) => node.name)) {
    const ids = twins.map(({ id }) => id).join(', ');
    if (twins.length > 1) warn('same-name', twins[0], `${twins.length} nodes are called ${name} (${ids})`);
  }
  for (const node of nodes) {
    const id = parseId(node.id);
    const state = database.get(id, 'state');
    const info = database.get(id, 'info');
    if (!node.online) warn('lost-node', node, `${node.name} is out of reach`);
    else if (node.gateway && !node.upstream) warn('no-gateway', node, `the upstream of ${node.name} is down`);
    if (node.online && info?.unsteady && !info.blind) {
      const meanwhile = 'It is no relay, gateway or planner while others can do that. Check its power supply';
      warn('node-trouble', node, `${node.name} keeps restarting. ${meanwhile}`);
    }
    for (const subnet of (node.online && state?.outside) || []) {
      const hit = online.find(({ lan }) => lan && overlapsAny(lan, [subnet]));
      const cure = 'If no plan mends that, move the upstream network out of the pool';
      if (hit)
        warn('node-trouble', node, `the upstream of ${node.name} (${subnet}) overlaps the LAN of ${hit.name}. ${cure}`);
    }
    for (const trouble of (node.online && state?.troubles) || [])
      warn('node-trouble', node, `${node.name}: ${trouble}`);
  }
  for (const problem of database.get(part.planner, 'state')?.problems ?? []) warn('planning', undefined, problem);

  const planner = byId.get(formatId(part.planner));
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
  for (const [id, behind] of points) {
    const node = byId.get(formatId(id));
    warn('single-point-of-failure', node, `if ${node?.name} fails, no backup path exists for ${count(behind, 'node')}`);
  }
  return warnings;
}
