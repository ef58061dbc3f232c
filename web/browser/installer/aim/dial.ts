// One radio's meter. Its buttons carry `data-` attributes, and view.ts acts on them.
import type { Heard, Readings } from '../../../installer/types.js';
import { h } from '../../dom.js';
import { card } from '../parts.js';
import { said, t } from '../words.js';

type Scale = Readings['scale'];

/** The one that the reader chose; or else the strongest of this network that is still heard. */
export function targetOf(heard: Heard[], chosen: string | undefined): Heard | undefined {
  const rank = ({ key, signal, foreign }: Heard): number =>
    (key === chosen ? 4 : 0) + (signal === null ? 0 : 2) + (foreign ? 0 : 1);
  return heard.toSorted((a, b) => rank(b) - rank(a) || b.peak - a.peak).at(0);
}

/** Once a radio has a neighbour it stops scanning, so the cells that it heard before only seem to be silent. */
export function stillOfUse(heard: Heard[]): Heard[] {
  const hasNeighbour = heard.some(({ channel, signal }) => channel === null && signal !== null);
  return heard.filter(({ channel, signal }) => !(hasNeighbour && channel !== null && signal === null));
}

export function heightOn({ lowest, highest }: Scale, dBm: number): number {
  return Math.min(highest, Math.max(lowest, dBm)) - lowest;
}

function nameOf({ names, label, channel, foreign }: Heard): string {
  if (names.length > 0) return names.join(', ');
  if (channel === null) return t('The radio {0}', label);
  return foreign ? t('Another network: {0}, channel {1}', label, channel) : t('{0}, channel {1}', label, channel);
}

function verdictOn(signal: number | null, { good, usable }: Scale): [tone: string, words: string] {
  if (signal === null) return ['plain', t('silent')];
  return signal >= good ? ['good', t('good')] : signal >= usable ? ['warn', t('usable')] : ['bad', t('too weak')];
}

function meter(radio: string, target: Heard, scale: Scale): HTMLElement {
  const { signal, peak } = target;
  const [tone, verdict] = verdictOn(signal, scale);
  const share = (dBm: number): string => `${(100 * heightOn(scale, dBm)) / (scale.highest - scale.lowest)}%`;
  const range = { 'aria-valuemin': scale.lowest, 'aria-valuemax': scale.highest, 'aria-valuenow': signal };
  const marks = [scale.usable, scale.good].map((dBm) => h('span', { style: `left: ${share(dBm)}` }, dBm));
  return h(
    'div',
    { class: `meter ${tone}` },
    h('p', { class: 'who' }, nameOf(target)),
    h('p', { class: 'reading' }, h('b', {}, signal ?? '–'), ' dBm'),
    h(
      'div',
      { class: 'bar', role: 'meter', 'aria-label': t('Signal on {0}', radio), ...range },
      h('div', { class: 'level', style: `width: ${share(signal ?? scale.lowest)}` }),
      h('div', { class: 'peak', style: `left: ${share(peak)}` }),
    ),
    h('div', { class: 'marks', 'aria-hidden': 'true' }, marks),
    h('p', { class: 'figures' }, h('b', {}, verdict), h('span', {}, t('Peak {0} dBm', peak))),
  );
}

export function dial(
  { name, heard, trouble }: Readings['radios'][number],
  target: Heard | undefined,
  scale: Scale,
  sounds: boolean,
): HTMLElement {
  const choice = (one: Heard): HTMLElement =>
    h(
      'button',
      { class: 'button', 'data-radio': name, 'data-choose': one.key, 'aria-pressed': String(one === target) },
      h('span', {}, nameOf(one)),
      h('b', {}, one.signal ?? '–'),
    );
  const tools = [
    h('button', { class: 'button', 'data-radio': name, 'data-tone': true, 'aria-pressed': String(sounds) }, t('Tone')),
    h('button', { class: 'button', 'data-radio': name, 'data-reset': true }, t('Reset peak')),
  ];
  const waiting = trouble ? said(trouble) : t('Nothing is heard yet. Turn the antenna slowly.');
  return card(
    h('header', {}, h('h2', {}, name), tools),
    target && meter(name, target, scale),
    (trouble || !target) && h('p', { class: 'soft' }, waiting),
    heard.length > 1 && h('div', { class: 'choices' }, heard.map(choice)),
  );
}
