import { parseBand, parseGain } from '../../agent/config/radio-values.js';
import { parseName, parseRadioName } from '../../agent/config/values.js';
import { parseCoordinate } from '../../text/coordinates.js';
import { failAt, quoted, readAt } from '../../text/place.js';
import { suggest } from '../../text/suggest.js';
import { parseBoolean, parseNumber } from '../../text/values.js';
import { RADIO_COLUMNS, columnOf, readLayout, type Column, type Positions } from './columns.js';
import { DEFAULT_POWER_DBM } from '../survey/link-budget.js';
import { readRows, type Row } from './sheet.js';
import type { SurveySite } from '../survey/site.js';

export const SURVEY_LIMITS = { bytes: 2 ** 20, sites: 1000, radios: 8 };

const DEGREES = { degrees: 1, deg: 1, '°': 1, º: 1 };
const COMPASS = 'N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW'.split(' ');
/** What people put in a cell that does not apply. */
const BLANK = /^(|[-–—]|n\/a|none)$/i;

interface Entry {
  site: SurveySite;
  /** The row that first names it. */
  row: Row;
  saysGateway: boolean | undefined;
}

/** The cells of one row, by column. */
class Cells {
  constructor(
    private readonly row: Row,
    private readonly positions: Positions,
  ) {}

  optional<T>(column: Column, parse: (text: string) => T): T | undefined {
    const text = this.row.cells[this.positions[column] ?? -1] ?? '';
    return BLANK.test(text) ? undefined : readAt(`${this.row.where}: ${column}`, () => parse(text));
  }

  needed<T>(column: Column, parse: (text: string) => T): T {
    return this.optional(column, parse) ?? failAt(this.row.where, `the ${column} is missing. Fill it in.`);
  }
}

export function parseSites(text: string, file: string, warn: (message: string) => void): SurveySite[] {
  const [header, ...rows] = readRows(text, file);
  const layout = readLayout(header.cells, header.where);
  if (layout.ignored.length > 0) warn(`${header.where}: not used: ${layout.ignored.map(quoted).join(', ')}`);
  const listAt = rows.findIndex(({ cells }) => columnOf(cells.join('')) === 'blocked');
  const entries = new Map<string, Entry>();
  const blocks: [Row, string, string][] = [];
  let entry: Entry | undefined;
  for (const row of listAt < 0 ? rows : rows.slice(0, listAt)) {
    if (row.cells.join().toLowerCase() === header.cells.join().toLowerCase()) continue;
    if (row.cells.slice(header.cells.length).some((cell) => cell !== '')) {
      failAt(row.where, 'there are more cells than columns. Put quotes round a cell that holds a comma.');
    }
    const cells = new Cells(row, layout.site);
    const { site } = (entry = readSite(cells, row, entries, entry));
    for (const positions of layout.radios) addRadio(site, new Cells(row, positions), row, layout.radios.length === 1);
    for (const other of cells.optional('blocked', (list) =>
      entries.has(list.toLowerCase()) ? [list] : list.split(/[,;|]/),
    ) ?? []) {
      if (other.trim() !== '') blocks.push([row, site.name, other.trim()]);
    }
  }
  if (entries.size === 0) failAt(header.where, 'there is no site below the header. Add a row for each radio.');
  for (const row of listAt < 0 ? [] : rows.slice(listAt + 1)) {
    const pair = row.cells.filter((cell) => cell !== '');
    if (pair.length !== 2) failAt(row.where, 'a blocked pair is two sites. Put one in each of two cells.');
    blocks.push([row, pair[0], pair[1]]);
  }
  for (const [row, ...names] of blocks) block(entries, row, names);
  return [...entries.values()].map(({ site }) => site);
}

