// Warnings and events: in brief on the overview, and in full in their own view.
import type { EventView, Warning } from '../../../agent/topology/snapshot.js';
import type { Mesh } from '../../model/mesh.js';
import { h, patch, type Child } from '../dom.js';
import { facts, nodeButton, section, type Tone } from './parts.js';
import type { View } from './scene.js';
import { duration } from './units.js';

const GRAVE: Warning['code'][] = [
  'no-internet',
  'no-gateway',
  'lost-node',
  'wrong-key',
  'forgery',
  'routing-mismatch',
  'node-trouble',
];
const BRIEF = 5;
const SIGNS: Record<EventView['level'], [Tone, string, string]> = {
  error: ['bad', '✕', 'fault'],
  warn: ['warn', '!', 'warning'],
  info: ['plain', 'i', 'note'],
};

function sign(level: EventView['level']): HTMLElement {
  const [tone, letter, label] = SIGNS[level];
  return h('span', { class: `sign ${tone}`, role: 'img', 'aria-label': label }, letter);
}

/** Faults come first, and points of failure, of which a healthy mesh has many, last. */
export function warningList(mesh: Mesh, warnings: Warning[], most = Infinity): HTMLElement {
  if (warnings.length === 0) return h('ul', { class: 'notes soft' }, h('li', {}, 'Nothing needs attention.'));
  const rank = ({ code }: Warning): number => (GRAVE.includes(code) ? 0 : code === 'single-point-of-failure' ? 2 : 1);
  const shown = warnings.toSorted((a, b) => rank(a) - rank(b)).slice(0, most);
  const items = shown.map((warning) => {
    const { node, message } = warning;
    const words = node ? nodeButton(mesh, node, message) : h('span', {}, message);
    return h('li', {}, sign(rank(warning) === 0 ? 'error' : 'warn'), words);
  });
  return h('ul', { class: 'notes' }, items);
}

function eventList(events: EventView[]): HTMLElement {
  if (events.length === 0) return h('ul', { class: 'notes soft' }, h('li', {}, 'Nothing has happened yet.'));
  const items = events.toReversed().map(({ level, message, secondsAgo }) => {
    return h('li', {}, sign(level), h('span', {}, message), h('span', { class: 'age' }, `${duration(secondsAgo)} ago`));
  });
  return h('ul', { class: 'notes' }, items);
}

export function overview(mesh: Mesh): Child {
  const { warnings, events, self, planner, settings, local } = mesh.snapshot;
  const all = (list: unknown[]): Child =>
    list.length > BRIEF && h('button', { class: 'jump', 'data-view': 'events' }, `Show all ${list.length}`);
  const applied = mesh.nodes.filter((node) => node.settingsSerial === settings?.serial).length;
  return [
    h('h2', {}, 'Overview'),
    h('p', { class: 'soft' }, 'Pick a node or a link to see more.'),
    facts({
      'Seen from': [nodeButton(mesh, self), local.state !== 'connected' && `, which is ${local.state}`],
      'Planned by': planner ? nodeButton(mesh, planner) : 'no node yet',
      Settings: settings && `serial ${settings.serial}, applied by ${applied} of ${mesh.nodes.length}`,
    }),
    section('Warnings', warningList(mesh, warnings, BRIEF), all(warnings)),
    section('Recent events', eventList(events.slice(-BRIEF)), all(events)),
  ];
}

export function createEventsView(): View {
  const element = h('div');
  return {
    element,
    show({ mesh }) {
      const { events, warnings } = mesh.snapshot;
      patch(element, section('Warnings', warningList(mesh, warnings)), section('Events', eventList(events)));
    },
  };
}
