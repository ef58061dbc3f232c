import { failAt, quoted } from '../../text/place.js';
import { nearest } from '../../text/suggest.js';
import { COLUMNS, RADIO_COLUMNS, lettersOf, meaningsOf, type Column, type Meaning } from './columns.js';
import { listed, type Findings } from './findings.js';
import { SURVEY_LIMITS } from './limits.js';
import { filledCells, foreignCell } from './suits.js';
import type { Row, Table } from './table.js';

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
}

const PLACE: Column[] = ['latitude', 'longitude', 'place'];
const ANTENNA: Column[] = ['band', 'gain', 'bearing', 'beam width'];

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
    const radios = this.readRadios();
    const absent = COLUMNS.filter((column) =>
      RADIO_COLUMNS.includes(column) ? radios.some((radio) => !has(radio, column)) : !site[column],
    );
    if (!isMap) this.refuseMisspelt(absent.filter((column) => !hasPlace(site) || !PLACE.includes(column)));
    this.warnOfUnused(names);
    return { site, names, radios };
  }

  /** The columns that are headed as this one and hold its kind of value. */
  private suitable(column: Column): Source[] {
    const all = this.candidates.filter((source) => source.column === column && this.unused.has(source.position));
    return all.filter(({ position, heading, loose, wrongUnit }) => {
      const cells = filledCells(this.table.rows, position);
      const needed = !loose && all.length === 1 && PLACE.includes(column);
      if (wrongUnit && cells.length > 0 && (needed || ANTENNA.includes(column))) {
        this.findings.problem(
          this.where,
          `column ${quoted(heading)} has an unknown unit. Give it in ${column === 'gain' ? 'dBi' : column === 'bearing' ? 'degrees from true north' : 'degrees'}.`,
        );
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

  private choose([first, second]: Source[]): Source | undefined {
    if (!first) return undefined;
    const { column, position, heading } = first;
    const isRadio = RADIO_COLUMNS.includes(column);
    const same = isRadio ? second?.rank === first.rank : second?.heading.toLowerCase() === heading.toLowerCase();
    if (same && column !== 'notes') {
      const cure = isRadio ? `Remove one, or number them: "${column} 1", "${column} 2".` : 'Remove one.';
      this.findings.problem(
        this.where,
        `duplicate: columns ${position + 1} and ${second.position + 1} both give the ${column}. ${cure}`,
      );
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
    const radios = (numbers.length > 0 ? numbers : [null]).map((number) => {
      const own = (all: Source[]): Source[] =>
        all.filter((source) => number === null || source.number === number || !numbers.includes(source.number));
      return Object.fromEntries(RADIO_COLUMNS.map((column, at) => [column, this.choose(own(columns[at]))])) as Sources;
    });
    return radios.filter((radio) => this.describesAntenna(radio, radios.length));
  }

  /** One column short is an oversight. With fewer still, the list is one of places with a few notes on them. */
  private describesAntenna(radio: Sources, count: number): boolean {
    const missing = ANTENNA.filter((column) => !has(radio, column));
    if (missing.length <= 1) return true;
    const given = Object.values(radio).filter(
      (source) => source && filledCells(this.table.rows, source.position).length > 0,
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
      if (meaningsOf(heading).length > 0) continue;
      const letters = lettersOf(heading);
      // Real words such as "weight" and "tower" are a letter from ours, but a slip is seldom in the first.
      const meant = nearest(
        letters,
        absent.filter((column) => column[0] === letters[0] && !/^(site|radio|notes)$/.test(column)),
      ) as Column | null;
      const cells = filledCells(this.table.rows, position);
      if (!meant || cells.length === 0 || foreignCell(meant, cells, this.siteNames) !== undefined) continue;
      this.findings.problem(
        this.where,
        `there is no column ${quoted(heading)}. Did you mean "${meant}"? If not, rename it.`,
      );
      this.unused.delete(position);
    }
  }

  private warnOfUnused(names: Source[]): void {
    const { header, rows } = this.table;
    const namesOne = ({ cells }: Row, at: number): boolean => names.findIndex(({ position }) => cells[position]) === at;
    names.forEach(({ position }, at) => rows.some((row) => namesOne(row, at)) && this.unused.delete(position));
    const headless = new Set(
      rows.flatMap(({ cells }) => cells.flatMap((cell, at) => (cell && header.cells[at] === '' ? at : []))),
    );
    const all = [
      ...[...this.unused.values()].map(quoted),
      ...[...headless].map((at) => `column ${at + 1}, which has no heading`),
    ];
    if (all.length > 0) this.findings.warn(`${this.where}: not used: ${listed(all)}`);
  }
}
