// The side panel for a node or a link.
import { latLng } from 'leaflet';
import type { LinkView, NodeView, RadioView } from '../../../agent/topology/snapshot.js';
import { hostOf } from '../../../modules/ipv4.js';
import { clientsOf } from '../../model/clients.js';
import { endsFrom, nextHopOf, type LinkEnd, type Mesh } from '../../model/mesh.js';
import {
  causeText,
  channelText,
  count,
  phrase,
  powerText,
  radioUse,
  signalText,
  strengthText,
} from '../../model/words.js';
import { h, type Child } from '../dom.js';
import { deviceFacts } from './devices.js';
import { warningList } from './notices.js';
import * as parts from './parts.js';
import { bytesText, distanceText, duration, percent, speedText } from './units.js';

const { badge, facts, linkButton, nodeButton, section } = parts;

/** `why` is the explanation, or null if the page has none; `action` stands beside the badges. */
export function nodeDetails(mesh: Mesh, node: NodeView, why: string[] | null, action: Child): Child {
  const { self, planner, local } = mesh.snapshot;
  const clients = node.id === self && clientsOf(local);
  const warnings = mesh.snapshot.warnings.filter((warning) => warning.node === node.id);
  const badges = [node.id === self && badge('plain', 'this node'), node.id === planner && badge('plain', 'planner')];
  const reasons = why && h('div', { class: 'why' }, folded(why));
  return [
    parts.panelHeading(node.name),
    h('p', { class: 'spread' }, h('span', { class: 'chips' }, parts.stateBadge(node), badges), action),
    h('p', { class: 'cause', hidden: !causeText(node) }, `No Internet: ${causeText(node)}.`),
    h('p', { hidden: !node.description }, node.description),
    h('div', {}, warnings.length > 0 && warningList(mesh, warnings)),
    section(node.online ? 'Route to the gateway' : 'Last known route', route(mesh, node)),
    section('Radios', ...node.radios.map((radio) => radioCard(mesh, node, radio))),
    clients && section(count(clients.total, 'device'), deviceFacts(clients, local)),
    reasons && section('Why this link', reasons),
    section('About', about(node, mesh.snapshot.identity?.enforced)),
    node.id === self && neighbours(mesh),
  ];
}

/** An explanation is long, so each line that has indented lines under it becomes a fold. */
function folded(lines: string[]): Child {
  const groups: string[][] = [];
  for (const line of lines) {
    if (/^\s/.test(line) && groups.length > 0) groups[groups.length - 1].push(line.trim());
    else groups.push([line]);
  }
  return groups.map(([first, ...rest]) => {
    if (rest.length === 0) return h('p', {}, first);
    return h('details', {}, h('summary', {}, first.replace(/:$/, '')), ...rest.map((line) => h('p', {}, line)));
  });
}

function about(node: NodeView, hasIdentity = false): Child {
  const identity = hasIdentity ? node.identity : null;
  return facts({
    Address: node.address && hostOf(node.address),
    LAN: node.lan,
    Role: node.role,
    Position: node.location && `${node.location.lat.toFixed(5)}, ${node.location.lon.toFixed(5)}`,
    Uptime: node.uptime !== null && duration(node.uptime),
    Software: node.software,
    Modules: Object.values(node.modules).join(', '),
    Id: node.id,
    Fingerprint: identity?.fingerprint,
    'May be':
      identity && (phrase(identity.gateway && 'gateway', identity.planner && 'planner') || 'a house or relay only'),
  });
}

function quality(link: LinkView): string {
  return phrase(link.state !== 'up' && link.state, strengthText(link), speedText(link)) || link.state;
}

function route(mesh: Mesh, start: NodeView): Child {
  if (!nextHopOf(start)) return h('p', { class: 'soft' }, start.gateway ? 'It is a gateway.' : 'It has no way out.');
  const hops = mesh.routeOf(start).map((node) => {
    const link = mesh.nextLinkOf(node);
    const words = link && linkButton(link, phrase(channelText(link), quality(link)));
    const hop =
      nextHopOf(node) && h('div', { class: 'hop', style: parts.colourOf(link ?? undefined) }, words ?? 'no link');
    return h('li', {}, nodeButton(mesh, node.id), ' ', (node.gateway || !node.online) && parts.stateBadge(node), hop);
  });
  return h('ol', { class: 'route' }, hops);
}

function radioCard(mesh: Mesh, node: NodeView, radio: RadioView): Child {
  const peers = mesh.linksOf(node.id).flatMap((link) => {
    const [near, far] = endsFrom(link, node.id);
    if (near.radio !== radio.name) return [];
    const role = link.role === 'uplink' && near === link.b ? 'downlink' : link.role;
    return h('p', { class: 'peer spread' }, nodeButton(mesh, far.node), linkButton(link, phrase(role, quality(link))));
  });
  const { self, local } = mesh.snapshot;
  const traffic = node.id === self ? local.traffic.find((row) => row.radio === radio.name) : undefined;
  const title = h(
    'span',
    { title: radio.mac },
    h('b', {}, radio.name),
    ' ',
    (radio.checking || radio.state !== 'planned') && badge('plain', radioUse(radio)),
  );
  return h(
    'div',
    { class: 'radio card' },
    h('p', { class: 'spread' }, title, (radio.channel !== null || radio.mode === 'wired') && parts.channelTag(radio)),
    h('p', { class: 'soft' }, phrase(radio.cell, radio.address, radio.cost !== null && `cost ${radio.cost}`)),
    radio.limit && h('p', { class: 'soft' }, phrase(powerText(radio), radio.limit.rule)),
    traffic && h('p', { class: 'soft' }, `${bytesText(traffic.received)} in, ${bytesText(traffic.sent)} out`),
    peers,
  );
}

function neighbours(mesh: Mesh): Child {
  const heard = mesh.snapshot.local.neighbours.map(({ node, name, radio, state, signal, deliveryIn, deliveryOut }) => {
    const hellos = `${percent(deliveryIn)} in, ${percent(deliveryOut)} out`;
    const words = h('span', { class: 'soft' }, phrase(radio, state !== 'up' && state, signalText(signal), hellos));
    return h('p', { class: 'spread' }, nodeButton(mesh, node, name ?? node), words);
  });
  return section(count(heard.length, 'neighbour'), heard);
}

export function linkDetails(mesh: Mesh, link: LinkView): Child {
  const end = (at: LinkEnd): Child => [nodeButton(mesh, at.node), ` ${phrase(at.radio, mesh.radio(at)?.address)}`];
  const [from, to] = [link.a, link.b].map(({ node }) => mesh.node(node)?.location);
  const badges = [link.role, link.multipoint ? 'multipoint' : 'point-to-point'].map((word) => badge('plain', word));
  return [
    parts.panelHeading(`${mesh.nameOf(link.a.node)} – ${mesh.nameOf(link.b.node)}`),
    h('p', { class: 'chips' }, badge(parts.LINK_TONES[link.state], link.state), badges),
    section(
      'Link',
      facts({
        From: end(link.a),
        To: end(link.b),
        Cell: link.cell,
        Channel: parts.channelTag(link),
        Signal: signalText(link.signal),
        'Round trip': link.tunnel && strengthText(link),
        'Hellos arriving': percent(link.delivery),
        'Estimated speed, alone': speedText(link),
        Length: from && to && distanceText(latLng(from.lat, from.lon).distanceTo([to.lat, to.lon])),
      }),
    ),
  ];
}
