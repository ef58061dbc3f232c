import { failAt, quoted } from '../../text/place.js';
import { MODERN_DATUMS, utmOf } from '../terrain/epsg.js';
import { AS_DEGREES } from './places.js';

export type ToDegrees = (x: number, y: number) => number[];

const WEB_MERCATOR = [3857, 900913];

/** For the `crs` that GeoJSON could have before 2016, and that GIS programs still write. Null if it is in degrees. */
export async function converterFor(crs: string, file: string): Promise<ToDegrees | null> {
  const code = Number(/EPSG\b.*?(\d+)$/i.exec(crs.slice(0, 200))?.[1]);
  if (/CRS:?8[34]h?$/i.test(crs) || MODERN_DATUMS.includes(code)) return null;
  const utm = utmOf(code);
  if (!utm && !WEB_MERCATOR.includes(code))
    failAt(file, `its places are in the coordinate system ${quoted(crs)}, which Rooftop cannot convert. ${AS_DEGREES}`);
  const { default: proj4 } = await import('proj4');
  const converter = proj4(utm ? `+proj=${utm}` : 'EPSG:3857', 'EPSG:4326');
  return (x, y) => converter.forward([x, y]);
}
