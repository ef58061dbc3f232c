import type { Checked, Form, Grant, KeyFile, Questions, Saved } from '../../../installer/types.js';
import { h, patch } from '../../dom.js';
import { call, describeFailure, Refusal, save } from '../api.js';
import { button, card, form, notice, submitButton, type Frame, type View } from '../parts.js';
import { keyCard } from '../secrets.js';
import { wifiCard } from '../wifi.js';
import { said, t } from '../words.js';
import { Fields } from './fields.js';
import { makesKey, sharedCodeCard, stepsFor, type Step } from './steps.js';

interface Outcome extends Saved {
  isNew: boolean;
  key: KeyFile | undefined;
}

interface Draft {
  form: Form;
  step: number;
  /** The first key that the node offered, which the reader may have kept already. */
  key?: KeyFile;
  /** What the operator has settled for the network of the first step. */
  grant: Grant | null;
  saved: Outcome | null;
}

/** It outlasts the view, so a look at another tab, or another language, loses nothing. */
export const draft: Draft = { grant: null, form: {}, step: 0, saved: null };

export function wizardView({ state, refresh, signal }: Frame): View {
  const element = h('div');
  let questions: Questions;
  let fault: { field: string; message: string } | null = null;

  const stepsNow = (): Step[] => stepsFor(questions, draft.form);
  const asked = (): Questions => ({ ...questions, key: (draft.key ??= questions.key), grant: draft.grant });
  const fieldsOf = (step: number): string[] => {
    const fields = new Fields(draft.form, null, () => {});
    stepsNow()[step].draw(fields, asked(), state.door);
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
      if (draft.step < stepsNow().length - 1) {
        const { country, grant } = await call<Checked>('check', answers);
        if (draft.step++ === 0) {
          if (country) draft.form.country = country;
          // A second look at the first step keeps the answer about the gateway.
          if (grant && answers.network === 'join' && grant.name !== draft.grant?.name)
            draft.form.gateway = grant.gateway ? 'yes' : 'no';
          if (grant) draft.form.name = grant.name;
          draft.grant = grant;
        }
      } else {
        const saved = await save(answers);
        const outcome = { ...saved, isNew: answers.network === 'new', key: makesKey(answers) ? draft.key : undefined };
        Object.assign(draft, { form: {}, step: 0, key: undefined, grant: null, saved: outcome });
        void refresh();
      }
    } catch (error) {
      const field = error instanceof Refusal ? error.field : undefined;
      const step = stepsNow().findIndex((_, each) => fieldsOf(each).includes(field ?? ''));
      if (step < 0) throw error;
      [draft.step, fault] = [step, { field: field!, message: describeFailure(error) }];
    }
    draw();
    (element.querySelector('[role=alert]') ?? document.body).scrollIntoView({ block: fault ? 'center' : 'start' });
  }

  function draw(): void {
    if (draft.saved) return element.replaceChildren(done(draft.saved));
    const steps = stepsNow();
    const { title, draw: drawStep } = steps[draft.step];
    const [focused, wasOpen] = [document.activeElement?.id, element.querySelector('details')?.open];
    const redraw = (): void => ((fault = null), draw());
    const back = draft.step > 0 && button(t('Back'), () => (draft.step--, redraw()));
    const next = submitButton(draft.step < steps.length - 1 ? t('Next') : t('Save and start'));
    const content = drawStep(new Fields(draft.form, fault, redraw), asked(), state.door);
    const progress = h('p', { class: 'soft' }, t('Step {0} of {1}', draft.step + 1, steps.length));
    element.replaceChildren(card(progress, h('h2', {}, title), form(advance, content, back, next)));
    const control = focused ? document.getElementById(focused) : null;
    if (wasOpen) control?.closest('details')?.setAttribute('open', '');
    control?.focus();
  }

  const start = async (): Promise<void> => {
    questions = await call<Questions>('questions');
    draft.form = { keys: 'own', ...questions.form, ...draft.form };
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

function done({ name, domain, code, notes, isNew, key, wifi }: Outcome): HTMLElement {
  return card(
    h('h2', { class: 'verdict good', role: 'status' }, t('Saved')),
    h('p', {}, t('{0} is starting, in the network {1}.', name, domain)),
    notes.map((note) => notice('warn', said(note))),
    isNew && code && sharedCodeCard(code),
    key && [
      h('p', {}, t('Each other node needs a join code of its own, which you make with the key {0}.', key.name)),
      h('details', {}, h('summary', {}, t('Show the key one last time')), keyCard(key)),
      h('a', { class: 'button wide', href: '#invite' }, t('Add another node')),
    ],
    wifi && wifiCard(wifi),
    h('a', { class: 'button primary wide', href: '#aim' }, t('Aim the antennas')),
  );
}
