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

function describe({ gateway, invites, online, cause, uplink, neighbours, wifi }: NodeState, overWifi: boolean): Child {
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
    wifi && describeWifi(wifi),
    !overWifi && h('a', { class: 'button wide', href: 'network' }, t('See the whole network')),
    invites && h('a', { class: 'button wide', href: '#invite' }, t('Add another node')),
  ];
}

function describeWifi({ name, state, devices }: NonNullable<NodeState['wifi']>): Child {
  const words = {
    on: t('{0} is on the air. Devices on it: {1}.', name, devices),
    off: t('{0} is not on the air. The doctor says why.', name),
    lent: t('{0} starts when you finish the set-up.', name),
  };
  return card(
    h('h2', {}, t('Wi-Fi')),
    h('p', {}, words[state]),
    h('a', { class: 'button wide', href: '#wifi' }, t('Show its QR code')),
  );
}
