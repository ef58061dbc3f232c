import type { PageState, Readings } from '../../../installer/types.js';
import { h, patch } from '../../dom.js';
import { call, repeat } from '../api.js';
import { card, type Frame, type View } from '../parts.js';
import { t } from '../words.js';
import { dial, heightOn, stillOfUse, targetOf } from './dial.js';
import { Tone } from './tone.js';

const POLL_MS = 200;
/** A meter that hangs would mislead, so it blanks instead. */
const PATIENCE_SECONDS = 3;

export function aimView({ signal }: Frame): View {
  const [dials, scan] = [h('div'), h('input', { type: 'checkbox' })];
  const scanning = h('label', { class: 'tick' }, scan, t('Look for other nodes too. This slows the links.'));
  const chosen = new Map<string, string>();
  let readings: Readings | undefined;
  let sounding: { radio: string; tone: Tone } | undefined;
  let reset: string | undefined;

  const draw = (): void => {
    if (!readings) return patch(dials, card(h('p', {}, t('Listening…'))));
    const { scale, radios } = readings;
    const cards = radios.map((radio) => {
      const heard = stillOfUse(radio.heard);
      const target = targetOf(heard, chosen.get(radio.name));
      const sounds = sounding?.radio === radio.name;
      if (sounds) sounding?.tone.sound(target?.signal == null ? null : heightOn(scale, target.signal));
      return dial({ ...radio, heard }, target, scale, sounds);
    });
    patch(dials, cards.length > 0 ? cards : card(h('p', {}, t('This node has no radio to aim.'))));
  };
  const silence = (): void => {
    sounding?.tone.close();
    sounding = undefined;
  };
  dials.onclick = (event) => {
    const { radio = '', choose, tone, reset: afresh } = (event.target as Element).closest('button')?.dataset ?? {};
    if (choose !== undefined) chosen.set(radio, choose);
    if (afresh !== undefined) reset = radio;
    if (tone !== undefined) {
      const wasOn = sounding?.radio === radio;
      silence();
      if (!wasOn) sounding = { radio, tone: new Tone() };
    }
    draw();
  };
  const blank = (): void => readings?.radios.forEach(({ heard }) => heard.forEach((one) => (one.signal = null)));
  signal.addEventListener('abort', silence);
  document.addEventListener('visibilitychange', () => (blank(), draw()), { signal });
  draw();
  void repeat(POLL_MS, signal, async () => {
    const wishes = { reset, scan: scan.checked };
    reset = undefined;
    await call<Readings>('aim', wishes, PATIENCE_SECONDS).then((answer) => (readings = answer), blank);
    if (document.hidden) blank();
    draw();
  });
  const update = ({ admitted, configured }: PageState): void => {
    scanning.hidden = !admitted || !configured;
    scan.checked &&= admitted;
  };
  const advice = h(
    'p',
    { class: 'soft' },
    t('Turn the antenna slowly past the peak, come back to it, and tighten the bolts.'),
  );
  return { element: h('div', {}, dials, scanning, advice), update };
}
