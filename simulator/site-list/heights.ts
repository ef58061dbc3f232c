import { ValueError, quoted } from '../../text/place.js';
import type { SurveySite } from '../survey/site.js';
import type { Cells } from './cells.js';
import type { Column } from './columns.js';
import type { Table } from './table.js';
import { parseLength } from './values.js';

type Kind = 'mast' | 'ground';

export type Heights = Pick<SurveySite, 'height' | 'maxHeight' | 'elevation'>;

/** A column counts before what a map's geometry says. */
export function readHeights(cells: Cells, format: Table['format']): Heights {
  // Only in CSV can the point of 1.234 stand for thousands.
  const parse = (text: string, kind: Kind, feet: boolean): number => parseHeight(text, kind, feet, format === 'csv');
  const column = (name: Column, kind: Kind): number | undefined =>
    cells.optional(name, (text, { feet }) => parse(text, kind, feet));
  const geometry = (text: string | undefined, kind: Kind): number | undefined =>
    text ? cells.findings.attempt(`${cells.where}: altitude`, () => parse(text, kind, false)) : undefined;

  const { point } = cells.row;
  const height = column('height', 'mast') ?? geometry(point?.height, 'mast');
  const given = column('elevation', 'ground') ?? geometry(point?.elevation, 'ground');
  const altitude = given === undefined ? geometry(point?.altitude, 'ground') : undefined;
  const elevation = altitude === undefined ? given : +(altitude - (height ?? 0)).toFixed(2);
  return { height, maxHeight: column('max height', 'mast'), elevation };
}

function parseHeight(text: string, kind: Kind, feet: boolean, mayBeGrouped: boolean): number {
  try {
    return parseLength(mayBeGrouped ? text : text.replace(/^-?\d+\.\d{3}$/, '$&0'), kind, feet);
  } catch (error) {
    const isTooLarge = error instanceof ValueError && /range/.test(error.message) && parseFloat(text) > 0;
    if (!isTooLarge || kind === 'ground') throw error;
    throw new ValueError(`${quoted(text)} is too tall for a mast. If it is above the sea, give it as "elevation".`);
  }
}

/** A site has one of each, so of rows that differ the lowest is kept: a link that clears from there clears from all. */
export function addHeights(site: SurveySite, heights: Heights, cells: Cells): void {
  for (const key of ['height', 'maxHeight', 'elevation'] as const) {
    const [before, now] = [site[key], heights[key]];
    if (now === undefined) continue;
    site[key] = Math.min(before ?? now, now);
    if (before !== undefined && before !== now)
      cells.findings.note(
        'the rows of a site give different heights, so the lowest is used',
        `${quoted(site.name)} (${cells.row.at})`,
      );
  }
}
