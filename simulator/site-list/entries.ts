import type { Band } from '../../modules/radio-model.js';
import { quoted } from '../../text/place.js';
import type { Antenna } from '../survey/site.js';
import { Cells } from './cells.js';
import type { Findings } from './findings.js';
import { readHeights, type Heights } from './heights.js';
import { has, type Layout } from './layout.js';
import { isUnnamed } from './names.js';
import { readPlace, shapeOf, type Place } from './places.js';
import { givesAntenna, readAntenna, readBand } from './radios.js';
import { suits } from './suits.js';
import { isBlank, type Row, type Table } from './table.js';
import { parseTick } from './values.js';

/** What one row says, before it is known which site it belongs to. */
export interface Entry {
  cells: Cells;
  /** As written; empty if it has none. */
  name: string;
  /** Null if it gives none, and undefined if it gives a bad one. */
  place: Place | null | undefined;
  gateway: boolean | undefined;
  heights: Heights;
  /** Only in a list of places. */
  band?: Band;
  /** The antenna is undefined if it is badly described. */
  radios: { cells: Cells; antenna: Antenna | undefined }[];
  rowPerRadio: boolean;
  /** Whether it may be a further row of the site above, as in a sheet of radios. */
  mayContinue: boolean;
}

function nameOf({ cells }: Row, { names }: Layout): string {
  return names.map(({ position }) => cells[position] ?? '').find((name) => !isUnnamed(name)) ?? '';
}

/** Every row that speaks of a site. Comments and shapes are passed over, and bad cells recorded. */
export function readEntries(table: Table, layout: Layout, findings: Findings): Entry[] {
  const names = new Set<string>();
  const entries = table.rows.flatMap((row): Entry[] => {
    const cells = new Cells(row, layout.site, findings);
    const name = nameOf(row, layout);
    if (table.format !== 'map' && /^#(\s|$)/.test(row.cells[0]) && !names.has(name) && isComment(cells, name))
      return [];
    if (name !== '') names.add(name);
    const shape = shapeOf(cells);
    if (shape) return findings.passOver(shape) ?? [];
    return [readEntry(cells, name, table, layout)];
  });
  refuseMissingColumns(table, layout, entries, findings);
  return entries;
}

function readEntry(cells: Cells, name: string, { format, header }: Table, layout: Layout): Entry {
  const { row, findings } = cells;
  if (row.cells.slice(header.cells.length).some(Boolean)) {
    cells.problem('there are more cells than columns. Put quotes round a cell that holds a comma.');
    const unread = { place: undefined, gateway: undefined, heights: {}, radios: [] };
    return { cells, name, ...unread, rowPerRadio: true, mayContinue: true };
  }
  const place = readPlace(cells);
  const gateway = cells.optional('gateway', parseTick);
  const heights = readHeights(cells, format);
  const all = layout.radios.map((sources) => new Cells(row, sources, findings));
  const radios = all.filter(givesAntenna).map((radio) => ({ cells: radio, antenna: readAntenna(radio) }));
  if (all.some((radio) => !givesAntenna(radio) && describesOwn(radio, all)))
    findings.note(
      'a radio needs a gain and a beam width, so these are not used',
      `${isBlank(name) ? 'the one' : `that of ${quoted(name)}`} (${row.at})`,
    );
  const band = readBand(new Cells(row, layout.band, findings), false);
  const [rowPerRadio, mayContinue] = [all.length === 1, format !== 'map' && all.length > 0];
  return { cells, name, place, gateway, heights, band, radios, rowPerRadio, mayContinue };
}

/** A row that begins with "# " is a comment, unless it gives a place: "# 12 Mill Road" is a site. */
function isComment(cells: Cells, name: string): boolean {
  const { row, findings } = cells;
  const fitting = (['latitude', 'longitude', 'place'] as const).filter((column) => suits(column, cells.text(column)));
  const placed = fitting.length > 1 || fitting.some((column) => /\d[.,°]\d/.test(cells.text(column)));
  if (placed && name.startsWith('#'))
    findings.note('a row with a place is a site, even if it begins with #', `${quoted(name)} (${row.at})`);
  if (!placed && row.cells.slice(1).some((cell) => /^-?[\d.]+$/.test(cell)))
    findings.note(
      'rows that begin with # and have no place are taken as comments',
      `${quoted(row.cells[0])} (${row.at})`,
    );
  return !placed;
}

/** Whether a cell is filled that only this radio reads. */
function describesOwn(radio: Cells, all: Cells[]): boolean {
  return Object.values(radio.sources).some(
    (source) =>
      source &&
      radio.text(source.column) !== '' &&
      all.every((other) => other === radio || other.sources[source.column] !== source),
  );
}

function refuseMissingColumns({ format, header }: Table, layout: Layout, entries: Entry[], findings: Findings): void {
  const where = format === 'map' ? findings.file : `${findings.file}: ${header.at}`;
  const noun = format === 'map' ? 'property' : 'column';
  const bad = entries.flatMap(({ radios }) => radios.filter(({ antenna }) => !antenna));
  for (const column of ['band', 'gain', 'bearing', 'beam width'] as const) {
    if (!bad.some(({ cells }) => !has(cells.sources, column))) continue;
    const each = layout.radios.length > 1 ? ' for each radio' : '';
    findings.problem(
      where,
      `there is no "${column}" ${noun}${each}. Add it, or give only names and places to have the radios proposed.`,
    );
  }
}
