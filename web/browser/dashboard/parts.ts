// Small pieces that several pages use.
import type { NetworkSummary, NodeRecord } from '../../dashboard/types.js';
import { h, svg, type Child } from '../dom.js';
import { badge } from '../mesh/parts.js';
import { ageText, availabilityText } from './format.js';
import { hrefOf } from './route.js';

/** A day with less availability than these counts as troubled, and as bad. */
const [GOOD_DAY, FAIR_DAY] = [0.995, 0.9];

export function sheet(title: string, tools: Child, ...content: Child[]): HTMLElement {
  return h('div', { class: 'sheet' }, h('header', {}, h('h2', {}, title), tools), content);
}

export function panel(title: string, ...content: Child[]): HTMLElement {
  return h('section', { class: 'card panel', 'aria-label': title }, h('h3', {}, title), content);
}

export function blank(...words: Child[]): HTMLElement {
  return h('p', { class: 'blank' }, words);
}

export function nodeLink(network: number, id: string, name: string): HTMLElement {
  return h('a', { href: hrefOf({ page: 'node', network, node: id }) }, name);
}

export function nodeState(node: NodeRecord): HTMLElement {
  if (node.revoked) return badge('plain', 'revoked');
  if (node.retired) return badge('plain', 'retired');
  if (!node.online) return badge('bad', `✕ down ${ageText(node.since)}`);
  if (!node.internet) return badge('bad', '✕ no Internet');
  return badge('good', node.gateway ? '◆ gateway' : 'online');
}

export function networkState({ state, heardAt }: NetworkSummary): HTMLElement {
  if (state === 'unreachable') return badge('bad', heardAt ? `No answer for ${ageText(heardAt)}` : 'No answer');
  return state === 'following' ? badge('good', 'Live') : badge('warn', state === 'paused' ? 'Paused' : 'Connecting');
}

/** One bar a day. A bad day is shorter as well as red. One path for each kind keeps a long table light. */
function dayStrip({ days }: NodeRecord): SVGElement {
  const heights = { good: 12, warn: 8, bad: 4, none: 1 };
  const kinds = days.map((day) =>
    day === null ? 'none' : day >= GOOD_DAY ? 'good' : day >= FAIR_DAY ? 'warn' : 'bad',
  );
  const paths = Object.entries(heights).map(([kind, height]) => {
    const bars = kinds.map((each, day) => (each === kind ? `M${day * 4} 12v-${height}h3v${height}z` : ''));
    return svg('path', { class: kind, d: bars.join('') });
  });
  const troubled = kinds.filter((kind) => kind === 'warn' || kind === 'bad').length;
  const label = `Outages on ${troubled} of the last ${days.length} days`;
  const frame = { viewBox: `0 0 ${days.length * 4 - 1} 12`, preserveAspectRatio: 'none' };
  return svg('svg', { class: 'days', role: 'img', ...frame }, svg('title', {}, label), paths);
}

export function availability(node: NodeRecord): HTMLElement {
  return h('span', { class: 'availability' }, dayStrip(node), h('span', {}, availabilityText(node.availability)));
}
