import { describeSending } from '../../agent/law/wording.js';
import type { NodeView, Snapshot, Warning } from '../../agent/topology/snapshot.js';
import { printable, table } from '../../text/terminal.js';
import { Mesh, nextHopOf } from '../../web/model/mesh.js';
import { count } from '../../web/model/words.js';
import { cureFor } from './internet.js';

type Row = (string | number | null)[];

/** What fits a phone's terminal; `--json` has the rest. */
const MOST_ROWS = 12;

const STATES: Record<Snapshot['local']['state'], string> = {
  searching: 'searching for other nodes',
  joining: 'joining the mesh',
  connected: 'connected',
};

/** The other kinds of warning name their own cure. */
const CURES: Partial<Record<Warning['code'], string>> = {
  'wrong-key': 'On the node with the wrong key, run "rooftop init --join" with a code of this network.',
  'same-name': 'Give each its own name in [node], and reload it.',
  'weak-link': 'Turn the antenna with "rooftop aim RADIO", or raise it.',
  'lost-node': 'Check its power, and then its antenna. If it is gone for good, run "rooftop forget NAME".',
  'single-point-of-failure': 'Another radio there, or beyond it, can give a second way.',
  'modules-differ': 'Make [modules] the same on every node.',
  'routing-mismatch': 'Set the same routing in [modules] on every node.',
  'settings-undone': 'Publish settings that leave every node a link.',
};

/** A short account for a person, with what needs attention last, where a terminal leaves it in view. */
export function describeStatus(snapshot: Snapshot): string {
  const mesh = new Mesh(snapshot);
  const self = mesh.node(snapshot.self);
  const sections = [
    [printable(`${self?.name ?? snapshot.self}: ${stateOf(snapshot, self)}`), indent(table(facts(mesh, self)))],
    section('Radios', radios(snapshot, self), 'none; plug in a wireless card, or give an interface "type = wired"'),
    rules(self),
    wifi(snapshot),
    section('Neighbours', neighbours(snapshot), 'none heard; "rooftop doctor" looks for the cause'),
    routing(snapshot),
    packets(snapshot),
    warnings(snapshot),
  ];
  return sections.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n');
}

/** "Connected" is kept for a node whose packets reach the Internet. */
function stateOf({ local }: Snapshot, self: NodeView | undefined): string {
  if (self?.internet?.online) return STATES.connected;
  const cause = self?.internet?.cause;
  const isNew = local.state !== 'connected' && (cause?.code === 'no-gateway' || cause?.code === 'no-route');
  return cause && !isNew ? `no Internet, as ${cause.message}` : STATES[local.state];
}

function facts(mesh: Mesh, self: NodeView | undefined): Row[] {
  const { snapshot } = mesh;
  const lost = mesh.nodes.filter((node) => !node.online).length;
  const size = count(mesh.nodes.length - lost, 'node') + (lost > 0 ? `, and ${lost} lost` : '');
  const planner = snapshot.planner === null ? '' : `, planned by ${mesh.nameOf(snapshot.planner)}`;
  return [
    ['Internet', self ? route(mesh, self) : 'no route'],
    ['Address', self?.address ?? 'none yet'],
    ['LAN', self?.lan ?? 'none yet'],
    ['Mesh', `${snapshot.domain}: ${size}${planner}`],
    ...(self?.identity ? [['Fingerprint', self.identity.fingerprint]] : []),
    ...(snapshot.settings ? [['Settings', `serial ${snapshot.settings.serial}`]] : []),
    ...(self?.uptime == null ? [] : [['Running', `${duration(self.uptime)}, ${self.software}`]]),
  ];
}

function route(mesh: Mesh, self: NodeView): string {
  const cause = self.internet?.cause;
  if (cause) return `none: ${cause.message}. ${cureFor(cause, mesh)}`;
  const hops = mesh.routeOf(self).slice(1);
  if (hops.length === 0) return 'this node is a gateway, and its upstream works';
  const { latency } = mesh.snapshot.local;
  const way = `${[nextHopOf(self)?.radio, ...hops.map((node) => node.name)].join(' > ')} (${count(hops.length, 'hop')})`;
  return latency == null ? way : `${way}, ${Math.ceil(latency)} ms`;
}

