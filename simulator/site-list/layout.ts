import { failAt, quoted } from '../../text/place.js';
import { COLUMNS, RADIO_COLUMNS, meaningsOf, type Column, type Meaning } from './columns.js';
import { listed, type Findings } from './findings.js';
import { SURVEY_LIMITS } from './limits.js';
import { filledCells, foreignCell } from './suits.js';
import type { Table } from './table.js';
import { describeUnused, misspeltColumn } from './unused-columns.js';

/** A column of the file, and what it is taken to mean. */
export interface Source extends Meaning {
  position: number;
  heading: string;
}

export type Sources = Partial<Record<Column, Source>>;

export interface Layout {
  site: Sources;
  /** The columns that may name a site, the surest first. Only a map has more than one. */
  names: Source[];
  /** One, or one for each number in headings such as "band 1" and "band 2". None in a list of places. */
  radios: Sources[];
  /** In a list of places, the columns that give only a band: the one that the proposed radios should have. */
  band: Sources;
}

const PLACE: Column[] = ['latitude', 'longitude', 'place'];
const ANTENNA: Column[] = ['band', 'gain', 'bearing', 'beam width'];
export const BAND_COLUMNS: Column[] = ['band', 'frequency', 'channel'];
const UNITS: Partial<Record<Column, string>> = { gain: 'dBi', bearing: 'degrees from true north' };

export function has(sources: Sources, column: Column): boolean {
  return Boolean(sources[column] ?? (column === 'band' && (sources.frequency ?? sources.channel)));
}

export function hasPlace(sources: Sources): boolean {
  return has(sources, 'place') || (has(sources, 'latitude') && has(sources, 'longitude'));
}

/** Decides what each column is, by its heading and by what it holds, and says which are not used. */
export function readLayout(table: Table, findings: Findings): Layout {
  return new LayoutReader(table, findings).read();
}

class LayoutReader {
  private readonly where: string;
  /** The headings that nothing has claimed yet, by position. */
  private readonly unused: Map<number, string>;
  private readonly candidates: Source[];
  private siteNames: string[] = [];

  constructor(
    private readonly table: Table,
    private readonly findings: Findings,
  ) {
    const { cells, at } = table.header;
    this.where = table.format === 'map' ? findings.file : `${findings.file}: ${at}`;
    this.unused = new Map([...cells.entries()].filter(([, heading]) => heading !== ''));
    if (this.unused.size > SURVEY_LIMITS.columns)
      failAt(this.where, `the limit is ${SURVEY_LIMITS.columns} columns. Remove those that are not needed.`);
    this.candidates = [...this.unused]
      .flatMap(([position, heading]) => meaningsOf(heading).map((meaning) => ({ ...meaning, position, heading })))
      .sort((a, b) => a.rank - b.rank);
  }

  read(): Layout {
    const isMap = this.table.format === 'map';
    const site: Sources = {};
    let names: Source[] = [];
    for (const column of COLUMNS.filter((each) => !RADIO_COLUMNS.includes(each))) {
      const all = this.suitable(column);
      site[column] = this.choose(all);
      if (column === 'site') {
        names = all.slice(0, isMap ? undefined : 1);
        this.siteNames = names.flatMap(({ position }) => filledCells(this.table.rows, position));
      }
      if (column === 'notes') for (const { position } of all) this.unused.delete(position);
    }
    const described = this.readRadios();
    const radios = described.filter((radio) => this.describesAntenna(radio, described.length));
    const { band, frequency, channel } = radios.length === 0 ? described[0] : ({} as Sources);
    const absent = COLUMNS.filter((column) =>
      RADIO_COLUMNS.includes(column) ? radios.some((radio) => !has(radio, column)) : !site[column],
    );
    if (!isMap) this.refuseMisspelt(absent.filter((column) => !hasPlace(site) || !PLACE.includes(column)));
    for (const { cells } of this.table.rows)
      this.unused.delete(names.find(({ position }) => cells[position])?.position ?? -1);
    const unused = describeUnused(this.table, [...this.unused.values()]);
    if (unused.length > 0) this.findings.warn(`${this.where}: not used: ${listed(unused)}`);
    return { site, names, radios, band: { band, frequency, channel } };
  }

