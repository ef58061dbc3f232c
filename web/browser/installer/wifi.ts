// Shows how to join the house's Wi-Fi.
import { wifiLink, type WifiLogin } from '../../../text/wifi-link.js';
import { h, type Child } from '../dom.js';
import { qrPicture } from '../qr.js';
import { call, describeFailure } from './api.js';
import { card, notice, type View } from './parts.js';
import { t } from './words.js';

export function wifiCard(login: WifiLogin): Child {
  return [
    h('h2', {}, t("The house's Wi-Fi")),
    h('p', {}, t("To join it, point a phone's camera at this code.")),
    qrPicture(wifiLink(login), t('The Wi-Fi, as a QR code')),
    h('dl', { class: 'login' }, [
      [h('dt', {}, t('Name')), h('dd', {}, login.name)],
      [h('dt', {}, t('Passphrase')), h('dd', {}, login.passphrase)],
    ]),
  ];
}

export function wifiView(): View {
  const element = h('div');
  call<{ wifi: WifiLogin | null }>('wifi').then(
    ({ wifi }) => element.append(card(wifi ? wifiCard(wifi) : h('p', {}, t('This node has no Wi-Fi for the house.')))),
    (error: unknown) => element.append(notice('bad', describeFailure(error))),
  );
  return { element };
}
