import { escapeXml } from '../model/text.js';
import { tag, words } from './html.js';
import type { LinkView, SiteView, SurveyView } from './view.js';
import { COLOURS, antenna, bearing, distance, groundOf, linkName, signalOf } from './words.js';

/** For Google Earth: a point on top of each mast, and a straight line between the antennas of each link. */
export function renderKml(view: SurveyView): string {
  const styles = Object.entries(COLOURS).map(([id, colour]) => {
    // KML has opacity, blue, green, red.
    const reversed = `ff${colour.slice(1).match(/../g)!.reverse().join('')}`;
    return tag('Style', { id }, tag('LineStyle', {}, words('color', reversed), words('width', '3')));
  });
  const folder = (name: string, marks: string[]): string =>
    `${tag('Folder', {}, words('name', name), '\n', ...marks.map((mark) => `${mark}\n`))}\n`;
  const links = (inUse: boolean): string[] =>
    view.links.filter((link) => link.inUse === inUse).map((link) => lineOf(link, view));
  const document = tag(
    'Document',
    {},
    words('name', view.name),
    ...styles,
    folder('Sites', view.sites.map(pointOf)),
    folder('Links', links(true)),
    folder('Links not in use', links(false)),
  );
  return `<?xml version="1.0" encoding="UTF-8"?>\n${tag('kml', { xmlns: 'http://www.opengis.net/kml/2.2' }, document)}\n`;
}

/** Google Earth reads a description as HTML, so its text is escaped twice. */
function description(lines: string[]): string {
  return words('description', lines.map(escapeXml).join('<br>'));
}

function placed(shape: string, points: [SiteView, number][], before = ''): string {
  const coordinates = points.map(([{ lon, lat }, height]) => `${+lon.toFixed(6)},${+lat.toFixed(6)},${height}`);
  return tag(shape, {}, before, words('altitudeMode', 'relativeToGround'), words('coordinates', coordinates.join(' ')));
}

function pointOf(site: SiteView): string {
  const radios = site.radios.map(
    (radio) => `${radio.name}: ${antenna(radio)}${radio.beamWidth < 360 ? `, bearing ${bearing(radio.bearing)}` : ''}`,
  );
  return tag(
    'Placemark',
    {},
    words('name', site.name),
    description([...(site.trouble ? [site.trouble] : []), ...radios]),
    tag('ExtendedData', {}, tag('Data', { name: 'gateway' }, words('value', site.gateway ? 'yes' : 'no'))),
    placed('Point', [[site, site.height ?? 0]], words('extrude', '1')),
  );
}

function lineOf(link: LinkView, view: SurveyView): string {
  return tag(
    'Placemark',
    {},
    words('name', linkName(link, view.sites)),
    description([`${distance(link.km)}, ${signalOf(link)}`, groundOf(link, view)]),
    words('styleUrl', `#${link.grade}`),
    placed(
      'LineString',
      link.ends.map(({ site, mast }) => [view.sites[site], mast]),
    ),
  );
}
