import { Counter, Gauge, Registry } from 'prom-client';
import type { LinkView, NodeView, Snapshot, RadioView } from '../../agent/topology/snapshot.js';
import { clientsOf } from '../model/clients.js';
import type { Node } from '../model/internet.js';
import { Mesh } from '../model/mesh.js';
import { visible } from '../model/text.js';

type Labels = Record<string, string | number | null>;
/** A null value leaves the series out. */
type Sample = readonly [Labels, number | boolean | null];
type Family = readonly [name: string, help: string, samples: Sample[]];

/** The text exposition format. Names that end in `_total` are counters, and the rest are gauges. */
export function toPrometheus(snapshot: Snapshot): Promise<string> {
  const mesh = new Mesh(snapshot);
  const registry = new Registry();
  for (const [name, help, samples] of [ofNodes, ofRadios, ofLinks, ofSelf, ofWifi].flatMap((of) => of(mesh))) {
    const known = samples.filter(([, value]) => value !== null);
    if (known.length === 0) continue;
    const options = { name: `rooftop_${name}`, help, labelNames: Object.keys(known[0][0]), registers: [registry] };
    const metric = name.endsWith('_total') ? new Counter(options) : new Gauge(options);
    for (const [labels, value] of known) {
      const text = Object.fromEntries(Object.entries(labels).map(([key, word]) => [key, visible(String(word ?? ''))]));
      if (metric instanceof Gauge) metric.set(text, Number(value));
      else metric.inc(text, Number(value));
    }
  }
  return registry.metrics();
}

function nodeLabels(node: NodeView): Labels {
  return { node: node.name, id: node.id };
}

function ofNodes(mesh: Mesh): Family[] {
  const { nodes } = mesh;
  const each = (value: (node: Node) => Sample[1]): Sample[] => nodes.map((node) => [nodeLabels(node), value(node)]);
  const info = nodes.map((node): Sample => {
    return [{ ...nodeLabels(node), software: node.software, address: node.address, role: node.role }, 1];
  });
  const faults = nodes.flatMap(({ internet: { cause }, ...node }): Sample[] => {
    return cause ? [[{ ...nodeLabels(node), cause: cause.code, at: cause.node && mesh.nameOf(cause.node) }, 1]] : [];
  });
  return [
    ['node_info', 'What a node says about itself.', info],
    ['node_up', 'Whether the node can be reached.', each((node) => node.online)],
    ['node_internet_up', 'Whether the node, and so its house, has Internet.', each((node) => node.internet.online)],
    ['node_internet_measured', 'Whether the node itself has checked that.', each((node) => node.internet.measured)],
    ['node_internet_fault', 'Why a node has no Internet, and at which node the fault is.', faults],
    ['node_uptime_seconds', 'Time since its agent started.', each((node) => node.uptime)],
    ['node_hops', 'Hops to its gateway; absent without a route.', each((node) => mesh.hopsOf(node))],
    ['node_settings_serial', 'The network-wide settings that it has applied.', each((node) => node.settingsSerial)],
    [
      'gateway_upstream_up',
      "Whether a gateway's way to the Internet works.",
      each((node) => (node.gateway ? node.online && node.upstream : null)),
    ],
  ];
}

function ofRadios({ nodes }: Mesh): Family[] {
  const radios = nodes
    .filter((node) => node.online)
    .flatMap((node) => node.radios.map((radio) => ({ radio, labels: { ...nodeLabels(node), radio: radio.name } })));
  const busy = radios.flatMap(({ radio, labels }) => {
    return radio.busy.map(({ channel, share }): Sample => [{ ...labels, channel }, share]);
  });
  const each = (read: (radio: RadioView) => number | null | undefined): Sample[] =>
    radios.map(({ radio, labels }) => [labels, read(radio) ?? null]);
  return [
    ['radio_channel', 'The channel that a radio is on.', each(({ channel }) => channel)],
    ['radio_width_hertz', 'The width of its cell.', each(({ width }) => width && width * 1e6)],
    ['radio_power_dbm', 'The power that it sends with.', each(({ power }) => power)],
    ['radio_power_limit_dbm', 'The most that it may send with there.', each(({ limit }) => limit?.power)],
    [
      'radio_rts',
      'Whether it asks to send before long frames.',
      each(({ rts }) => (rts === undefined ? null : Number(rts))),
    ],
    ['radio_foreign_busy_ratio', 'The share of airtime that foreign networks take.', busy],
  ];
}

