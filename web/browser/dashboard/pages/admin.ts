import type { MailConfig, NetworkSummary } from '../../../dashboard/types.js';
import { h } from '../../dom.js';
import { get, send } from '../api.js';
import { field, form, input, numberOf, row, select } from '../forms.js';
import { panel, sheet } from '../parts.js';
import { hrefOf, type Page, type Shell } from '../route.js';
import { adminPanels } from './members.js';
import { addNetworkForm, editNetworkForm, importForm } from './network-forms.js';
import { usersView } from './users.js';

export function adminPage(shell: Shell, network: NetworkSummary | undefined): Page {
  const mail = h('div');
  const users = usersView();
  const add = h('a', { class: 'button', href: hrefOf({ page: 'add', network: network?.id }) }, '+ Add a network');
  const members = network && adminPanels(network.id);
  const thisNetwork = network && [
    panel('This network', editNetworkForm(shell, network)),
    members?.panels,
    panel(
      'Export',
      h(
        'p',
        { class: 'soft' },
        "One file with its records, history and alerts. It holds owners' details, so keep it private.",
      ),
      h('a', { class: 'button', href: `api/networks/${network.id}/export`, download: true }, 'Download export'),
    ),
  ];
  const shared = h('div', { class: 'stack' }, panel('Mail server', mail), panel('Users', users.element));
  return {
    element: sheet(
      'Admin',
      add,
      h('div', { class: 'halves' }, thisNetwork && h('div', { class: 'stack' }, thisNetwork), shared),
    ),
    async refresh() {
      await members?.refresh();
      if (mail.firstChild) return;
      const [config] = await Promise.all([get<MailConfig | null>('mail'), users.refresh()]);
      mail.replaceChildren(mailForm(config));
    },
  };
}

export function addPage(shell: Shell): Page {
  const panels = [panel('Follow a network', addNetworkForm(shell)), panel('Or import one', importForm(shell))];
  return { element: sheet('Add a network', null, h('div', { class: 'halves' }, panels)) };
}

function mailForm(config: MailConfig | null): HTMLElement {
  const host = input(config?.host, { required: true });
  const port = input(config?.port ?? 587, { type: 'number', min: 1, max: 65_535, required: true });
  const security = select({ starttls: 'STARTTLS', tls: 'TLS', none: 'None' }, config?.security ?? 'starttls');
  const from = input(config?.from, { required: true });
  const user = input(config?.user);
  const password = input('', {
    type: 'password',
    autocomplete: 'new-password',
    placeholder: config?.user && 'unchanged',
  });
  const Save = async (): Promise<string> => {
    await send('PUT', 'mail', {
      host: host.value,
      port: numberOf(port),
      security: security.value,
      from: from.value,
      user: user.value,
      password: password.value || undefined,
    });
    return 'Saved';
  };
  return form(
    { Save },
    row(field('Host', host), field('Port', port)),
    row(field('Send from', from), field('Encryption', security)),
    row(field('Mail user', user), field('Mail password', password)),
  );
}
