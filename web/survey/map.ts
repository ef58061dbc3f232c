import { shorten } from '../model/text.js';
import { element, text, textWidth } from '../picture/markup.js';
import { roundStep, tag, words } from './html.js';
import { rangeOf, shadedRelief } from './relief.js';
import type { LinkView, MapView, SiteView, SurveyView } from './view.js';
import { COLOURS, distance, linkName, metres, signalOf } from './words.js';

/** The map's units across. Markers and names keep their size on screen, as the page's script scales them back. */
const WIDTH = 1000;
const LABEL = { size: 12, left: 9, height: 15, letters: 24 };

interface Spot {
  site: SiteView;
  number: number;
  x: number;
  y: number;
  label: string;
}

export function renderMap({ map, sites, links }: SurveyView): string {
  const height = WIDTH * map.shape;
  const spots = sites.map((site, number) => ({
    site,
    number,
    ...placeOn(map, site),
    label: shorten(site.name, LABEL.letters),
  }));
  const onMap = ({ x, y }: Spot): boolean => x <= WIDTH && y >= 0 && y <= height;
  const loadOf = ({ site }: Spot): number =>
    site.gateway
      ? sites.length
      : sites.filter(({ route }) => route.includes(site.name)).length + (site.trouble ? 2 : 0);
  const loads = spots.map(loadOf);
  const shown = spots.filter(onMap).sort((a, b) => loads[b.number] - loads[a.number]);
  const lines = links.map((link, number) => {
    const ends = link.ends.map(({ site }) => spots[site]);
    return ends.every(onMap) ? lineOf(link, number, ends, sites) : '';
  });
  const picture = tag(
    'svg',
    { viewBox: `0 0 ${WIDTH} ${height.toFixed(1)}`, role: 'group', 'aria-label': 'Map of the sites and their links' },
    map.relief &&
      element('image', { href: shadedRelief(map.relief, map.km), width: WIDTH, height, preserveAspectRatio: 'none' }),
    ...lines.reverse(),
    ...shown.map((spot, rank) => markerOf(spot, roomFor(spot, shown.slice(0, rank)))).reverse(),
  );
  const bar = roundStep(map.km / 5);
  const away = spots.filter((spot) => !onMap(spot)).map(({ site }) => site.name);
  return tag(
    'figure',
    { id: 'map', class: 'card', 'data-km': String(map.km), style: `--shape:${map.shape.toFixed(4)}` },
    tag(
      'div',
      { class: 'frame' },
      tag('div', { class: 'pane' }, picture),
      tag(
        'div',
        { class: 'zoom', hidden: '' },
        words('button', '+', { 'data-zoom': 2, 'aria-label': 'Zoom in' }),
        words('button', '−', { 'data-zoom': 0.5, 'aria-label': 'Zoom out' }),
      ),
      words('div', distance(bar), { class: 'scale', style: `width:${((100 * bar) / map.km).toFixed(2)}%` }),
    ),
    tag('figcaption', {}, keyOf(map), away.length > 0 && words('span', `Too far away to show: ${away.join(', ')}.`)),
  );
}

function placeOn({ south, north, west, east, shape }: MapView, { lat, lon }: SiteView): { x: number; y: number } {
  return {
    x: (WIDTH * ((((lon - west) % 360) + 360) % 360)) / (east - west),
    y: (WIDTH * shape * (north - lat)) / (north - south),
  };
}

function lineOf(link: LinkView, number: number, [a, b]: Spot[], sites: SiteView[]): string {
  const d = `M${[a.x, a.y, b.x, b.y].map((value) => value.toFixed(2)).join(' ')}`;
  return tag(
    'a',
    { href: `#link-${number}`, class: link.inUse ? 'link' : 'link spare', tabindex: -1 },
    words('title', `${linkName(link, sites)}: ${distance(link.km)}, ${signalOf(link)}`),
    element('path', { d, class: 'halo' }),
    element('path', { d, stroke: COLOURS[link.grade] }),
  );
}

/** A name near the right edge goes on the left. */
const sideOf = ({ x }: { x: number }): number => (x > 0.8 * WIDTH ? -1 : 1);

/** The most map units to a pixel at which a name keeps off those that matter more. */
function roomFor(spot: Spot, before: Spot[]): number {
  const reach = (from: Spot, towards: number): number =>
    LABEL.left + (sideOf(from) === towards ? textWidth(from.label, LABEL.size) : 0);
  const rooms = before.map((other) => {
    const towards = other.x < spot.x ? -1 : 1;
    const wide = reach(spot, towards) + reach(other, -towards);
    return Math.max(Math.abs(other.x - spot.x) / wide, Math.abs(other.y - spot.y) / LABEL.height);
  });
  return Math.min(WIDTH, ...rooms);
}

function markerOf({ site, number, x, y, label }: Spot, room: number): string {
  const look = site.trouble ? 'lost' : site.gateway ? 'gateway' : 'node';
  const shape = site.gateway ? element('rect', { x: -6, y: -6, width: 12, height: 12 }) : element('circle', { r: 4 });
  const side = sideOf({ x });
  const name = text(side * LABEL.left, 4, label, {
    'text-anchor': side < 0 ? 'end' : undefined,
    'data-room': room.toFixed(3),
    class: room < 1 ? 'crowded' : undefined,
  });
  return tag(
    'g',
    { transform: `translate(${x.toFixed(2)} ${y.toFixed(2)})` },
    tag('a', { href: `#roof-${number}`, class: `site ${look}` }, words('title', site.name), shape, name),
  );
}

function keyOf({ relief }: MapView): string {
  const entry = (look: string, meaning: string, colour?: string): string =>
    tag('span', {}, tag('i', { class: look, style: colour && `color:${colour}` }), meaning);
  const ground = relief && rangeOf(relief.heights).map((height) => metres(Math.round(height)));
  return [
    entry('gateway', 'Gateway'),
    entry('lost', 'Not connected'),
    entry('line', 'Good link', COLOURS.good),
    entry('line', 'Weak', COLOURS.weak),
    entry('line', 'Unusable', COLOURS.unusable),
    entry('line dashed', 'Not in use'),
    words('span', `North is up. ${ground ? `The ground runs from ${ground.join(' to ')}.` : 'No terrain was given.'}`),
    relief?.heights.some(Number.isNaN) ? words('span', 'Plain grey has no terrain data.') : '',
  ].join('');
}
