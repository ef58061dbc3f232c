import type { Form } from '../../../installer/types.js';
import { h, type Attributes, type Child } from '../../dom.js';
import { notice } from '../parts.js';

type Control = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;
export type Options = [value: string, words: string][];

const AS_TYPED = { autocomplete: 'off', autocapitalize: 'off', autocorrect: 'off', spellcheck: 'false' };

/** Makes the controls of one step. Each keeps its answer in the form, under its name. */
export class Fields {
  /** Those that have been made. */
  readonly names: string[] = [];

  /** `redraw` is called after a choice, on which other fields may depend. */
  constructor(
    readonly form: Form,
    private readonly fault: { field: string; message: string } | null,
    readonly redraw: () => void,
  ) {}

  text(name: string, label: string, hint?: string, attributes: Attributes = {}): HTMLElement {
    return this.labelled(name, label, h('input', { ...AS_TYPED, ...attributes }), hint);
  }

  lines(name: string, label: string, hint?: string): HTMLElement {
    return this.labelled(name, label, h('textarea', { ...AS_TYPED, rows: 4 }), hint);
  }

  list(name: string, label: string, options: Options, hint?: string): HTMLElement {
    const control = h(
      'select',
      {},
      options.map(([value, words]) => h('option', { value }, words)),
    );
    control.onchange = this.redraw;
    return this.labelled(name, label, control, hint);
  }

  choice(name: string, label: string, options: Options, hint?: Child): HTMLElement {
    const one = ([value, words]: Options[number]): HTMLElement => {
      const id = `${name}=${value}`;
      const control = h('input', { type: 'radio', id, name, value, checked: this.form[name] === value });
      control.onchange = () => ((this.form[name] = value), this.redraw());
      return h('label', { class: 'tick option' }, control, words);
    };
    return h('fieldset', { class: 'field' }, h('legend', {}, label), options.map(one), this.notes(name, hint));
  }

  /** For a field that has no control of its own now. */
  notes(name: string, hint?: Child): Child {
    this.names.push(name);
    this.form[name] ??= '';
    return [this.fault?.field === name && notice('bad', this.fault.message), hint && h('small', {}, hint)];
  }

  private labelled(name: string, label: string, control: Control, hint?: string): HTMLElement {
    const notes = this.notes(name, hint);
    Object.assign(control, { id: name, value: this.form[name], ariaInvalid: String(this.fault?.field === name) });
    control.oninput = () => (this.form[name] = control.value);
    return h('div', { class: 'field' }, h('label', { for: name }, label), control, notes);
  }
}
