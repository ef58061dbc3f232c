import { parseCoordinate, splitLocation } from '../../text/coordinates.js';
import { ValueError, quoted } from '../../text/place.js';
import type { Cells } from './cells.js';
import { parses } from './suits.js';
import type { Point } from './table.js';

export interface Place {
  lat: number;
  lon: number;
}

export const AS_DEGREES = 'Export the list in WGS 84 (EPSG:4326), with decimal degrees such as -37.8951, 175.2073.';
/** No degrees are this large, even those counted from 0 to 360. */
const GRID_FROM = 1000;
const SHAPES: [RegExp, string][] = [
  [/^(multi)?(linestring|curve)/i, 'line'],
  [/^(multi)?(polygon|surface)/i, 'polygon'],
  [/^geometrycollection/i, 'collection'],
];

export function placeText({ lat, lon }: Place): string {
  return `${+lat.toFixed(6)}, ${+lon.toFixed(6)}`;
}

const wktOf = (cells: Cells): string => cells.text('place').replace(/^srid=\d+;/i, '');

/** The noun for a row that holds a line or a polygon in place of a point. */
export function shapeOf(cells: Cells): string | undefined {
  return cells.row.point ? undefined : SHAPES.find(([pattern]) => pattern.test(wktOf(cells)))?.[1];
}

/** Null if the row gives no place, and undefined if it gives a bad one. */
export function readPlace(cells: Cells): Place | null | undefined {
  const [lat, lon] = (['latitude', 'longitude'] as const).map((axis) => {
    const text = cells.text(axis);
    // Under "Longitude (°W)", or beside a cell that says W, 121.3 is west.
    const side = cells.text(axis === 'latitude' ? 'north or south' : 'east or west');
    const reversed = side === '' ? cells.sources[axis]?.reversed : /^[SW]/i.test(side);
    return reversed && /^\d[^NSEW]*$/i.test(text) ? `-${text}` : text;
  });
  if (cells.row.point) return parsePoint(cells.row.point, cells);
  if (lat !== '' || lon !== '') return parsePoint({ lat, lon }, cells);
  if (/^((multi)?point( z)? empty)?$/i.test(wktOf(cells))) return null;
  const point = cells.optional('place', (_, { reversed }) => splitPlace(wktOf(cells), reversed));
  return point && parsePoint(point, cells);
}

/** "lat, lon" as a phone shows it. WKT, and the three numbers of KML, have the longitude first. */
function splitPlace(text: string, lonFirst: boolean): Point {
  if (text.length > 200) throw new ValueError(`${quoted(text)} is not one place. Give each site a row of its own.`);
  const [, lon, lat] =
    /^(?:multi)?point ?(?:z|m|zm)? ?\({1,2} ?([^\s,()]+) ([^\s,()]+)(?: [^\s,()]+){0,2} ?\){1,2}$/i.exec(text) ??
    /^(-?\d+\.\d+),(-?\d+\.\d+),-?[\d.]+$/.exec(text) ??
    [];
  if (lon !== undefined) return { lat, lon };
  const [first, second] = splitLocation(text.replace(/^(geo:|[([] ?)| ?[)\]]$/gi, ''));
  return lonFirst || /[EW]$/i.test(first) ? { lat: second, lon: first } : { lat: first, lon: second };
}

function parsePoint(point: Point, cells: Cells): Place | undefined {
  const fits = (text: string, axis: 'latitude' | 'longitude'): boolean =>
    parses(() => parseCoordinate(text, axis), text);
  if (!fits(point.lat, 'latitude') || !fits(point.lon, 'longitude')) {
    const both = `${quoted(point.lat)}, ${quoted(point.lon)}`;
    if (fits(point.lon, 'latitude') && fits(point.lat, 'longitude')) {
      const likely = { lat: parseCoordinate(point.lon, 'latitude'), lon: parseCoordinate(point.lat, 'longitude') };
      return cells.problem(
        `the latitude and longitude look swapped: a latitude runs from -90 to 90, south to north. The place is likely ${placeText(likely)}. Swap them.`,
      );
    }
    if ([point.lat, point.lon].every((text) => Math.abs(Number(text.replace(',', '.'))) >= GRID_FROM))
      return cells.problem(
        `${both} are not degrees: they are on a map grid such as UTM, or have lost their decimal points. ${AS_DEGREES}`,
      );
  }
  const [lat, lon] = (['latitude', 'longitude'] as const).map((axis) => {
    const text = axis === 'latitude' ? point.lat : point.lon;
    if (text === '') return cells.problem(`the ${axis} is missing. Fill it in.`);
    return cells.findings.attempt(`${cells.where}: ${axis}`, () => parseCoordinate(text, axis));
  });
  return lat === undefined || lon === undefined ? undefined : { lat, lon };
}
