import type { Checked, Form, Questions, Saved } from '../../../installer/types.js';
import { h, patch } from '../../dom.js';
import { call, describeFailure, Refusal } from '../api.js';
import { button, card, form, notice, submitButton, type Frame, type View } from '../parts.js';
import { said, t } from '../words.js';
import { Fields } from './fields.js';
import { joinCodeCard, stepsFor } from './steps.js';

const SAVE_SECONDS = 90;

/** It outlasts the view, so a look at another tab, or another language, loses nothing. */
export const draft: { form: Form; step: number; saved: (Saved & { isNew: boolean }) | null } = {
  form: {},
  step: 0,
  saved: null,
};

export function wizardView({ state, refresh, signal }: Frame): View {
  const element = h('div');
  let questions: Questions;
  let fault: { field: string; message: string } | null = null;

  const fieldsOf = (step: number): string[] => {
    const fields = new Fields(draft.form, null, () => {});
    stepsFor(questions)[step].draw(fields, questions, state.door);
    return fields.names;
  };
  const answersUpTo = (last: number): Form => {
    const names = Array.from({ length: last + 1 }, (_, step) => fieldsOf(step)).flat();
    return Object.fromEntries(names.map((name) => [name, draft.form[name]]));
  };

  async function advance(): Promise<void> {
    const answers = answersUpTo(draft.step);
    fault = null;
    try {
      if (draft.step < stepsFor(questions).length - 1) {
        const { country } = await call<Checked>('check', answers);
        if (draft.step++ === 0 && country) draft.form.country = country;
      } else {
        const saved = await call<Saved>('save', answers, SAVE_SECONDS);
        Object.assign(draft, { form: {}, step: 0, saved: { ...saved, isNew: answers.network === 'new' } });
        void refresh();
      }
    } catch (error) {
      const field = error instanceof Refusal ? error.field : undefined;
      const step = stepsFor(questions).findIndex((_, each) => fieldsOf(each).includes(field ?? ''));
      if (step < 0) throw error;
      [draft.step, fault] = [step, { field: field!, message: describeFailure(error) }];
    }
    draw();
    (element.querySelector('[role=alert]') ?? document.body).scrollIntoView({ block: fault ? 'center' : 'start' });
  }

  function draw(): void {
    if (draft.saved) return element.replaceChildren(done(draft.saved));
    const steps = stepsFor(questions);
    const { title, draw: drawStep } = steps[draft.step];
    const [focused, wasOpen] = [document.activeElement?.id, element.querySelector('details')?.open];
    const redraw = (): void => ((fault = null), draw());
    const back = draft.step > 0 && button(t('Back'), () => (draft.step--, redraw()));
    const next = submitButton(draft.step < steps.length - 1 ? t('Next') : t('Save and start'));
    const content = drawStep(new Fields(draft.form, fault, redraw), questions, state.door);
    const progress = h('p', { class: 'soft' }, t('Step {0} of {1}', draft.step + 1, steps.length));
    element.replaceChildren(card(progress, h('h2', {}, title), form(advance, content, back, next)));
    const control = focused ? document.getElementById(focused) : null;
    if (wasOpen) control?.closest('details')?.setAttribute('open', '');
    control?.focus();
  }

  const start = async (): Promise<void> => {
    questions = await call<Questions>('questions');
    draft.form = { ...questions.form, ...draft.form };
    draw();
  };
  const retry = (error: unknown): void => {
    element.replaceChildren(
      notice('bad', describeFailure(error)),
      button(t('Try again'), () => start().catch(retry), 'wide'),
    );
  };
  if (draft.saved) draw();
  else start().catch(retry);
  // A change of language shows the result again, and another tab starts afresh.
  signal.addEventListener('abort', () => location.hash !== '#setup' && (draft.saved = null));
  const update: View['update'] = ({ failure }) => {
    if (!failure || failure === state.failure || !draft.saved) return;
    [draft.saved, state.failure] = [null, failure];
    patch(element);
    start().catch(retry);
  };
  return { element, update };
}

function done({ name, domain, code, notes, isNew }: Saved & { isNew: boolean }): HTMLElement {
  return card(
    h('h2', { class: 'verdict good', role: 'status' }, t('Saved')),
    h('p', {}, t('{0} is starting, in the network {1}.', name, domain)),
    notes.map((note) => notice('warn', said(note))),
    isNew && joinCodeCard(code),
    h('a', { class: 'button primary wide', href: '#aim' }, t('Aim the antennas')),
  );
}
