import { createHash } from 'node:crypto';
import { element } from '../picture/markup.js';
import { facts, tag, words } from './html.js';
import { renderMap } from './map.js';
import { renderLink } from './profile.js';
import { SCRIPT } from './script.js';
import { renderSheet } from './sheet.js';
import { STYLE } from './style.js';
import type { LinkView, SurveyView } from './view.js';
import { antenna, dBm } from './words.js';

const POLICY = [
  "default-src 'none'",
  'img-src data:',
  "style-src 'unsafe-inline'",
  `script-src 'sha256-${createHash('sha256').update(SCRIPT).digest('base64')}'`,
].join('; ');

const PROFILE_KEY =
  'The weakest come first. The ground is light brown, and the dark band below it is the curve of the Earth. The straight line is the line of sight, the blue round it is the first Fresnel zone, and a dashed line is from masts that would clear the ground.';
const SHEET_KEY =
  'Each roof prints on a page of its own. Bearings are from true north. The expected signal allows 6 dB for weather and aim, so a well-aimed antenna may read more. The mesh chooses the channels itself, and may turn the power down.';
const LIMITS =
  'These figures are calculated, and have not been compared with real roofs. They know of no trees or buildings, so look along each link before you buy.';

/** One file that needs nothing else. */
export function renderPage(view: SurveyView): string {
  const { name, sites, links } = view;
  const strength = ({ signal }: LinkView): number => signal?.dBm ?? -999;
  const weakestFirst = [...links.entries()].sort(([, a], [, b]) => strength(a) - strength(b));
  const head = [
    element('meta', { charset: 'utf-8' }),
    element('meta', { name: 'viewport', content: 'width=device-width, initial-scale=1' }),
    element('meta', { 'http-equiv': 'Content-Security-Policy', content: POLICY }),
    element('link', { rel: 'icon', href: 'data:,' }),
    words('title', `${name}: Rooftop survey`),
    tag('style', {}, STYLE),
  ];
  const parts = ['Map', 'Notes', 'Links', 'Roofs'].map((part) => words('a', part, { href: `#${part.toLowerCase()}` }));
  const main = [
    tag('section', { id: 'summary' }, figures(view), renderMap(view), notes(view)),
    tag(
      'section',
      { id: 'links' },
      words('h2', 'Links'),
      words('p', links.length > 0 ? PROFILE_KEY : 'There are none.', { class: 'soft' }),
      tag('div', { class: 'cards' }, ...weakestFirst.map(([number, link]) => renderLink(link, number, view))),
    ),
    tag(
      'section',
      { id: 'roofs' },
      words('h2', 'Roofs'),
      words('p', SHEET_KEY, { class: 'soft' }),
      tag('nav', {}, ...sites.map((site, number) => words('a', site.name, { href: `#roof-${number}` }))),
      tag('div', { class: 'cards' }, ...sites.map((site, number) => renderSheet(site, number, view))),
    ),
  ];
  const body = [
    tag('header', { class: 'top' }, words('h1', name), tag('nav', {}, ...parts)),
    tag('main', {}, ...main),
    tag('script', {}, SCRIPT),
  ];
  return `<!doctype html>\n${tag('html', { lang: 'en-GB' }, tag('head', {}, ...head), tag('body', {}, ...body))}\n`;
}

function figures({ sites, links, capacity }: SurveyView): string {
  const signals = links.flatMap(({ inUse, signal }) => (inUse && signal ? signal.dBm : []));
  return tag(
    'div',
    { class: 'figures' },
    facts([
      ['Sites connected', `${sites.filter(({ trouble }) => !trouble).length} of ${sites.length}`],
      ['Radios', String(sites.flatMap(({ radios }) => radios).length)],
      ['Most hops', String(Math.max(...sites.map(({ route }) => route.length)))],
      ['Weakest link in use', signals.length > 0 ? dBm(Math.min(...signals)) : 'None'],
      ['Estimated download, all at once', `${capacity} Mbit/s a site`],
    ]),
  );
}

function notes({ sites, country, notes: assumed, advice }: SurveyView): string {
  const sentence = (note: string): string => `${note[0].toUpperCase()}${note.slice(1)}.`;
  const law = country
    ? `Power and channels keep to the rules of ${country}.`
    : 'No country was given, so the power shown may be unlawful. Add --set mesh.country=CODE.';
  const antennas = new Map<string, number>();
  for (const radio of sites.flatMap(({ radios }) => radios).sort((a, b) => a.gain - b.gain))
    antennas.set(antenna(radio), (antennas.get(antenna(radio)) ?? 0) + 1);
  const lists = [
    { title: 'Not connected', lines: sites.flatMap(({ trouble }) => trouble ?? []) },
    { title: 'Assumptions and warnings', lines: [...assumed.map(sentence), law, LIMITS] },
    { title: 'Antennas, each with a radio', lines: [...antennas].map(([kind, number]) => `${number} × ${kind}`) },
    ...advice,
  ];
  return tag(
    'div',
    { id: 'notes' },
    ...lists
      .filter(({ lines }) => lines.length > 0)
      .map(({ title, lines }) =>
        tag('section', { class: 'card' }, words('h2', title), tag('ul', {}, ...lines.map((line) => words('li', line)))),
      ),
  );
}
