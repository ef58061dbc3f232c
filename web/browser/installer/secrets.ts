// Join codes and the operator's key, shown so that they can be taken off the page.
import type { KeyFile } from '../../installer/types.js';
import { h, type Child } from '../dom.js';
import { joinCodePicture } from '../qr.js';
import { button } from './parts.js';
import { t } from './words.js';

/** A page without HTTPS has no `navigator.clipboard`. If the older way fails too, the text is left selected. */
function copyable(text: string, words: string): Child {
  const lines = text.trim().split('\n');
  const shown = h(
    'code',
    {},
    lines.map((line) => h('div', {}, line)),
  );
  const copy = button(
    words,
    () => {
      getSelection()?.selectAllChildren(shown);
      if (document.execCommand('copy')) copy.textContent = t('Copied');
    },
    'wide',
  );
  return [copy, shown];
}

export function joinCodeCard(code: string, advice: string): Child {
  return [
    h('p', {}, advice),
    joinCodePicture(code, t('The join code, as a QR code')),
    copyable(code, t('Copy the code')),
  ];
}

export function keyCard({ name, text }: KeyFile): Child {
  const href = `data:application/octet-stream,${encodeURIComponent(text)}`;
  return [
    h('a', { class: 'button wide', href, download: name }, t('Download {0}', name)),
    copyable(text, t('Copy the key')),
  ];
}
