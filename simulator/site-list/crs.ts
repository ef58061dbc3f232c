import { failAt, quoted } from '../../text/place.js';
import { AS_DEGREES } from './places.js';

export type ToDegrees = (x: number, y: number) => number[];

/** Degrees on WGS 84, or on a national datum that lies within two metres of it. */
const IN_DEGREES = [4326, 4979, 4258, 4269, 6318, 4617, 4283, 7844, 4167, 4674, 4148, 4171, 4612, 6668];
const WEB_MERCATOR = [3857, 900913];
/** Runs of EPSG codes for UTM zones on such datums: the first code, the last, the first zone, and the side. */
const UTM: [number, number, number, string][] = [
  [32601, 32660, 1, ''],
  [32701, 32760, 1, '+south'],
  [25828, 25838, 28, ''],
  [26901, 26923, 1, ''],
  [28348, 28358, 48, '+south'],
];

/** For the `crs` that GeoJSON could have before 2016, and that GIS programs still write. Null if it is in degrees. */
export async function converterFor(crs: string, file: string): Promise<ToDegrees | null> {
  const code = Number(/EPSG\b.*?(\d+)$/i.exec(crs.slice(0, 200))?.[1]);
  if (/CRS:?8[34]h?$/i.test(crs) || IN_DEGREES.includes(code)) return null;
  const utm = UTM.find(([first, last]) => code >= first && code <= last);
  if (!utm && !WEB_MERCATOR.includes(code))
    failAt(file, `its places are in the coordinate system ${quoted(crs)}, which Rooftop cannot convert. ${AS_DEGREES}`);
  const { default: proj4 } = await import('proj4');
  const from = utm ? `+proj=utm +zone=${code - utm[0] + utm[2]} ${utm[3]} +datum=WGS84` : 'EPSG:3857';
  const converter = proj4(from, 'EPSG:4326');
  return (x, y) => converter.forward([x, y]);
}