function ofLinks(mesh: Mesh): Family[] {
  // The ends are sorted, and the channel is a label of `link_info` alone, so that a series outlives a new plan.
  const labelsOf = (link: LinkView): Labels => {
    const [a, b] = link.a.node < link.b.node ? [link.a, link.b] : [link.b, link.a];
    const names = { a: mesh.nameOf(a.node), b: mesh.nameOf(b.node) };
    return { ...names, a_id: a.node, b_id: b.node, a_radio: a.radio, b_radio: b.radio };
  };
  const each = (value: (link: LinkView) => Sample[1]): Sample[] =>
    mesh.links.map((link) => [labelsOf(link), value(link)]);
  const info = mesh.links.map((link): Sample => {
    return [{ ...labelsOf(link), cell: link.cell, channel: link.channel, role: link.role, state: link.state }, 1];
  });
  const bytesPerSecond = ({ rate }: LinkView): number | null => rate && Math.round((rate * 1e6) / 8);
  return [
    ['link_info', 'The cell, channel, role and state of a link.', info],
    ['link_up', 'Whether the link is up, even if poorly.', each((link) => link.state !== 'down')],
    ['link_signal_dbm', 'Mean signal.', each((link) => link.signal)],
    ['link_delivery_ratio', 'The share of hellos that arrive in the worse direction.', each((link) => link.delivery)],
    ['link_rate_bytes_per_second', 'The rate to expect, after loss.', each(bytesPerSecond)],
    [
      'link_round_trip_seconds',
      'The round trip through a tunnel.',
      each(({ tunnel }) => (tunnel ? tunnel.roundTrip / 1000 : null)),
    ],
  ];
}

function own(value: number | null | undefined): Sample[] {
  return [[{}, value ?? null]];
}

function ofSelf(mesh: Mesh): Family[] {
  const { self, domain, planner, warnings, local } = mesh.snapshot;
  const info = { node: mesh.nameOf(self), id: self, domain, planner: planner && mesh.nameOf(planner) };
  const codes = [...new Set(warnings.map(({ code }) => code))];
  const bytes = (way: 'received' | 'sent'): Sample[] => local.traffic.map((row) => [{ radio: row.radio }, row[way]]);
  return [
    ['agent_info', 'The node whose view this is.', [[info, 1]]],
    ['agent_connected', 'Whether this node has joined the mesh.', [[{}, local.state === 'connected']]],
    [
      'agent_events_total',
      "The agent's own counters.",
      Object.entries(local.counters).map(([counter, value]) => [{ counter }, value]),
    ],
    [
      'warnings',
      'Warnings that stand now.',
      codes.map((code) => [{ code }, warnings.filter((warning) => warning.code === code).length]),
    ],
    ['interface_received_bytes_total', 'Bytes in through a mesh interface of this node.', bytes('received')],
    ['interface_sent_bytes_total', 'Bytes out through a mesh interface of this node.', bytes('sent')],
    ['lan_downloaded_bytes_total', "Bytes to this node's house.", own(local.lan?.downloaded)],
    ['lan_uploaded_bytes_total', "Bytes from this node's house.", own(local.lan?.uploaded)],
    ['lan_clients', 'Devices that hold a lease from this node.', own(local.lan?.clients)],
    ['line_downloaded_bytes_total', "Bytes in through this gateway's line.", own(local.line?.downloaded)],
    ['line_uploaded_bytes_total', "Bytes out through this gateway's line.", own(local.line?.uploaded)],
    [
      'gateway_latency_seconds',
      'The round trip from this node to its gateway.',
      own(local.latency && local.latency / 1000),
    ],
  ];
}

function ofWifi({ snapshot: { local } }: Mesh): Family[] {
  const radios = local.wifi?.radios ?? [];
  const clients = radios.flatMap(({ name: radio, house, guests }): Sample[] => [
    [{ radio, network: 'house' }, house],
    [{ radio, network: 'public' }, guests],
  ]);
  return [
    ['clients', 'All devices at this node, each counted once.', own(clientsOf(local)?.total)],
    ['wifi_clients', 'Devices on an access radio of this node.', clients],
    ['wifi_up', 'Whether that radio is on the air.', radios.map(({ name, onAir }) => [{ radio: name }, onAir])],
    ['wifi_channel', 'The channel that it is on.', radios.map(({ name, channel }) => [{ radio: name }, channel])],
    ['guests_admitted', 'Devices that the splash page has let through.', own(local.guests?.admitted)],
    ['guests_downloaded_bytes_total', "Bytes to this node's guests.", own(local.guests?.downloaded)],
    ['guests_uploaded_bytes_total', "Bytes from this node's guests.", own(local.guests?.uploaded)],
  ];
}