  /** The columns that are headed as this one and hold its kind of value. */
  private suitable(column: Column): Source[] {
    const all = this.candidates.filter((source) => source.column === column && this.unused.has(source.position));
    return all.filter(({ position, heading, loose, wrongUnit }) => {
      const cells = filledCells(this.table.rows, position);
      const needed = !loose && this.isNeeded(column, all.length);
      if (wrongUnit && needed) {
        this.problem(`column ${quoted(heading)} has an unknown unit. Give it in ${UNITS[column] ?? 'degrees'}.`);
        return true;
      }
      const foreign = needed ? undefined : foreignCell(column, cells, this.siteNames);
      const why = wrongUnit
        ? `its unit is not one for the ${column}`
        : foreign && `${quoted(foreign)} is not a value for "${column}"`;
      if (!why) return !loose || cells.length > 0;
      if (!loose) {
        this.findings.warn(`${this.where}: column ${quoted(heading)} is taken to be your own and is not used: ${why}`);
        this.unused.delete(position);
      }
      return false;
    });
  }

  /** Whether the list cannot do without this column, so that odd values in it are mistakes and not the user's own. */
  private isNeeded(column: Column, headed: number): boolean {
    if (PLACE.includes(column)) return headed === 1;
    const partOf = (each: Column): Column => (BAND_COLUMNS.includes(each) ? 'band' : each);
    const count = (part: Column): number => this.candidates.filter((source) => partOf(source.column) === part).length;
    const counts = ANTENNA.map(count).filter(Boolean);
    return ANTENNA.includes(partOf(column)) && counts.length >= 3 && count(partOf(column)) <= Math.min(...counts);
  }

  private choose([first, second]: Source[]): Source | undefined {
    if (!first) return undefined;
    const { column, position, heading } = first;
    const isRadio = RADIO_COLUMNS.includes(column);
    const same = isRadio ? second?.rank === first.rank : second?.heading.toLowerCase() === heading.toLowerCase();
    if (same && column !== 'notes') {
      const cure = isRadio ? `Remove one, or number them: "${column} 1", "${column} 2".` : 'Remove one.';
      this.problem(`duplicate: columns ${position + 1} and ${second.position + 1} both give the ${column}. ${cure}`);
      this.unused.delete(second.position);
    }
    this.unused.delete(position);
    return first;
  }

  private readRadios(): Sources[] {
    const columns = RADIO_COLUMNS.map((column) => this.suitable(column));
    const numbersOf = (sources: Source[]): string[] => [...new Set(sources.map(({ number }) => number))];
    // A digit in a heading numbers a radio only if that column comes again with another.
    const numbers = numbersOf(columns.filter((all) => numbersOf(all).length > 1).flat());
    return (numbers.length > 0 ? numbers : [null]).map((number) => {
      const own = (all: Source[]): Source[] =>
        all.filter((source) => number === null || source.number === number || !numbers.includes(source.number));
      return Object.fromEntries(RADIO_COLUMNS.map((column, at) => [column, this.choose(own(columns[at]))])) as Sources;
    });
  }

  /** One column short is an oversight. With fewer still, the list is one of places with a few notes on them. */
  private describesAntenna(radio: Sources, count: number): boolean {
    const missing = ANTENNA.filter((column) => !has(radio, column));
    if (missing.length <= 1) return true;
    const given = Object.values(radio).filter(
      (source) =>
        source && !BAND_COLUMNS.includes(source.column) && filledCells(this.table.rows, source.position).length > 0,
    );
    if (given.length > 0) {
      const headings = listed(given.map(({ heading }) => quoted(heading)));
      const columns = `${missing.map((column) => `"${column}"`).join(', ')}${count > 1 ? ' for each radio' : ''}`;
      this.findings.warn(`${this.where}: not used: ${headings}. To describe a radio, add the columns ${columns}.`);
    }
    return false;
  }

  /** A sheet may have columns of its own, but one that looks like a missing one of ours must not be passed over. */
  private refuseMisspelt(absent: Column[]): void {
    for (const [position, heading] of this.unused) {
      const meant = misspeltColumn(this.table, position, absent, this.siteNames);
      if (!meant) continue;
      this.problem(`there is no column ${quoted(heading)}. Did you mean "${meant}"? If not, rename it.`);
      this.unused.delete(position);
    }
  }

  private problem(cause: string): void {
    this.findings.problem(this.where, cause);
  }
}
