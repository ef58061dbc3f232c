// Small pieces that several views use. Buttons carry `data-` attributes, and mount.ts acts on them.
import type { LinkView, NodeView } from '../../../agent/topology/snapshot.js';
import { channelColour, type Medium } from '../../model/link-style.js';
import { isCutOff } from '../../model/internet.js';
import { linkKey, type Mesh } from '../../model/mesh.js';
import { channelText, nodeMark } from '../../model/words.js';
import { h, type Child } from '../dom.js';

export type Tone = 'good' | 'warn' | 'bad' | 'plain';
export const LINK_TONES = { up: 'good', poor: 'warn', down: 'bad' } as const;

export function badge(tone: Tone, words: string): HTMLElement {
  return h('span', { class: `badge ${tone}` }, words);
}

export function stateBadge(node: NodeView): HTMLElement {
  if (!node.online) return badge('bad', `✕ ${nodeMark(node)}`);
  if (node.gateway) return badge(isCutOff(node) ? 'bad' : node.upstream ? 'good' : 'warn', `◆ ${nodeMark(node)}`);
  return isCutOff(node) ? badge('bad', 'no Internet') : badge('plain', 'online');
}

export function nodeButton(mesh: Mesh, id: string, words = mesh.nameOf(id)): HTMLElement {
  return mesh.node(id) ? h('button', { class: 'jump', 'data-node': id }, words) : h('span', {}, words);
}

export function linkButton(link: LinkView, words: string): HTMLElement {
  return h('button', { class: 'jump', 'data-link': linkKey(link) }, words);
}

export function colourOf(medium: Medium = { channel: null }): string {
  return `--colour: ${channelColour(medium)}`;
}

export function channelTag(medium: Medium): HTMLElement {
  return h('span', { class: 'channel', style: colourOf(medium) }, channelText(medium));
}

export function channelButton(channel: number, picked: number | null): HTMLElement {
  const attributes = { class: 'button', 'data-channel': channel, 'aria-pressed': String(channel === picked) };
  return h('button', attributes, channelTag({ channel }));
}

/** A row whose value is null is left out. */
export function facts(rows: Record<string, Child>): HTMLElement {
  const known = Object.entries(rows).filter(([, value]) => value !== null && value !== undefined && value !== false);
  const pairs = known.map(([name, value]) => [h('dt', {}, name), h('dd', {}, value)]);
  return h('dl', { class: 'facts' }, pairs);
}

export function section(title: string, ...content: Child[]): HTMLElement {
  return h('section', {}, h('h3', {}, title), content);
}

export function panelHeading(title: string): HTMLElement {
  return h('header', {}, h('h2', {}, title), h('button', { class: 'button', 'data-close': true }, 'Close'));
}

export function table(headings: string[], rows: Child[][]): HTMLElement {
  const head = headings.map((heading) => h('th', { scope: 'col' }, heading));
  const body = rows.map((row) => h('tr', {}, ...row.map((cell) => h('td', {}, cell))));
  return h('table', { class: 'list' }, h('thead', {}, h('tr', {}, head)), h('tbody', {}, body));
}
