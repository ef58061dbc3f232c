import { parseRadioName } from '../../agent/config/values.js';
import { ValueError } from '../../text/place.js';
import { nearest } from '../../text/suggest.js';
import type { Column } from './columns.js';
import { isBlank, unguarded, type Row } from './table.js';
import { parseBearing, parseTick } from './values.js';

/** Enough cells to tell what a column holds. */
const SAMPLE = 50;
const NUMBER = String.raw`[-+−–]?[.,]?\d[\d.,\s]*`;
const numberIn = (units: string): RegExp => new RegExp(`^${NUMBER}(${units})?$`, 'i');
const LENGTH = numberIn(String.raw`m|met(re|er)s?|ft|feet|foot|['’′][\d\s"”″']*`);
const COORDINATE = /^[NSEW]? ?[-+−–]?[.,]?\d[\d.,\s°º'′’"″”:]*(e[-+]?\d+)? ?[NSEW]?$/i;

export function parses(parse: (text: string) => unknown, text: string): boolean {
  try {
    parse(text);
    return true;
  } catch (error) {
    if (error instanceof ValueError) return false;
    throw error;
  }
}

/** Whether a cell looks like a value of the column. One that is out of range does: it is a mistake, to be reported. */
export function suits(column: Column, cell: string, names: string[] = []): boolean {
  const text = cell.slice(0, 100);
  switch (column) {
    case 'latitude':
    case 'longitude':
      return COORDINATE.test(text);
    case 'north or south':
    case 'east or west':
      return /^([NSEW]|north|south|east|west)$/i.test(text);
    case 'place':
      return /^(srid=|(multi)?(point|linestring|polygon)\b|geometrycollection)|\d[.,°º] ?\d.*[,;\s].*\d[.,°º] ?\d/i.test(
        text,
      );
    case 'gateway':
    case 'radar':
      return parses(parseTick, text);
    case 'blocked':
      return [text, ...text.split(/[,;|]/)].some((part) => {
        const name = unguarded(part.trim());
        return names.includes(name) || (!parses(parseTick, name) && nearest(name, names) !== null);
      });
    case 'height':
    case 'max height':
    case 'elevation':
      return LENGTH.test(text);
    case 'radio':
      return parses(parseRadioName, text);
    case 'band':
    case 'frequency':
    case 'channel':
      return /^(ch[a-z. ]{0,6})?-?\d/i.test(text);
    case 'gain':
      return numberIn('db[id]?').test(text);
    case 'bearing':
      return numberIn('°|º|deg[a-z]*').test(text) || parses(parseBearing, text);
    case 'beam width':
      return numberIn('°|º|deg[a-z]*').test(text) || /^omni/i.test(text);
    case 'power':
      return numberIn('dbm?|mw').test(text);
    default:
      return true;
  }
}

export function filledCells(rows: Row[], position: number): string[] {
  return rows.flatMap(({ cells }) => (isBlank(cells[position]) ? [] : cells[position]));
}

/** A cell which shows that the column is the user's own, such as "solar" under "power"; undefined if it is ours. */
export function foreignCell(column: Column, cells: string[], names: string[]): string | undefined {
  const sample = cells.slice(0, column === 'radio' ? undefined : SAMPLE);
  const foreign = sample.filter((cell) => !suits(column, cell, names));
  // Some makes of radio pass for an interface, and nothing is lost by naming the radios afresh.
  const mostly = foreign.length === sample.length || (foreign.length > 1 && foreign.length > sample.length / 2);
  return column === 'radio' || mostly ? foreign[0] : undefined;
}
