import {
  GUEST_LIMIT,
  LOGO_TYPES,
  MAX_LOGO_BYTES,
  SPLASH_DEFAULTS,
} from '../../../../agent/settings/public-wifi/defaults.js';
import type { Logo, PublicWifi } from '../../../../agent/settings/types.js';
import { h } from '../../dom.js';
import { entriesOf, field, input, numberOf, row, textArea } from '../forms.js';
import { readLimit, writeLimit } from './limit-field.js';

export interface PublicWifiFields {
  element: HTMLElement;
  read(): PublicWifi | undefined;
  /** A newly chosen logo, in base64. */
  readLogo(): Promise<string | undefined>;
}

/** `logoInForce` is asked anew each time, since the form outlasts what it publishes. */
export function publicWifiFields(inForce: PublicWifi | undefined, logoInForce: () => Logo | null): PublicWifiFields {
  const splash = inForce?.splash ?? SPLASH_DEFAULTS;
  const tick = (checked: boolean): HTMLInputElement => h('input', { type: 'checkbox', checked });
  const minutes = (value: number | null): HTMLInputElement =>
    input(value, { type: 'number', step: 'any', placeholder: 'never' });
  const [offered, held, dropLogo] = [tick(Boolean(inForce)), tick(Boolean(inForce?.splash)), tick(false)];
  const name = input(inForce?.name, { required: true });
  const limit = input(writeLimit(inForce?.limit ?? GUEST_LIMIT), { placeholder: 'none' });
  const text = textArea(splash.text, 4);
  const logo = h('input', { type: 'file', accept: LOGO_TYPES.join() });
  const next = input(splash.next, { type: 'url', placeholder: 'none' });
  const [idle, session] = [minutes(splash.idleMinutes), minutes(splash.sessionMinutes)];
  const skip = textArea(splash.skip.join('\n'), 2);

  const page = shownWhile(
    held,
    field('Text', text, 'Plain text. Line breaks are kept.'),
    field('New logo', logo, `PNG, JPEG, GIF or WebP, up to ${MAX_LOGO_BYTES / 1024} KiB.`),
    field('Show no logo', dropLogo),
    field('Next page', next, 'Where guests go once they have accepted.'),
    row(
      field('Idle time-out', idle, 'Minutes without traffic.'),
      field('Forced time-out', session, 'Minutes since accepting.'),
    ),
    field('Devices that skip the page', skip, 'Their MAC addresses. Anybody in the mesh can read this list.'),
  );
  const network = shownWhile(
    offered,
    row(
      field('Network name', name, 'As phones list it.'),
      field('Limit per guest', limit, 'In Mbit/s for each device: 5, or 5/1.'),
    ),
    field('Hold guests at a splash page', held),
    page,
  );
  const hint = 'An open network on every access radio, unless its owner refuses. Guests reach only the Internet.';
  return {
    element: h('div', { class: 'group' }, field('Offer public Wi-Fi', offered, hint), network),
    read() {
      if (!offered.checked) return undefined;
      const typed = {
        text: text.value,
        logo: dropLogo.checked ? null : logoInForce(),
        next: next.value.trim() || null,
        idleMinutes: numberOf(idle),
        sessionMinutes: numberOf(session),
        skip: entriesOf(skip),
      };
      return { name: name.value, limit: readLimit(limit.value), splash: held.checked ? typed : null };
    },
    async readLogo() {
      const file = logo.files?.[0];
      if (!file || dropLogo.checked || !offered.checked || !held.checked) return undefined;
      if (file.size > MAX_LOGO_BYTES) {
        throw new Error(
          `The logo is larger than ${MAX_LOGO_BYTES / 1024} KiB. Scale it down to about 400 pixels across.`,
        );
      }
      return btoa(Array.from(new Uint8Array(await file.arrayBuffer()), (byte) => String.fromCharCode(byte)).join(''));
    },
  };
}

/** Disabled as well as hidden, so that a required field in it does not hold the form up. */
function shownWhile(tick: HTMLInputElement, ...fields: HTMLElement[]): HTMLElement {
  const group = h('fieldset', { class: 'group' }, fields);
  const follow = (): void => void (group.hidden = group.disabled = !tick.checked);
  tick.addEventListener('change', follow);
  follow();
  return group;
}
