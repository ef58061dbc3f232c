// The frame around the pages: it opens the one that the URL names, and keeps it fresh.
import { messageOf } from '../../../text/input-error.js';
import type { NetworkSummary, SessionInfo } from '../../dashboard/types.js';
import { visible } from '../../model/text.js';
import { h, patch } from '../dom.js';
import { get } from './api.js';
import { accountPage, brand } from './pages/account.js';
import { addPage, adminPage } from './pages/admin.js';
import { alertsPage } from './pages/alerts.js';
import { nodesPage } from './pages/nodes.js';
import { outagesPage } from './pages/outages.js';
import { settingsPage } from './pages/settings.js';
import { updatesPage } from './pages/updates.js';
import { usagePage } from './pages/usage.js';
import { blank, networkState } from './parts.js';
import { currentRoute, hrefOf, type Page, type Shell } from './route.js';

const REFRESH_MS = 5000;
/** Until a network has first answered, the reader is watching for it. */
const CONNECTING_REFRESH_MS = 500;

type NetworkPage = (shell: Shell, network: NetworkSummary) => Page;

/** The map and chart libraries are slow to set up, so only the pages that draw with them do it. */
const loadOverview = async (): Promise<NetworkPage> => (await import('./pages/overview.js')).overviewPage;
const NETWORK_PAGES = new Map<string, () => NetworkPage | Promise<NetworkPage>>([
  ['overview', loadOverview],
  ['nodes', () => nodesPage],
  ['node', async () => (await import('./pages/node.js')).nodePage],
  ['history', async () => (await import('./pages/history.js')).historyPage],
  ['outages', () => outagesPage],
  ['usage', () => usagePage],
  ['alerts', () => alertsPage],
  ['settings', () => settingsPage],
  ['updates', () => updatesPage],
]);
const TABS = {
  overview: 'Mesh',
  nodes: 'Records',
  history: 'History',
  alerts: 'Alerts',
  settings: 'Settings',
  updates: 'Updates',
  admin: 'Admin',
};

export function startShell(session: SessionInfo, networks: NetworkSummary[]): void {
  const shell: Shell = { session, networks, reopen: () => refresh(true) };
  const picker = h('select', { 'aria-label': 'Network' });
  const [tabs, pulse, main] = [h('nav', { 'aria-label': 'Pages' }), h('span'), h('main', { tabindex: -1 })];
  const account = h('a', { class: 'account' }, session.name);
  const trouble = h('p', { class: 'notice bad', role: 'alert' });
  document.body.append(h('header', { class: 'top' }, brand(), picker, tabs, pulse, account), trouble, main);
  let open: { key: string; page: Page } | undefined;
  let timer: number | undefined;

  function frame(page: string, network: NetworkSummary | undefined): void {
    const shown = Object.entries(TABS).filter(([name]) => (name === 'admin' ? session.role === 'admin' : network));
    const current = { node: 'nodes', outages: 'history', usage: 'history', add: 'admin' }[page] ?? page;
    const tab = ([name, title]: [string, string]): HTMLElement =>
      h('a', { href: hrefOf({ page: name, network: network?.id }), 'aria-current': name === current && 'page' }, title);
    patch(tabs, shown.map(tab));
    patch(
      picker,
      shell.networks.map(({ id, name }) => h('option', { value: id }, name)),
    );
    picker.value = String(network?.id);
    picker.hidden = !network;
    picker.onchange = () => (location.hash = hrefOf({ page: current, network: picker.value }));
    patch(pulse, network && networkState(network));
    account.href = hrefOf({ page: 'account', network: network?.id });
    const title = shown.find(([name]) => name === current)?.[1];
    document.title = visible([title, network?.name, 'Rooftop'].filter(Boolean).join(' · '));
  }

  async function refresh(afresh = false, known?: NetworkSummary[]): Promise<void> {
    let network: NetworkSummary | undefined;
    try {
      shell.networks = known ?? (await get<NetworkSummary[]>('networks'));
      const { page = 'overview', network: wanted, node } = currentRoute();
      network = shell.networks.find(({ id }) => String(id) === wanted) ?? shell.networks[0];
      frame(page, network);
      const key = [page, network?.id, page === 'node' && node].join();
      if (afresh || key !== open?.key) {
        const fresh = await pageFor(shell, page, network);
        open?.page.destroy?.();
        const hadFocus = main.contains(document.activeElement);
        open = { key, page: fresh };
        main.replaceChildren(open.page.element);
        if (hadFocus) main.focus();
        scrollTo(0, 0);
      }
      await open.page.refresh?.();
      main.dataset.shown = location.hash;
      patch(trouble);
    } catch (error) {
      patch(trouble, messageOf(error));
      patch(pulse);
    }
    clearTimeout(timer);
    timer = setTimeout(
      () => document.hidden || refresh(),
      network?.state === 'waiting' ? CONNECTING_REFRESH_MS : REFRESH_MS,
    );
  }

  addEventListener('hashchange', () => void refresh());
  addEventListener('visibilitychange', () => document.hidden || refresh());
  void refresh(true, networks);
}

async function pageFor(shell: Shell, name: string, network: NetworkSummary | undefined): Promise<Page> {
  const admin = shell.session.role === 'admin';
  if (name === 'account') return accountPage(shell);
  if (admin && name === 'admin') return adminPage(shell, network);
  if (admin && (name === 'add' || !network)) return addPage(shell);
  if (!network) return { element: blank('No network is followed yet. An administrator can add one.') };
  return (await (NETWORK_PAGES.get(name) ?? loadOverview)())(shell, network);
}
