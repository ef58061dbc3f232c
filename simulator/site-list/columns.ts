import { failAt, quoted } from '../../text/place.js';
import { nearest } from '../../text/suggest.js';

/** The headings that mean each column, without spaces, and the units that a heading may name. */
const COLUMNS = {
  site: { headings: ['site', 'sitename', 'name', 'node'], units: [] },
  latitude: { headings: ['latitude', 'lat'], units: ['deg', 'degrees', 'n'] },
  longitude: { headings: ['longitude', 'lon', 'lng', 'long'], units: ['deg', 'degrees', 'e'] },
  gateway: { headings: ['gateway', 'isgateway', 'internet'], units: ['yesno', 'yn'] },
  blocked: { headings: ['blocked', 'blockedpairs', 'blockedto', 'blockedsites'], units: [] },
  radio: { headings: ['radio', 'radioname', 'interface'], units: [] },
  band: { headings: ['band'], units: ['ghz'] },
  gain: { headings: ['gain', 'antennagain'], units: ['dbi', 'db'] },
  bearing: { headings: ['bearing', 'azimuth'], units: ['deg', 'degrees', 'true'] },
  'beam width': { headings: ['beamwidth', 'beam'], units: ['deg', 'degrees'] },
  power: { headings: ['power', 'txpower'], units: ['dbm'] },
  radar: { headings: ['radar', 'dfs', 'detectsradar'], units: ['yesno', 'yn'] },
};

export type Column = keyof typeof COLUMNS;

export const RADIO_COLUMNS: Column[] = ['radio', 'band', 'gain', 'bearing', 'beam width', 'power', 'radar'];

/** Where each column stands in a row. */
export type Positions = Partial<Record<Column, number>>;

export interface Layout {
  site: Positions;
  /** One, or one for each number in headings such as "band 1" and "band 2". */
  radios: Positions[];
  ignored: string[];
}

const MEANINGS = new Map(
  Object.entries(COLUMNS).flatMap(([column, { headings, units }]) =>
    headings.flatMap((heading) => ['', ...units].map((unit) => [heading + unit, column as Column] as const)),
  ),
);

function lettersOf(heading: string): string {
  return heading.toLowerCase().replace(/^\W*radio\W*_?\d+(?=.*[a-z])|[^a-z]/g, '');
}

export function columnOf(heading: string): Column | undefined {
  return MEANINGS.get(lettersOf(heading));
}

export function readLayout(headings: string[], where: string): Layout {
  const site: Positions = {};
  const radios = new Map<string, Positions>();
  const ignored: string[] = [];
  headings.forEach((heading, position) => {
    const column = columnOf(heading);
    if (!column) return heading !== '' && ignored.push(heading);
    const number = /\d+/.exec(heading)?.[0] ?? '';
    if (RADIO_COLUMNS.includes(column) && !radios.has(number)) radios.set(number, {});
    const positions = RADIO_COLUMNS.includes(column) ? radios.get(number)! : site;
    if (positions[column] !== undefined) {
      const cure = positions === site ? 'Remove one.' : `Remove one, or number them: "${column} 1", "${column} 2".`;
      failAt(where, `duplicate: columns ${positions[column] + 1} and ${position + 1} both give the ${column}. ${cure}`);
    }
    return (positions[column] = position);
  });
  const absent = (column: Column): boolean =>
    site[column] === undefined &&
    (radios.size === 0 || [...radios.values()].some((radio) => radio[column] === undefined));
  for (const heading of ignored) refuseMisspelt(heading, absent, where);
  for (const column of ['site', 'latitude', 'longitude', 'band', 'gain', 'bearing', 'beam width'] as const) {
    if (absent(column))
      failAt(where, `there is no "${column}" column${radios.size > 1 ? ' for each radio' : ''}. Add it.`);
  }
  return { site, radios: [...radios.values()], ignored };
}

/** A sheet may have columns of its own, but one that looks like a missing one of ours must not be passed over. */
function refuseMisspelt(heading: string, absent: (column: Column) => boolean, where: string): void {
  const bare = lettersOf(heading.replace(/[([].*/, ''));
  const missing = (Object.keys(COLUMNS) as Column[]).filter(absent);
  const exact = missing.find((column) => COLUMNS[column].headings.includes(bare));
  if (exact) {
    const unit = COLUMNS[exact].units.at(0);
    failAt(
      where,
      `column ${quoted(heading)} has an unknown unit. Call it "${exact}"${unit ? `, and give it in ${unit}` : ''}.`,
    );
  }
  // Real words that are only a letter or two from ours.
  if (/^(owner|tower|altitude|brand|date|state)$/.test(bare)) return;
  const meant = nearest(bare, missing);
  if (meant) failAt(where, `there is no column ${quoted(heading)}. Did you mean "${meant}"? If not, rename it.`);
}
