// What an installer takes up one ladder.
import { count } from '../model/words.js';
import { INK, element, text } from '../picture/markup.js';
import { facts, tag, words } from './html.js';
import { PROFILE_BOX } from './profile.js';
import type { LinkEnd, LinkView, RadioView, SiteView, SurveyView } from './view.js';
import { antenna, bearing, dBm, distance, groundOf, linkName, metres, tilt } from './words.js';

/** Past this many rows, at four a radio, the links are set in two columns and then smaller, so that the sheet still fits its page. */
const MOST_ROWS = { roomy: 18, dense: 34 };
const ROSE = 62;

interface Partner {
  link: LinkView;
  number: number;
  here: LinkEnd;
  there: LinkEnd;
}

export function renderSheet(site: SiteView, number: number, view: SurveyView): string {
  const partners = view.links.flatMap((link, at): Partner[] => {
    const end = link.ends.findIndex((each) => each.site === number);
    return end < 0 || !link.ends[end].radio
      ? []
      : [{ link, number: at, here: link.ends[end], there: link.ends[1 - end] }];
  });
  const uplink = partners.find(({ link, here }) => link.inUse && here === link.ends[1]);
  const shown = uplink ?? (site.gateway ? undefined : partners[0]);
  const rows = partners.length + 4 * site.radios.length;
  const fit = rows > MOST_ROWS.dense ? ' dense tiny' : rows > MOST_ROWS.roomy ? ' dense' : '';
  const way = site.route.length > 0 ? `${count(site.route.length, 'hop')}: ${site.route.join(' → ')}` : 'None';
  return tag(
    'article',
    { id: `roof-${number}`, class: `card sheet${fit}` },
    tag('header', {}, words('h3', site.name), words('button', 'Print', { 'data-print': '', hidden: '' })),
    site.trouble && words('p', site.trouble, { class: 'trouble' }),
    tag(
      'div',
      { class: 'overview' },
      facts([
        ['Place', `${site.lat.toFixed(5)}, ${site.lon.toFixed(5)}`],
        ['Mast', site.height === null ? 'Height not given' : `Antennas ${metres(site.height)} above the ground`],
        ['Ground', site.elevation === null ? 'Not known' : `${metres(Math.round(site.elevation))} above the sea`],
        ['Way to the Internet', site.gateway ? 'This is a gateway' : way],
      ]),
      rose(site.radios),
    ),
    ...site.radios.map((radio, at) =>
      radioOf(
        radio,
        at,
        partners.filter(({ here }) => here.radio === radio.name),
        view,
      ),
    ),
    !!shown?.here.aim &&
      tag(
        'figure',
        { class: 'on-paper' },
        tag('svg', { viewBox: PROFILE_BOX }, element('use', { href: `#profile-${shown.number}` })),
        words('figcaption', `${linkName(shown.link, view.sites)}. ${groundOf(shown.link, view)}`),
      ),
    words('p', `${view.name}. Bearings are from true north: correct your compass for the local declination.`, {
      class: 'on-paper soft',
    }),
  );
}

function radioOf(radio: RadioView, at: number, partners: Partner[], { sites }: SurveyView): string {
  const aimed = partners.filter(({ link }) => link.aimed);
  // The furthest sites need the middle of the beam most.
  const targets = (aimed.length > 0 ? aimed : partners).filter(({ here }) => here.aim);
  const sumOf = (value: (partner: Partner) => number): number =>
    targets.reduce((sum, partner) => sum + value(partner) * partner.link.km ** 2, 0);
  const omni = radio.beamWidth >= 360;
  const rows = partners
    .toSorted((a, b) => Number(b.link.aimed) - Number(a.link.aimed) || b.link.km - a.link.km)
    .map(({ link, number, here, there }) =>
      tag(
        'li',
        {},
        tag(
          'span',
          {},
          words('a', sites[there.site].name, { href: `#link-${number}` }),
          sites[there.site].radios.length > 1 && words('small', ` ${there.radio}`),
          !link.aimed && words('small', ' (also\u00a0links)'),
        ),
        words('span', here.aim ? `${Math.round(here.aim.bearing) % 360}°` : 'here'),
        words('span', distance(link.km)),
        words('b', dBm(here.hears), { class: link.grade }),
        tag('span', { class: 'blank' }),
      ),
    );
  const heads = ['Aims at', 'Bearing', 'Distance', 'Expect'].map((head) => words('span', head));
  return tag(
    'section',
    { class: 'radio' },
    tag(
      'h4',
      {},
      words('span', String(at + 1), { class: 'number' }),
      words('span', `${radio.name}: ${antenna(radio)}`),
    ),
    facts([
      ['Bearing (true)', omni ? 'All round' : bearing(radio.bearing)],
      ['Tilt', omni || targets.length === 0 ? 'level' : tilt(sumOf(({ here }) => here.aim!.tilt) / sumOf(() => 1))],
      ['Power, at most', dBm(radio.power)],
    ]),
    rows.length === 0
      ? words('p', 'It faces no radio that it can link with.', { class: 'soft' })
      : tag('ul', {}, tag('li', { class: 'heads' }, ...heads, words('span', 'Measured', { class: 'blank' })), ...rows),
  );
}

/** The beams, seen from above. */
function rose(radios: RadioView[]): string {
  const at = (degrees: number, radius: number): [number, number] => [
    radius * Math.sin((degrees * Math.PI) / 180),
    -radius * Math.cos((degrees * Math.PI) / 180),
  ];
  const rim = (degrees: number): string =>
    at(degrees, ROSE)
      .map((value) => value.toFixed(1))
      .join(' ');
  const look = { fill: '#1c5cb8', 'fill-opacity': 0.22, stroke: '#1c5cb8' };
  const beams = radios.map(({ bearing: middle, beamWidth }) => {
    if (beamWidth >= 360) return element('circle', { r: ROSE / 3, ...look });
    const arc = `A${ROSE} ${ROSE} 0 ${Number(beamWidth > 180)} 1`;
    return element('path', { d: `M0 0L${rim(middle - beamWidth / 2)}${arc} ${rim(middle + beamWidth / 2)}Z`, ...look });
  });
  const numbers = radios.map(({ bearing: middle, beamWidth }, place) => {
    const [x, y] = at(middle, beamWidth >= 360 ? 0 : ROSE * (0.82 - 0.2 * (place % 3)));
    return (
      element('circle', { cx: x, cy: y, r: 7.5, fill: INK.text }) + text(x, y + 4, String(place + 1), { fill: '#fff' })
    );
  });
  const points = [...'NESW'].map((point, quarter) => {
    const [x, y] = at(90 * quarter, ROSE + 9);
    return text(x, y + 4, point, { fill: INK.soft });
  });
  return tag(
    'svg',
    { class: 'rose', viewBox: '-80 -80 160 160', 'font-size': 11, 'text-anchor': 'middle', 'aria-hidden': 'true' },
    element('circle', { r: ROSE, fill: 'none', stroke: INK.edge }),
    element('path', { d: `M0 -${ROSE}V${ROSE}M-${ROSE} 0H${ROSE}`, stroke: INK.edge, 'stroke-dasharray': '2 3' }),
    ...beams,
    ...numbers,
    ...points,
  );
}
