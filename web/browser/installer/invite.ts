// Makes the next node's join code, with the operator's key from the phone.
import type { Form, Invited } from '../../installer/types.js';
import { h, type Child } from '../dom.js';
import { call, describeFailure, Refusal } from './api.js';
import { button, card, form, notice, submitButton, type View } from './parts.js';
import { joinCodeCard } from './secrets.js';
import { Fields } from './wizard/fields.js';
import { said, t } from './words.js';

/** Far more than a key takes, and less than the node accepts. */
const LONGEST_KEY = 4096;

export function inviteView(): View {
  const element = h('div');
  // The key goes with the view.
  const answers: Form = { may: 'relay' };

  async function make(): Promise<void> {
    try {
      const { name, code, notes } = await call<Invited>('invite', answers);
      const advice = t("It lets one node in, so keep it secret. Copy it now, and paste it on that node's page.");
      element.replaceChildren(
        card(
          h('h2', {}, t('The join code for {0}', name)),
          notes.map((note) => notice('warn', said(note))),
          joinCodeCard(code, advice),
          button(t('Add another node'), () => ((answers.name = ''), ask()), 'wide'),
        ),
      );
    } catch (error) {
      if (!(error instanceof Refusal && error.field)) throw error;
      ask({ field: error.field, message: describeFailure(error) });
    }
    (element.querySelector('[role=alert]') ?? document.body).scrollIntoView();
  }

  function ask(fault: { field: string; message: string } | null = null): void {
    const fields = new Fields(answers, fault, () => ask());
    const content = [
      keyChooser(fields),
      fields.lines(
        'key',
        t("The operator's key"),
        t('Or paste it here. The node signs one code with it, and keeps nothing.'),
      ),
      fields.text('name', t('Name of the new node'), t('It cannot be changed later.')),
      fields.choice('may', t('What may it do?'), [
        ['relay', t('Serve its house, and relay')],
        ['planner', t("Also plan the network's links")],
        ['gateway', t('Also plan, and be a gateway')],
      ]),
    ];
    element.replaceChildren(
      card(h('h2', {}, t('Add a node')), form(make, content, submitButton(t('Make a join code')))),
    );
  }

  ask();
  return { element };
}

function keyChooser(fields: Fields): Child {
  const input = h('input', { type: 'file' });
  input.onchange = async () => {
    fields.form.key = (await input.files?.[0]?.slice(0, LONGEST_KEY).text())?.replace(/[^ -~\n]/g, '') ?? '';
    fields.redraw();
  };
  return h('label', { class: 'button wide photo' }, input, t('Choose the key file'));
}
