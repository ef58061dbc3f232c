import { PAGE_URL, codeIn } from '../../../../text/page-name.js';
import { h, patch, type Child } from '../../dom.js';
import { joinCodePicture } from '../../qr.js';
import { get } from '../api.js';
import { field, form, input } from '../forms.js';

/** Shows a network's join code as a QR code. One that is pasted never leaves the browser. */
export function joinCodeForm(network: number): HTMLElement {
  const [pasted, picture] = [input('', { type: 'password', placeholder: 'rt1-…' }), h('div')];
  const show = async (): Promise<void> => {
    patch(picture);
    const code = codeIn(pasted.value) || (await get<{ code: string | null }>(`networks/${network}/join-code`)).code;
    if (!code)
      throw new Error('The dashboard has no config of this network. Paste the code, or start it with --config.');
    if (!/^rt\d+-[\w\s-]+$/i.test(code))
      throw new Error('That is not a join code. "sudo rooftop init --show-code" prints it.');
    patch(picture, joinCodeView(code, 'Whoever has it can join the network, so keep it as you would a password.'));
  };
  const hint = 'Leave it empty if the dashboard was started with --config.';
  return h('div', {}, form({ 'Show QR code': show }, field('Join code', pasted, hint)), picture);
}

export function joinCodeView(code: string, advice: string): Child {
  return [
    joinCodePicture(code, 'The join code, as a QR code'),
    h('p', { class: 'soft' }, `Scan it with a phone that is at the new node's page, ${PAGE_URL}`),
    h('p', { class: 'soft' }, advice),
  ];
}
