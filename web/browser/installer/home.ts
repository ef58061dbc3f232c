import type { NodeState, PageState } from '../../installer/types.js';
import { h, patch, type Child } from '../dom.js';
import { card, type View } from './parts.js';
import { said, t } from './words.js';

export function homeView(): View {
  const element = h('div');
  const update = ({ node, door }: PageState): void =>
    patch(element, node ? describe(node, door.wireless) : card(h('p', {}, t('The node is starting…'))));
  return { element, update };
}

function describe({ gateway, invites, online, cause, uplink, neighbours }: NodeState, overWifi: boolean): Child {
  const way = uplink ? t('It reaches the Internet through {0}.', uplink) : gateway && t('It is a gateway.');
  const rows = neighbours.map(({ name, radio, signal, steady }) =>
    h(
      'li',
      {},
      h('b', {}, steady ? name : t('{0} (not steady yet)', name)),
      h('span', { class: 'soft' }, radio, signal !== null && `, ${signal} dBm`),
    ),
  );
  return [
    card(
      h('h2', { class: `verdict ${online ? 'good' : 'bad'}`, role: 'status' }, online ? t('Online') : t('No Internet')),
      h('p', {}, online ? way : cause && `${said(cause)}.`),
    ),
    card(
      h('h2', {}, t('Neighbours')),
      rows.length > 0
        ? h('ul', { class: 'rows' }, rows)
        : h('p', {}, t('No other node answers now. Aim the antennas; if that does not help, ask the doctor.')),
    ),
    !overWifi && h('a', { class: 'button wide', href: 'network' }, t('See the whole network')),
    invites && h('a', { class: 'button wide', href: '#invite' }, t('Add another node')),
  ];
}
