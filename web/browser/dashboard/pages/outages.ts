import { OUTAGES_PER_PAGE, type NetworkSummary, type Outage } from '../../../dashboard/types.js';
import { count } from '../../../model/words.js';
import { h, patch, type Child } from '../../dom.js';
import { badge } from '../../mesh/parts.js';
import { get } from '../api.js';
import { dateText, lengthText } from '../format.js';
import { blank, nodeLink, sheet } from '../parts.js';
import { currentRoute, hrefOf, type Page, type Shell } from '../route.js';

/** More houses than this are folded away. */
const IN_THE_OPEN = 12;

export function outagesPage(_shell: Shell, { id: network }: NetworkSummary): Page {
  const [list, more] = [h('div', { class: 'card' }), h('p')];
  const housesOf = ({ houses, end, code }: Outage): Child => {
    if (code === 'unreachable') return h('p', {}, 'The mesh itself may have been working.');
    if (houses.length === 0) return h('p', {}, 'No house lost the Internet.');
    const each = houses.map(({ id, name, seconds, back }, index) => [
      index > 0 && ', ',
      nodeLink(network, id, name),
      ` (${lengthText(seconds)}${back && end === null ? ', now back' : ''})`,
    ]);
    const total = count(houses.length, 'house');
    if (houses.length <= IN_THE_OPEN) return h('p', {}, `${total}: `, each);
    return h('details', {}, h('summary', {}, total), h('p', {}, each));
  };
  const item = (outage: Outage): HTMLElement => {
    const { cause, node, start, end, seconds } = outage;
    const then = hrefOf({ page: 'overview', network, at: start, node: node ?? undefined });
    const lasted = end === null ? `${lengthText(seconds)} so far` : `${lengthText(seconds)}, until ${dateText(end)}`;
    return h(
      'li',
      {},
      end === null ? badge('bad', '✕ goes on') : badge('plain', 'over'),
      h('div', {}, h('b', {}, cause), h('p', {}, lasted), housesOf(outage)),
      h('a', { href: then, title: 'Show the mesh at that time' }, dateText(start)),
    );
  };
  const zone = h('span', { class: 'soft' }, `Times are in ${Intl.DateTimeFormat().resolvedOptions().timeZone}`);
  return {
    element: sheet('Outages', zone, list, more),
    async refresh() {
      const skip = Number(currentRoute().skip ?? 0);
      const outages = await get<Outage[]>(`networks/${network}/outages?skip=${skip}`);
      const items = h('ol', { class: 'alerts' }, outages.map(item));
      patch(list, outages.length > 0 ? items : blank('No outages in the last 45 days.'));
      const older = hrefOf({ page: 'outages', network, skip: skip + OUTAGES_PER_PAGE });
      patch(more, outages.length === OUTAGES_PER_PAGE && h('a', { class: 'button', href: older }, 'Older outages'));
    },
  };
}