function radios({ local }: Snapshot, self: NodeView | undefined): Row[] {
  const rows = (self?.radios ?? []).map(({ name, mode, state, cell, channel, address, checking, tunnel }) => {
    const traffic = local.traffic.find(({ radio }) => radio === name);
    const bytes = traffic ? [size(traffic.received), size(traffic.sent)] : [null, null];
    return [
      name,
      tunnel ? `tunnel, ${tunnel.roundTrip} ms` : mode === 'mesh' ? '802.11s' : mode,
      checking ? 'radar check' : state,
      cell,
      channel,
      address,
      ...bytes,
    ];
  });
  return [['radio', 'mode', 'state', 'cell', 'channel', 'address', 'received', 'sent'], ...rows];
}

function rules(self: NodeView | undefined): string[] {
  const lines = (self?.radios ?? []).flatMap(({ name, power = null, width, rts, limit }) => {
    if (!limit) return [];
    return [`${name}: ${describeSending(power, limit.power, width, rts)}`, `  ${limit.rule}`].map(printable);
  });
  return lines.length === 0 ? [] : ['Power', indent(lines.join('\n'))];
}

function wifi({ local }: Snapshot): string[] {
  const rows = (local.wifi?.radios ?? []).map(({ name, onAir, channel, networks = [], house, guests }): Row => {
    const devices = (network: 'house' | 'public', amount: number): string =>
      networks.includes(network) ? count(amount, 'device') : 'off';
    return [name, onAir ? channel : 'off the air', devices('house', house), devices('public', guests)];
  });
  return rows.length === 0 ? [] : section('Wi-Fi', [['radio', 'channel', 'house', 'public'], ...rows], '');
}

function neighbours({ local }: Snapshot): Row[] {
  const percent = (share: number): string => `${Math.round(100 * share)}%`;
  const rows = local.neighbours.map(({ name, node, radio, state, signal, deliveryIn, deliveryOut }) => {
    const strength = signal === null ? null : `${Math.round(signal)} dBm`;
    return [name ?? node, radio, state, strength, percent(deliveryIn), percent(deliveryOut)];
  });
  return [['node', 'radio', 'state', 'signal', 'hellos in', 'out'], ...rows];
}

function routing({ local }: Snapshot): string[] {
  if (!local.routing) return [];
  const { module, details } = local.routing;
  const columns = [...new Set(details.flatMap((row) => Object.keys(row)))];
  const rows = details.map((row) => columns.map((column) => row[column] ?? null));
  return section(printable(`Routing (${module})`), [columns, ...rows], 'nothing to show yet');
}

function packets({ local }: Snapshot): string[] {
  const words = (name: string): string => name.replace(/[A-Z]/g, ' $&').replace(/[-_]/g, ' ').toLowerCase();
  const rows = Object.entries(local.counters).flatMap(([name, amount]) => (amount > 0 ? [[words(name), amount]] : []));
  return rows.length === 0 ? [] : ['Counters', indent(table(rows))];
}

function warnings({ warnings: all, self }: Snapshot): string[] {
  if (all.length === 0) return ['No warnings.'];
  const isOwn = ({ node }: Warning): number => Number(node === null || node === self);
  const shown = all.toSorted((a, b) => isOwn(b) - isOwn(a)).slice(0, MOST_ROWS);
  const lines = shown.flatMap(({ code, message }, at) => {
    const cure = shown[at + 1]?.code === code ? undefined : CURES[code];
    return [`! ${printable(message)}`, ...(cure ? [`  ${cure}`] : [])];
  });
  return ['Warnings', indent([...lines, ...more(all.length)].join('\n'))];
}

/** The first row names the columns. */
function section(title: string, rows: Row[], ifEmpty: string): string[] {
  if (rows.length === 1) return [`${title}: ${ifEmpty}`];
  return [title, indent([table(rows.slice(0, MOST_ROWS + 1)), ...more(rows.length - 1)].join('\n'))];
}

function more(total: number): string[] {
  return total > MOST_ROWS ? [`and ${total - MOST_ROWS} more; --json lists all`] : [];
}

function indent(text: string): string {
  return text.replace(/^/gm, '  ');
}

function size(bytes: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), 4);
  return `${(bytes / 1000 ** power).toFixed(power > 0 ? 1 : 0)} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

function duration(seconds: number): string {
  const units = [
    [86_400, 'day'],
    [3600, 'hour'],
    [60, 'minute'],
  ] as const;
  const [length, unit] = units.find(([each]) => seconds >= 2 * each) ?? [1, 'second'];
  return count(Math.floor(seconds / length), unit);
}
