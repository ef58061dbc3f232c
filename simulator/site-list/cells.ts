import type { Column } from './columns.js';
import type { Findings } from './findings.js';
import type { Source, Sources } from './layout.js';
import { isBlank, type Row } from './table.js';

/** The cells of one row, by column. A bad one is recorded as a problem, and reads as undefined. */
export class Cells {
  readonly where: string;

  constructor(
    readonly row: Row,
    readonly sources: Sources,
    readonly findings: Findings,
  ) {
    this.where = `${findings.file}: ${row.at}`;
  }

  /** Empty if the cell is blank or the column is not there. */
  text(column: Column): string {
    const text = this.row.cells[this.sources[column]?.position ?? -1];
    return isBlank(text) ? '' : text;
  }

  optional<T>(column: Column, parse: (text: string, source: Source) => T): T | undefined {
    const text = this.text(column);
    if (text === '') return undefined;
    return this.findings.attempt(`${this.where}: ${column}`, () => parse(text, this.sources[column]!));
  }

  needed<T>(column: Column, parse: (text: string, source: Source) => T): T | undefined {
    return this.text(column) === ''
      ? this.problem(`the ${column} is missing. Fill it in.`)
      : this.optional(column, parse);
  }

  problem(cause: string): undefined {
    return this.findings.problem(this.where, cause);
  }
}
