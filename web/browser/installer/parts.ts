import type { PageState } from '../../installer/types.js';
import { h, patch, type Child } from '../dom.js';
import { describeFailure } from './api.js';

export interface View {
  element: HTMLElement;
  /** Called with the node's state, every few seconds. */
  update?(state: PageState): void;
}

export interface Frame {
  state: PageState;
  /** Aborted when the reader leaves the view. */
  signal: AbortSignal;
  /** Asks the node for its state at once. */
  refresh(): Promise<void>;
}

export function card(...content: Child[]): HTMLElement {
  return h('section', { class: 'card' }, content);
}

export function notice(tone: 'good' | 'warn' | 'bad', ...words: Child[]): HTMLElement {
  return h('p', { class: `notice ${tone}`, role: tone === 'bad' ? 'alert' : null }, words);
}

export function button(words: string, onPress: () => unknown, kind = ''): HTMLButtonElement {
  const element = h('button', { type: 'button', class: `button ${kind}` }, words);
  element.onclick = () => void onPress();
  return element;
}

/** A form that does one thing at a time, and shows why it failed. */
export function form(submit: () => Promise<void>, fields: Child, ...buttons: Child[]): HTMLFormElement {
  const outcome = h('div');
  const element = h('form', { novalidate: true }, fields, outcome, h('div', { class: 'buttons' }, buttons));
  element.onsubmit = async (event) => {
    event.preventDefault();
    if (element.ariaBusy === 'true') return;
    element.ariaBusy = 'true';
    patch(outcome);
    await submit().catch((error: unknown) => patch(outcome, notice('bad', describeFailure(error))));
    element.ariaBusy = null;
  };
  return element;
}

export function submitButton(words: string): HTMLElement {
  return h('button', { class: 'button primary' }, words);
}
