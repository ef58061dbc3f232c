// The installer's pages: the frame, and the view that the URL names.
import { codeIn } from '../../../text/page-name.js';
import type { PageState } from '../../installer/types.js';
import { visible } from '../../model/text.js';
import { h, patch } from '../dom.js';
import { aimView } from './aim/view.js';
import { call, currentState, describeFailure, repeat } from './api.js';
import { doctorView } from './doctor.js';
import { homeView } from './home.js';
import { inviteView } from './invite.js';
import { loginView } from './login.js';
import { button, notice, type Frame, type View } from './parts.js';
import { wifiView } from './wifi.js';
import { draft, wizardView } from './wizard/view.js';
import { LANGUAGES, chooseLanguage, t } from './words.js';
import './installer.css';
import './aim/aim.css';

const POLL_MS = 2000;
const VIEWS = {
  home: homeView,
  aim: aimView,
  doctor: doctorView,
  setup: wizardView,
  invite: inviteView,
  wifi: wifiView,
  login: loginView,
};
type ViewName = keyof typeof VIEWS;

const languages = Object.entries(LANGUAGES).map(([code, { name }]) => h('option', { value: code, lang: code }, name));
const [title, picker, tabs] = [h('span'), h('select', {}, languages), h('nav')];
const [banner, wifi, main] = [h('div'), h('div'), h('main')];
let state: PageState | undefined;
let open: { key: string; view: View; leaving: AbortController } | undefined;
let finished = false;

function wantedTab({ configured }: PageState): ViewName {
  const named = (['aim', 'doctor', 'setup', 'invite', 'wifi'] as const).find((name) => location.hash === `#${name}`);
  return named ?? (configured ? 'home' : 'setup');
}

function show(): void {
  if (!state) return;
  const { configured, admitted, door, node } = state;
  // The wizard's last step comes after the node has been set up.
  if (!configured && location.hash === '') history.replaceState(null, '', '#setup');
  const tab = wantedTab(state);
  const section = tab === 'invite' || tab === 'wifi' ? 'setup' : tab;
  const titles = { ...(configured && { home: t('Status') }), setup: t('Set-up'), aim: t('Aim'), doctor: t('Doctor') };
  const link = ([name, words]: [string, string]): HTMLElement =>
    h('a', { href: `#${name}`, 'aria-current': name === section && 'page' }, words);
  patch(tabs, Object.entries(titles).map(link));
  patch(title, node?.name ?? 'Rooftop');
  document.title = visible(node ? `${node.name} · Rooftop` : 'Rooftop');
  picker.value = document.documentElement.lang;
  picker.ariaLabel = t('Language');
  wifi.hidden = !(node?.lent && admitted);

  const name = !admitted && (section === 'setup' || door.wireless) ? 'login' : tab;
  const key = `${name} ${picker.value}`;
  if (open?.key !== key) {
    open?.leaving.abort();
    const leaving = new AbortController();
    const frame: Frame = { state, signal: leaving.signal, refresh };
    open = { key, leaving, view: VIEWS[name](frame) };
    main.replaceChildren(open.view.element);
    wifi.replaceChildren(finishing());
  }
  open.view.update?.(state);
}

function finishing(): HTMLElement {
  const isForHouse = (): boolean => state?.node?.wifi?.state === 'lent';
  const finish = async (): Promise<void> => {
    await call('finish');
    finished = true;
    open?.leaving.abort();
    for (const part of [tabs, wifi, banner]) patch(part);
    main.replaceChildren(
      notice(
        'good',
        isForHouse()
          ? t("Finished. The set-up Wi-Fi is closing. Join the house's Wi-Fi next.")
          : t('Finished. The set-up Wi-Fi is closing, and its radio is joining the mesh.'),
      ),
    );
  };
  return notice(
    'warn',
    t('One radio is kept from its own work while it carries this Wi-Fi. Aim the antennas, and then finish.'),
    button(t('Finish'), () => finish().catch(complain)),
  );
}

function complain(error: unknown): void {
  if (!finished) patch(banner, notice('bad', describeFailure(error)));
}

async function refresh(): Promise<void> {
  if (finished) return;
  try {
    const current = await currentState();
    if (finished || !current) return;
    state = current;
    patch(banner, state.failure && notice('bad', t('The new set-up did not start: {0}', state.failure)));
    show();
  } catch (error) {
    complain(error);
  }
}

/** The phone's camera opens a QR code's link. The code must not stay in the address bar or the history. */
function takeJoinLink(): void {
  if (!location.hash.startsWith('#join=')) return;
  Object.assign(draft, { step: 0, saved: null });
  Object.assign(draft.form, { network: 'join', code: codeIn(location.hash) });
  history.replaceState(null, '', '#setup');
  if (open) open.key = '';
}

chooseLanguage();
takeJoinLink();
picker.onchange = () => (chooseLanguage(picker.value), show());
addEventListener('hashchange', () => (takeJoinLink(), show()));
const brand = h('h1', { class: 'brand' }, h('img', { src: 'icon.svg', alt: '', width: 28, height: 28 }), title);
document.body.append(
  h('header', { class: 'top' }, brand, picker),
  tabs,
  h('div', { class: 'page' }, banner, wifi, main),
);
void repeat(POLL_MS, new AbortController().signal, refresh);
