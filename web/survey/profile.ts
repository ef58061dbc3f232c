import { shorten } from '../model/text.js';
import { INK, element, text } from '../picture/markup.js';
import { roundStep, tag, through, words } from './html.js';
import type { LinkView, SiteView, Slice, SurveyView } from './view.js';
import { COLOURS, distance, groundOf, linkName, metres, signalOf, signed } from './words.js';

const BOX = { width: 400, height: 190, left: 40, right: 388, top: 24, bottom: 168 };
export const PROFILE_BOX = `0 0 ${BOX.width} ${BOX.height}`;

export function renderLink(link: LinkView, number: number, view: SurveyView): string {
  const { sites } = view;
  const [near, far] = link.ends.map(({ site }) => words('a', sites[site].name, { href: `#roof-${site}` }));
  const use = link.inUse ? '' : ', not in use';
  return tag(
    'article',
    { id: `link-${number}`, class: 'card profile' },
    tag('h3', {}, near, ' – ', far),
    tag(
      'p',
      {},
      words('span', signalOf(link), { class: `badge ${link.grade}` }),
      words('span', ` ${distance(link.km)}, ${link.band} GHz${use}`, { class: 'soft' }),
    ),
    link.ends[0].aim &&
      tag(
        'svg',
        { viewBox: PROFILE_BOX, role: 'img', 'aria-label': `Profile of ${linkName(link, sites)}` },
        tag('g', { id: `profile-${number}`, 'font-size': 11, fill: INK.soft }, drawing(link, sites)),
      ),
    words('p', groundOf(link, view)),
  );
}

/** The ground is drawn on the curve of the Earth, so that the ray is straight. */
function drawing({ slices, ends, km, grade, clearing }: LinkView, sites: SiteView[]): string {
  const feet = [slices[0].ground, slices[slices.length - 1].ground];
  const ray = (slice: Slice, masts = ends.map(({ mast }) => mast)): number =>
    feet[0] + masts[0] + ((feet[1] + masts[1] - feet[0] - masts[0]) * slice.km) / km;
  const surface = ({ ground, bulge }: Slice): number => ground + bulge;
  const lowest = Math.min(...slices.map((slice) => Math.min(slice.ground, ray(slice) - slice.fresnel)));
  const highest = Math.max(...slices.map((slice) => Math.max(surface(slice), ray(slice) + slice.fresnel)));
  const span = Math.max(highest - lowest, 10);
  // Masts that nobody would build must not flatten the picture.
  const cure = clearing?.every((mast, end) => feet[end] + mast < highest + span) ? clearing : null;
  const [low, high] = [
    lowest - 0.12 * span,
    Math.max(lowest + span, ...(cure ?? []).map((mast, end) => feet[end] + mast)),
  ];
  const x = (at: number): number => BOX.left + ((BOX.right - BOX.left) * at) / km;
  const y = (height: number): number => BOX.bottom - ((BOX.bottom - BOX.top) * (height - low)) / (high - low);
  const along = (height: (slice: Slice) => number, of = slices): number[][] =>
    of.map((slice) => [x(slice.km), y(height(slice))]);
  const under = (points: number[][], fill: string): string =>
    element('path', { d: `${through(points)}V${BOX.bottom}H${points[0][0].toFixed(1)}Z`, fill });
  const stroke = (points: number[][], colour: string, width: number, dash?: string): string =>
    element('path', {
      d: through(points),
      fill: 'none',
      stroke: colour,
      'stroke-width': width,
      'stroke-dasharray': dash,
    });
  const tips = [slices[0], slices[slices.length - 1]];
  const sparse = slices.filter((_, at) => at < 4 || at > slices.length - 5 || at % 4 === 0);
  const zone = [1, -1].map((side) => along((slice) => ray(slice) + side * slice.fresnel, sparse));

  return [
    ...ticks(low, high).flatMap((height) => [
      element('path', { d: `M${BOX.left} ${y(height).toFixed(1)}H${BOX.right}`, stroke: '#e6eaef' }),
      text(BOX.left - 6, y(height) + 4, signed(height), { 'text-anchor': 'end' }),
    ]),
    ...ticks(0, km).map((at) =>
      text(x(at), BOX.bottom + 15, at === 0 ? '0 km' : String(at), { 'text-anchor': 'middle' }),
    ),
    under(along(surface), '#cdbb94'),
    ...gapsIn(slices).map((gap) => under(along(surface, gap), '#c9cdd2')),
    under(
      along(({ bulge }) => low + bulge, sparse),
      '#8d7b57',
    ),
    element('path', { d: `${through([...zone[0], ...zone[1].reverse()])}Z`, fill: '#1c5cb8', 'fill-opacity': 0.17 }),
    cure
      ? stroke(
          along((slice) => ray(slice, cure), tips),
          INK.soft,
          1,
          '4 3',
        )
      : '',
    stroke(along(ray, tips), COLOURS[grade], 1.6),
    ...tips.flatMap((tip, end) => [
      stroke([...along(surface, [tip]), ...along(ray, [tip])], INK.text, 2.5),
      text(x(tip.km), 13, `${shorten(sites[ends[end].site].name, 18)}, ${metres(ends[end].mast)}`, {
        'text-anchor': end === 0 ? 'start' : 'end',
        fill: INK.text,
      }),
    ]),
    text(BOX.left - 6, 13, 'm', { 'text-anchor': 'end' }),
  ].join('');
}

function ticks(low: number, high: number): number[] {
  const step = roundStep((high - low) / 2.5);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => +((first + at) * step).toPrecision(6));
}

/** Each run of slices that are not known, with the one on either side. */
function gapsIn(slices: Slice[]): Slice[][] {
  return slices.flatMap(({ known }, at) => {
    if (known || slices[at - 1]?.known === false) return [];
    const end = slices.findIndex((slice, later) => later > at && slice.known);
    return [slices.slice(Math.max(0, at - 1), end < 0 ? undefined : end + 1)];
  });
}
