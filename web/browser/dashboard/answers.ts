// The operator's questions, each with its answer in a few lines, at the top of the first page.
import { isBusy, stepText } from '../../model/bottleneck.js';
import type { Answers, Named, Outage, RouteReport } from '../../dashboard/types.js';
import { count, phrase } from '../../model/words.js';
import { h, patch, type Child } from '../dom.js';
import { bytesText, duration } from '../mesh/units.js';
import { get } from './api.js';
import { briefDateText, latencyText, loadText } from './format.js';
import { nodeLink } from './parts.js';
import { hrefOf } from './route.js';
import './answers.css';

const LINES = 3;

export function createAnswers(network: number): { element: HTMLElement; refresh(): Promise<void> } {
  const picker = h('select', { 'aria-label': 'House' });
  const more = (page: string, words: string): HTMLElement => h('a', { href: hrefOf({ page, network }) }, words);
  const cards = {
    offline: card('Who has no Internet?', more('nodes', 'All nodes')),
    outages: card('What broke last night?', more('outages', 'All outages')),
    route: card('Why is this house slow?', picker),
    usage: card('Who uses the bandwidth?', more('usage', 'All usage')),
    weak: card('What would not heal?', h('a', { href: hrefOf({ page: 'overview', network, view: 'events' }) }, 'All')),
  };

  async function refresh(): Promise<void> {
    const house = picker.value;
    const answers = await get<Answers>(`networks/${network}/answers${house ? `?house=${house}` : ''}`);
    if (house !== picker.value) return;
    const options = answers.houses.map(({ id, name }) => h('option', { value: id }, name));
    patch(picker, h('option', { value: '' }, 'Worst off'), options);
    picker.value = house;
    cards.offline.element.classList.toggle('bad', Boolean(answers.offline?.length));
    patch(cards.offline.body, offlineLines(network, answers));
    patch(cards.outages.body, answers.outages.length > 0 ? answers.outages.map(outageLine) : soft('No outage so far.'));
    patch(cards.route.body, answers.route ? routeLines(network, answers.route) : soft('No route is known now.'));
    patch(cards.usage.body, usageLines(network, answers));
    patch(cards.weak.body, warningLines(answers));
  }
  picker.onchange = () => refresh().catch((error: Error) => patch(cards.route.body, soft(error.message)));
  const elements = Object.values(cards).map(({ element }) => element);
  return { element: h('div', { class: 'answers' }, elements), refresh };
}

function card(question: string, tool: HTMLElement): { element: HTMLElement; body: HTMLElement } {
  const body = h('div');
  const heading = h('header', {}, h('h2', {}, question), tool);
  return { body, element: h('section', { class: 'card', 'aria-label': question }, heading, body) };
}

function soft(words: string): HTMLElement {
  return h('p', { class: 'soft' }, words);
}

/** One line, whose first part is cut short where there is no room. */
function line(words: Child, aside?: Child, tone?: string | false): HTMLElement {
  const main = h('span', {}, words);
  main.title = main.textContent!;
  return h('p', { class: `line ${tone || ''}` }, main, aside ? h('span', { class: 'soft' }, aside) : null);
}

function offlineLines(network: number, { offline, houses }: Answers): Child {
  if (!offline) return soft('Not known: no node answers the dashboard.');
  if (offline.length === 0) return h('p', { class: 'verdict good' }, `✓ Nobody, of ${count(houses.length, 'house')}`);
  const total = offline.reduce((sum, group) => sum + group.houses.length, 0);
  const links = (list: Named[]): Child =>
    list.slice(0, 10).map(({ id, name }, index) => [index > 0 && ', ', nodeLink(network, id, name)]);
  const causes = offline.length > 2 && ` for ${offline.length} causes`;
  return [
    h('p', { class: 'verdict bad' }, `✕ ${total} of ${count(houses.length, 'house')}`, causes),
    offline.length === 1
      ? [line(h('b', {}, offline[0].cause)), line(links(offline[0].houses))]
      : offline.slice(0, 2).map((group) => line([h('b', {}, group.cause), ': ', links(group.houses)])),
  ];
}

function outageLine({ cause, start, end, seconds, houses }: Outage): HTMLElement {
  const lasted = end === null ? `${duration(seconds)} so far` : duration(seconds);
  const facts = phrase(briefDateText(start), lasted, houses.length > 0 && count(houses.length, 'house'));
  return line(h('b', {}, cause), facts, end === null ? 'outage bad' : 'outage');
}

function routeLines(network: number, { id, name, internet, bottleneck, latency }: RouteReport): Child {
  const house = line(nodeLink(network, id, `${name}: route and speed test`), latency !== null && latencyText(latency));
  if (!bottleneck) return [soft(internet.cause ? `No Internet: ${internet.cause.message}` : 'No route.'), house];
  return [
    line(h('b', {}, stepText(bottleneck)), null, isBusy(bottleneck) && 'warn'),
    soft(loadText(bottleneck)),
    house,
  ];
}

function usageLines(network: number, { usage }: Answers): Child {
  if (usage.length === 0) return soft('Nothing is counted yet. Houses are read inside the mesh range.');
  return usage.map(({ id, name, downloaded, uploaded }) =>
    line(nodeLink(network, id, name), `${bytesText(downloaded + uploaded)} this month`),
  );
}

function warningLines({ warnings, offline }: Answers): Child {
  if (warnings.length === 0) return soft(offline ? 'No single node would cut others off.' : 'Not known now.');
  // Nodes of one name come first, and must leave room for the worst point of failure.
  const twins = warnings.filter(({ code }) => code === 'same-name').slice(0, LINES - 1);
  const points = warnings.filter(({ code }) => code !== 'same-name').slice(0, LINES - twins.length);
  return [
    twins.map(({ message }) => h('p', { class: 'warn' }, message)),
    points.map(({ message }, rank) => h('p', {}, `${rank + 1}. ${message}`)),
  ];
}