/** Further rows of a site may leave its name and place blank, as merged cells do. */
function readSite(cells: Cells, row: Row, entries: Map<string, Entry>, previous: Entry | undefined): Entry {
  const name = cells.optional('site', parseName) ?? previous?.site.name ?? cells.needed('site', parseName);
  const gateway = cells.optional('gateway', (text) => /^[x✓✔]$/i.test(text) || parseBoolean(text));
  const known = entries.get(name.toLowerCase());
  const [lat, lon] = (['latitude', 'longitude'] as const).map((axis) =>
    cells[known ? 'optional' : 'needed'](axis, (text) => parseCoordinate(text, axis)),
  );
  if (known) {
    const { site } = known;
    if ((lat ?? site.lat) !== site.lat || (lon ?? site.lon) !== site.lon) {
      failAt(
        row.where,
        `${quoted(name)} is somewhere else on line ${known.row.line}. Correct one, or give this site its own name.`,
      );
    }
    if (gateway !== undefined && (known.saysGateway ??= gateway) !== gateway) {
      failAt(row.where, `an earlier row of ${quoted(name)} says otherwise about the gateway. Make them agree.`);
    }
    site.gateway ||= gateway === true;
    return known;
  }
  if (entries.size >= SURVEY_LIMITS.sites)
    failAt(row.where, `the limit is ${SURVEY_LIMITS.sites} sites. Split the survey.`);
  for (const { site, row: other } of entries.values()) {
    if (site.lat !== lat || site.lon !== lon) continue;
    failAt(
      row.where,
      `${quoted(name)} is at the very spot of ${quoted(site.name)} (line ${other.line}). Correct the name or the place.`,
    );
  }
  const site = { name, lat: lat!, lon: lon!, gateway: gateway ?? false, radios: [], blocked: [] };
  entries.set(name.toLowerCase(), { site, row, saysGateway: gateway });
  return entries.get(name.toLowerCase())!;
}

function addRadio(site: SurveySite, cells: Cells, row: Row, rowPerRadio: boolean): void {
  if (RADIO_COLUMNS.every((column) => cells.optional(column, String) === undefined)) return;
  const beamWidth = cells.needed('beam width', (text) =>
    /^omni/i.test(text) ? 360 : parseNumber(text, { min: 1, max: 360, units: DEGREES }),
  );
  const antenna = {
    band: cells.needed('band', parseBand),
    gain: cells.needed('gain', parseGain),
    bearing: beamWidth === 360 ? 0 : cells.needed('bearing', parseBearing),
    beamWidth,
    power:
      cells.optional('power', (text) => parseNumber(text, { min: -10, max: 30, units: { dbm: 1 } })) ??
      DEFAULT_POWER_DBM,
    radar: cells.optional('radar', parseBoolean) ?? true,
  };
  const given = cells.optional('radio', parseRadioName);
  const name = given ?? freeRadioName(site);
  const twin = site.radios.some((radio) => JSON.stringify(radio) === JSON.stringify({ name: radio.name, ...antenna }));
  if (site.radios.some((radio) => radio.name === name) || (twin && rowPerRadio && given === undefined)) {
    const cure = 'Remove the row, or give each its own name in a "radio" column.';
    failAt(row.where, `duplicate: ${quoted(site.name)} has this radio already. ${cure}`);
  }
  if (site.radios.length >= SURVEY_LIMITS.radios)
    failAt(row.where, `the limit is ${SURVEY_LIMITS.radios} radios a site. Remove one.`);
  site.radios.push({ name, ...antenna });
}

export function freeRadioName({ radios }: { radios: { name: string }[] }): string {
  let number = 0;
  while (radios.some(({ name }) => name === `wlan${number}`)) number++;
  return `wlan${number}`;
}

function parseBearing(text: string): number {
  const point = COMPASS.indexOf(text.toUpperCase());
  return point >= 0 ? point * 22.5 : parseNumber(text, { min: 0, max: 360, units: DEGREES }) % 360;
}

function block(entries: Map<string, Entry>, row: Row, names: string[]): void {
  const known = (): string[] => [...entries.values()].map(({ site }) => site.name);
  const [a, b] = names.map(
    (name) =>
      entries.get(name.toLowerCase())?.site ??
      failAt(`${row.where}: blocked`, `there is no site ${quoted(name)}. ${suggest(name, known())}`),
  );
  if (a === b) failAt(`${row.where}: blocked`, `${quoted(a.name)} cannot be hidden from itself. Name the other site.`);
  if (a.blocked.includes(b.name)) return;
  a.blocked.push(b.name);
  b.blocked.push(a.name);
}
