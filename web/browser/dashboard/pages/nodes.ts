// Every node that has ever been seen, with its record.
import type { NetworkSummary, NodeRecord } from '../../../dashboard/types.js';
import { count } from '../../../model/words.js';
import { h, patch, type Child } from '../../dom.js';
import { get } from '../api.js';
import { input } from '../forms.js';
import { availability, blank, nodeLink, nodeState, sheet } from '../parts.js';
import type { Page, Shell } from '../route.js';

interface Column {
  title: string;
  /** Left out on a phone. */
  wide?: boolean;
  cell(node: NodeRecord): Child;
  order(node: NodeRecord): string | number;
}

const twoLines = (first: Child, second?: string): Child => [first, second && h('small', {}, second)];

const COLUMNS: Column[] = [
  {
    title: 'Node',
    cell: (node) => twoLines(nodeLink(node.network, node.id, node.name), node.label),
    order: (node) => node.name,
  },
  {
    title: 'State',
    cell: (node) => twoLines(nodeState(node), node.cause ?? ''),
    order: (node) => (node.retired || node.revoked ? 3 : !node.internet ? 0 : node.gateway ? 1 : 2),
  },
  { title: 'Place', wide: true, cell: (node) => node.place, order: (node) => node.place },
  { title: 'Owner', wide: true, cell: (node) => twoLines(node.owner, node.contact), order: (node) => node.owner ?? '' },
  { title: 'Last 45 days', cell: availability, order: (node) => node.availability ?? 2 },
];

export function nodesPage({ session }: Shell, network: NetworkSummary): Page {
  const columns = COLUMNS.filter(({ title }) => title !== 'Owner' || session.role === 'admin');
  const search = input('', { type: 'search', placeholder: 'Find a node, place or owner', 'aria-label': 'Find a node' });
  const tally = h('span', { class: 'soft', role: 'status' });
  const list = h('div', { class: 'card records' });
  const collator = new Intl.Collator(undefined, { numeric: true });
  let nodes: NodeRecord[] = [];
  let sort = { column: columns[1], direction: 1 };

  const compare = (one: NodeRecord, other: NodeRecord): number => {
    const [a, b] = [sort.column.order(one), sort.column.order(other)];
    const order = typeof a === 'number' ? a - Number(b) : collator.compare(a, String(b));
    return sort.direction * order || collator.compare(one.name, other.name);
  };
  const heading = (column: Column, index: number): HTMLElement => {
    const sorted = column === sort.column && (sort.direction > 0 ? 'ascending' : 'descending');
    const attributes = { scope: 'col', class: column.wide && 'wide', 'aria-sort': sorted };
    return h('th', attributes, h('button', { value: index }, column.title));
  };
  const render = (): void => {
    const wanted = search.value.trim().toLowerCase();
    const found = nodes.filter(({ name, label, place, owner, contact, id }) =>
      [name, label, place, owner, contact, id].some((text) => text?.toLowerCase().includes(wanted)),
    );
    const cells = (node: NodeRecord): Child =>
      columns.map(({ wide, cell }) => h('td', { class: wide && 'wide' }, cell(node)));
    const rows = found.sort(compare).map((node) => h('tr', {}, cells(node)));
    const table = h(
      'table',
      { class: 'list' },
      h('thead', {}, h('tr', {}, columns.map(heading))),
      h('tbody', {}, rows),
    );
    patch(list, rows.length > 0 ? table : blank(wanted ? 'No node matches.' : 'No node has been seen yet.'));
    const down = found.filter((node) => !node.online && !node.retired && !node.revoked).length;
    patch(tally, count(found.length, 'node'), down > 0 && `, ${down} down`);
  };

  search.addEventListener('input', render);
  list.addEventListener('click', ({ target }) => {
    if (!(target instanceof HTMLButtonElement)) return;
    const column = columns[Number(target.value)];
    sort = { column, direction: column === sort.column ? -sort.direction : 1 };
    render();
  });
  return {
    element: sheet('Node records', [tally, search], list),
    async refresh() {
      nodes = await get<NodeRecord[]>(`nodes?network=${network.id}`);
      render();
    },
  };
}
