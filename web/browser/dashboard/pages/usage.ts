import type { ClientReport, HouseUsage, NetworkSummary, Usage } from '../../../dashboard/types.js';
import { count } from '../../../model/words.js';
import { h, patch, type Child } from '../../dom.js';
import { table } from '../../mesh/parts.js';
import { bytesText, percent } from '../../mesh/units.js';
import { get } from '../api.js';
import { blank, nodeLink, panel, sheet } from '../parts.js';
import { currentRoute, hrefOf, type Page, type Shell } from '../route.js';

const BUSIEST_SHOWN = 8;
const NOTHING = 'Nothing was counted. A house is read if it is inside the mesh range, and runs this release.';

export function usagePage(_shell: Shell, { id: network }: NetworkSummary): Page {
  const content = h('div', { class: 'halves' });
  const ranking = (houses: HouseUsage[]): Child => {
    const total = houses.reduce((sum, house) => sum + house.downloaded + house.uploaded, 0);
    const rows = houses.map(({ id, name, downloaded, uploaded }) => [
      nodeLink(network, id, name),
      ...[downloaded, uploaded].map(bytesText),
      percent((downloaded + uploaded) / (total || 1)),
    ]);
    return rows.length > 0 ? table(['House', 'Down', 'Up', 'Share'], rows) : blank(NOTHING);
  };
  return {
    element: sheet('Usage', h('span', { class: 'soft' }, 'Counted at each house. Months are in UTC.'), content),
    async refresh() {
      const { month } = currentRoute();
      const [usage, clients] = await Promise.all([
        get<Usage>(`networks/${network}/usage${month ? `?month=${encodeURIComponent(month)}` : ''}`),
        get<ClientReport>(`networks/${network}/clients`),
      ]);
      const months = usage.months.map(({ month, downloaded, uploaded }) => [
        h('a', { href: hrefOf({ page: 'usage', network, month }) }, monthName(month)),
        ...[downloaded, uploaded].map(bytesText),
      ]);
      const totals = months.length > 0 && panel('Monthly totals', table(['Month', 'Down', 'Up'], months));
      patch(
        content,
        panel(monthName(usage.month), ranking(usage.houses)),
        h(
          'div',
          { class: 'stack' },
          devicesNow(network, clients),
          totals,
          panel('Last 24 hours', ranking(usage.lastDay)),
        ),
      );
    },
  };
}

function devicesNow(network: number, { total, nodes }: ClientReport): Child {
  const counts = ({ house, guests, wifi }: ClientReport['total']): number[] => [house, guests, wifi];
  const rows = [
    [h('b', {}, count(nodes.length, 'node')), ...counts(total).map((sum) => h('b', {}, sum))],
    ...nodes.slice(0, BUSIEST_SHOWN).map(({ id, name, clients }) => [nodeLink(network, id, name), ...counts(clients)]),
  ];
  return (
    nodes.length > 0 && panel(`${count(total.total, 'device')} now`, table(['At', 'House', 'Guests', 'On Wi-Fi'], rows))
  );
}

function monthName(month: string): string {
  return new Date(`${month}-01T00:00Z`).toLocaleDateString('en-GB', {
    month: 'long',
    year: 'numeric',
    timeZone: 'UTC',
  });
}
