import type { NodeView } from '../../../agent/topology/snapshot.js';
import { hostOf } from '../../../modules/ipv4.js';
import { speedOf } from '../../model/bottleneck.js';
import { isCutOff } from '../../model/internet.js';
import { nextHopOf, type Mesh } from '../../model/mesh.js';
import { causeText, count, strengthText } from '../../model/words.js';
import { h, patch, type Child } from '../dom.js';
import { badge, channelTag, LINK_TONES, nodeButton, stateBadge } from './parts.js';
import type { Scene, View } from './scene.js';
import { duration, speedText } from './units.js';

/** Rows shown at first, and added by each "Show more"; a thousand at once make a phone crawl. */
const PAGE = 100;

interface Column {
  title: string;
  /** Left out on a phone. */
  wide?: boolean;
  /** Null sorts last either way. */
  key(node: NodeView, mesh: Mesh): string | number | null;
  cell(node: NodeView, mesh: Mesh): Child;
}

function nextName(node: NodeView, mesh: Mesh): string | null {
  const hop = nextHopOf(node);
  return hop && mesh.nameOf(hop.node);
}

const COLUMNS: Column[] = [
  { title: 'Name', key: (node) => node.name, cell: (node, mesh) => nodeButton(mesh, node.id) },
  {
    title: 'State',
    key: (node) => (!node.online ? 0 : isCutOff(node) ? 1 : node.gateway ? 2 : 3),
    cell: (node) => [stateBadge(node), causeText(node) && h('small', { class: 'cause' }, causeText(node))],
  },
  { title: 'Hops', key: (node, mesh) => mesh.hopsOf(node), cell: (node, mesh) => mesh.hopsOf(node) },
  {
    title: 'Uplink',
    wide: true,
    key: nextName,
    cell: nextName,
  },
  {
    title: 'Channel',
    wide: true,
    key: (node, mesh) => mesh.nextLinkOf(node)?.channel ?? null,
    cell(node, mesh) {
      const link = mesh.nextLinkOf(node);
      return link && channelTag(link);
    },
  },
  {
    title: 'Signal',
    key: (node, mesh) => mesh.nextLinkOf(node)?.signal ?? null,
    cell(node, mesh) {
      const link = mesh.nextLinkOf(node);
      const signal = link && strengthText(link);
      return !link || link.state === 'up' ? signal : badge(LINK_TONES[link.state], `${link.state} ${signal ?? ''}`);
    },
  },
  {
    title: 'Estimated speed',
    wide: true,
    key: (node, mesh) => speedOf(mesh.nextLinkOf(node)),
    cell: (node, mesh) => speedText(mesh.nextLinkOf(node)),
  },
  { title: 'Address', wide: true, key: (node) => node.address, cell: ({ address }) => address && hostOf(address) },
  {
    title: 'Uptime',
    wide: true,
    key: (node) => node.uptime,
    cell: ({ uptime }) => (uptime === null ? null : duration(uptime)),
  },
];

const collator = new Intl.Collator(undefined, { numeric: true });

export function createNodeTable(): View {
  const element = h('div');
  // Lost nodes, those without Internet and gateways come first.
  let [sortBy, direction, limit] = [COLUMNS[1], 1, PAGE];
  let last: Scene;

  const sorted = (nodes: NodeView[], mesh: Mesh): NodeView[] => {
    const keyed = nodes.map((node) => ({ node, key: sortBy.key(node, mesh) }));
    keyed.sort(({ key: a }, { key: b }) => {
      if (a === null || b === null) return Number(a === null) - Number(b === null);
      return direction * (typeof a === 'number' ? a - Number(b) : collator.compare(a, String(b)));
    });
    return keyed.map(({ node }) => node);
  };
  const heading = (column: Column, index: number): Child => {
    const order = column === sortBy && (direction > 0 ? 'ascending' : 'descending');
    const button = h('button', { 'data-sort': index }, column.title);
    return h('th', { scope: 'col', class: column.wide && 'wide', 'aria-sort': order }, button);
  };
  const show = (scene: Scene): void => {
    const { mesh, found } = (last = scene);
    const nodes = sorted(found ?? mesh.nodes, mesh);
    const rows = nodes.slice(0, limit).map((node) => {
      const cells = COLUMNS.map((column) => h('td', { class: column.wide && 'wide' }, column.cell(node, mesh) ?? '–'));
      return h('tr', { 'aria-current': node === scene.node && 'true' }, cells);
    });
    const more = nodes.length > limit && h('button', { class: 'button', 'data-more': true }, 'Show more');
    patch(
      element,
      h('table', { class: 'list' }, h('thead', {}, h('tr', {}, COLUMNS.map(heading))), h('tbody', {}, rows)),
      h('p', { class: 'empty' }, `${rows.length} of ${count(nodes.length, found ? 'matching node' : 'node')} `, more),
    );
  };

  element.addEventListener('click', ({ target }) => {
    const { sort, more } = (target as HTMLElement).dataset;
    if (sort !== undefined) [sortBy, direction] = [COLUMNS[+sort], COLUMNS[+sort] === sortBy ? -direction : 1];
    else if (more !== undefined) limit += PAGE;
    else return;
    show(last);
  });
  return { element, show };
}
