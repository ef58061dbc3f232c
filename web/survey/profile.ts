import { shorten } from '../model/text.js';
import { INK, element, line, text } from '../picture/markup.js';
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
function drawing({ slices, ends, km, grade, clearing, bulge, fresnel }: LinkView, sites: SiteView[]): string {
  const feet = [slices[0].ground, slices[slices.length - 1].ground];
  const arch = (at: number): number => Math.max(0, 4 * (at / km) * (1 - at / km));
  const surface = (part: Slice[]): number[][] => part.map(({ km: at, ground }) => [at, ground + bulge * arch(at)]);
  const rayFrom = (masts: number[]): number[][] => masts.map((mast, end) => [end * km, feet[end] + mast]);
  const ray = rayFrom(ends.map(({ mast }) => mast));
  const turns = Array.from({ length: 41 }, (_, step) => (Math.PI * step) / 20);
  const zone = turns.map((angle) => {
    const along = (1 - Math.cos(angle)) / 2;
    return [along * km, ray[0][1] + (ray[1][1] - ray[0][1]) * along + fresnel * Math.sin(angle)];
  });
  const lowest = Math.min(...slices.map(({ ground }) => ground), ...zone.map(([, height]) => height));
  const span = Math.max(10, ...[...surface(slices), ...zone].map(([, height]) => height - lowest));
  // Masts that nobody would build must not flatten the picture.
  const cure = clearing?.every((mast, end) => feet[end] + mast < lowest + 2 * span) ? rayFrom(clearing) : [];
  const [low, high] = [lowest - 0.12 * span, Math.max(lowest + span, ...cure.map(([, height]) => height))];
  const curve = zone.slice(0, 21).map(([at]) => [at, low + bulge * arch(at)]);

  const x = (at: number): number => BOX.left + ((BOX.right - BOX.left) * at) / km;
  const y = (height: number): number => BOX.bottom - ((BOX.bottom - BOX.top) * (height - low)) / (high - low);
  const path = (points: number[][]): string => through(points.map(([at, height]) => [x(at), y(height)]));
  const under = (points: number[][], fill: string): string =>
    element('path', { d: path([[points[0][0], low], ...points, [points[points.length - 1][0], low]]), fill });
  const stroke = (points: number[][], colour: string, width = 1, dash: number[] = []): string =>
    line(path(points), { colour, width, dash });
  return [
    ...ticks(low, high).flatMap((height) => [
      stroke(
        [0, km].map((at) => [at, height]),
        '#e6eaef',
      ),
      text(BOX.left - 6, y(height) + 4, signed(height), { 'text-anchor': 'end' }),
    ]),
    ...ticks(0, km).map((at) =>
      text(x(at), BOX.bottom + 15, at === 0 ? '0 km' : String(at), { 'text-anchor': 'middle' }),
    ),
    under(surface(slices), '#cdbb94'),
    ...gapsIn(slices).map((gap) => under(surface(gap), '#c9cdd2')),
    under(curve, '#8d7b57'),
    element('path', { d: path(zone), fill: '#1c5cb8', 'fill-opacity': 0.17 }),
    cure.length > 0 ? stroke(cure, INK.soft, 1, [4, 3]) : '',
    stroke(ray, COLOURS[grade], 1.6),
    ...ray.flatMap((top, end) => [
      stroke([[top[0], feet[end]], top], INK.text, 2.5),
      text(x(top[0]), 13, `${shorten(sites[ends[end].site].name, 18)}, ${metres(ends[end].mast)}`, {
        'text-anchor': end === 0 ? 'start' : 'end',
        fill: INK.text,
      }),
    ]),
    text(4, 13, 'm'),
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
