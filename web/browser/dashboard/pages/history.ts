// The whole network over time.
import type { NetworkSummary, NodeRecord } from '../../../dashboard/types.js';
import { h, patch } from '../../dom.js';
import { table } from '../../mesh/parts.js';
import { get } from '../api.js';
import { historyCharts, NETWORK_CHARTS } from '../history-charts.js';
import { availability, blank, nodeLink, nodeState, panel, sheet } from '../parts.js';
import { hrefOf, type Page, type Shell } from '../route.js';

const WORST_SHOWN = 8;

export function historyPage(_shell: Shell, { id }: NetworkSummary): Page {
  const history = historyCharts(`networks/${id}`, NETWORK_CHARTS);
  const worst = h('div');
  const showWorst = async (): Promise<void> => {
    const rows = (await get<NodeRecord[]>(`nodes?network=${id}`))
      .filter((node) => !node.retired && (node.availability ?? 1) < 1)
      .sort((one, other) => one.availability! - other.availability!)
      .slice(0, WORST_SHOWN)
      .map((node) => [nodeLink(id, node.id, node.name), nodeState(node), availability(node)]);
    patch(worst, rows.length > 0 ? table(['Node', 'State', 'Last 45 days'], rows) : blank('No node has been down.'));
  };
  const lists = Object.entries({ outages: 'Outages', usage: 'Usage' }).map(([page, title]) =>
    h('a', { class: 'button', href: hrefOf({ page, network: id }) }, title),
  );
  return {
    element: sheet('History', [lists, history.periods], history.charts, panel('Least available', worst)),
    refresh: async () => void (await Promise.all([history.refresh(), showWorst()])),
    destroy: history.destroy,
  };
}
