import { failAt, quoted } from '../../text/place.js';
import { SURVEY_LIMITS, checkRowCount } from './limits.js';
import { tidy, type Point, type Row, type Table } from './table.js';

/** The points of a map, as a table with a column for each property. */
export class Pins {
  private readonly headings: string[] = [];
  private readonly positions = new Map<string, number>();
  private readonly rows: Row[] = [];

  constructor(private readonly file: string) {}

  /** Of two properties with one name, the first that is filled stands. Without a point, they may give the place. */
  add(at: string, properties: [string, string][], points: (Point | undefined)[]): void {
    if (points.length === 0) return;
    const cells: string[] = [];
    for (const [key, value] of properties) if (value.trim() !== '') cells[this.positionOf(tidy(key))] ||= tidy(value);
    for (const point of points) checkRowCount(this.rows.push({ cells, at, point }), this.file);
  }

  table(): Table {
    return { format: 'map', header: { cells: this.headings, at: '' }, rows: this.rows };
  }

  private positionOf(heading: string): number {
    const key = heading.toLowerCase();
    if (!this.positions.has(key)) this.positions.set(key, this.headings.push(heading) - 1);
    if (this.headings.length > SURVEY_LIMITS.columns)
      failAt(
        this.file,
        `the limit is ${SURVEY_LIMITS.columns} properties, and ${quoted(heading)} is one more. Export fewer.`,
      );
    return this.positions.get(key)!;
  }
}

/** Programs write an altitude of 0 where they know none. */
export function altitudeIn(text: string | undefined): string | undefined {
  return text === undefined || Number(text) === 0 ? undefined : text.trim();
}
