import { ALERTS_PER_PAGE, type AlertRecord, type NetworkSummary } from '../../../dashboard/types.js';
import { count } from '../../../model/words.js';
import { h, patch, type Child } from '../../dom.js';
import { badge, type Tone } from '../../mesh/parts.js';
import { get } from '../api.js';
import { dateText } from '../format.js';
import { blank, sheet } from '../parts.js';
import { currentRoute, hrefOf, type Page, type Shell } from '../route.js';

const EVENTS: Record<AlertRecord['event'], [Tone, string]> = {
  down: ['bad', '✕ down'],
  up: ['good', '✓ back'],
  'no-internet': ['bad', '✕ Internet'],
  internet: ['good', '✓ Internet'],
  unreachable: ['warn', '? no answer'],
  reachable: ['good', '✓ answers'],
  test: ['plain', 'test'],
};

export function alertsPage(_shell: Shell, { id: network }: NetworkSummary): Page {
  const list = h('div', { class: 'card' });
  const more = h('p');
  const item = (alert: AlertRecord): HTMLElement => {
    const then = hrefOf({ page: 'overview', network, at: alert.time, node: alert.nodes[0]?.id });
    const lines = alert.text.split('\n').map((line) => h('p', {}, line));
    const when = h('a', { href: then, title: 'Show the mesh at that time' }, dateText(alert.time));
    return h(
      'li',
      {},
      badge(...EVENTS[alert.event]),
      h('div', {}, h('b', {}, alert.title), lines, deliveries(alert)),
      when,
    );
  };
  return {
    element: sheet('Alerts', null, list, more),
    async refresh() {
      const { before } = currentRoute();
      const alerts = await get<AlertRecord[]>(`networks/${network}/alerts${before ? `?before=${Number(before)}` : ''}`);
      patch(
        list,
        alerts.length > 0 ? h('ol', { class: 'alerts' }, alerts.map(item)) : blank('No alerts in the last 45 days.'),
      );
      const older = hrefOf({ page: 'alerts', network, before: alerts.at(-1)?.id });
      patch(more, alerts.length === ALERTS_PER_PAGE && h('a', { class: 'button', href: older }, 'Older alerts'));
    },
  };
}

export function deliveryText({
  channel,
  state,
  attempts,
  error,
}: NonNullable<AlertRecord['deliveries']>[number]): string {
  const way = channel === 'email' ? 'E-mail' : 'Webhook';
  if (state === 'sent') return `${way} sent`;
  if (state === 'failed') return `${way} failed: ${error}`;
  return attempts === 0 ? `${way} queued` : `${way} will be tried again, after ${count(attempts, 'attempt')}: ${error}`;
}

function deliveries({ deliveries = [] }: AlertRecord): Child {
  const notes = deliveries.map((each) =>
    h('span', { class: each.state === 'sent' ? 'soft' : 'warn' }, deliveryText(each)),
  );
  return notes.length > 0 && h('small', {}, notes);
}
