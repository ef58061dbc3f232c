import { h } from '../dom.js';
import { call } from './api.js';
import { card, form, submitButton, type Frame, type View } from './parts.js';
import { t } from './words.js';

export function loginView({ state, refresh }: Frame): View {
  if (!state.hasPassword) {
    const why = t('This node is set up, and has no set-up password. To open set-up here, run this on the node:');
    return {
      element: card(h('h2', {}, t('Set-up is closed')), h('p', {}, why), h('code', {}, 'sudo rooftop password')),
    };
  }
  const password = h('input', { type: 'password', autocomplete: 'current-password' });
  const logIn = async (): Promise<void> => {
    await call('login', { password: password.value });
    await refresh();
  };
  const field = h('label', { class: 'field' }, h('span', {}, t('Set-up password')), password);
  return { element: card(h('h2', {}, t('This node is set up')), form(logIn, field, submitButton(t('Open')))) };
}
