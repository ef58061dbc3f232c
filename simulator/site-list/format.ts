import { decodeText } from '../../text/decode.js';
import { failAt } from '../../text/place.js';

const AS_SHEET = 'Save it as XLSX or CSV.';
const AS_MAP = 'Export it as GeoJSON or KML, in WGS 84.';
const AS_ANY = 'A list of sites is CSV, XLSX, KML, KMZ, GeoJSON or GPX.';

/** By their first bytes. */
const NOT_READ: [RegExp, string][] = [
  [/^d0cf11e0/, `this is an old Excel workbook (.xls), or an Office file with a password. ${AS_SHEET}`],
  [/^0000270a/, `this is a shapefile. ${AS_MAP}`],
  [/^53514c69746520/, `this is a GeoPackage or another database. ${AS_MAP}`],
  [/^(1f8b|377abcaf|52617221|fd377a58)/, 'this is compressed. Unpack it first.'],
  [/^25504446/, `this is a PDF. ${AS_ANY}`],
  [/^7b5c727466/, `this is rich text (RTF). ${AS_ANY}`],
  [/^(89504e47|ffd8ff|49492a00|4d4d002a)/, `this is a picture. ${AS_ANY}`],
];

/** By a file in them. */
export const ZIPS_NOT_READ: [RegExp, string][] = [
  [/^content\.xml$/, `this is an OpenDocument file (.ods). ${AS_SHEET}`],
  [/^xl\/workbook\.bin$/, `this is a binary Excel workbook (.xlsb). ${AS_SHEET}`],
  [/\.iwa$/, `this is a Numbers file. ${AS_SHEET}`],
  [/^(word|ppt)\//, `this is a document. ${AS_ANY}`],
  [/\.shp$/i, `this is a shapefile. ${AS_MAP}`],
];

/** A scenario has no field called "type". */
const GEOJSON =
  /"type"\s*:\s*"\s*(Feature|FeatureCollection|GeometryCollection|(Multi)?(Point|LineString|Polygon))\s*"/i;

export type Content = { format: 'zip' | 'xml' } | { format: 'geojson' | 'csv' | 'scenario'; text: string };

/** What a file holds, by its content. Its name settles only what the content leaves open. */
export function contentOf(bytes: Buffer, file: string): Content {
  const start = bytes.toString('hex', 0, 8);
  if (/^504b(0304|0506)/.test(start)) return { format: 'zip' };
  for (const [magic, cause] of NOT_READ) if (magic.test(start)) failAt(file, cause);
  // In any encoding, after a byte-order mark and white space.
  const ascii = bytes.toString('latin1', 0, 4096).replace(/[^!-~]/g, '');
  if (/^<(\?xml|!--|!doctype|(\w+:)?(kml|gpx|document|folder|placemark|html|table|workbook|osm))/i.test(ascii))
    return { format: 'xml' };
  if (/\.(xlsx|kmz)$/i.test(file) && bytes.includes(0))
    failAt(file, 'it is damaged: it is not the zip that its name says. Save or copy it again.');
  const text = decodeText(bytes, file, /\.jsonc?$/i.test(file) ? 'scenario' : 'survey').replace(/\r+\n|\r/g, '\n');
  const braced = /^[ \t]*[{[]/m.test(text.slice(0, 4096));
  if (braced && GEOJSON.test(text)) return { format: 'geojson', text };
  if (/\.[ct]sv$/i.test(file)) return { format: /^\s*\{\s*"/.test(text) ? 'scenario' : 'csv', text };
  if (/\.geojson$/i.test(file) && braced && !/"nodes"\s*:/i.test(text)) return { format: 'geojson', text };
  return { format: braced || /\.jsonc?$/i.test(file) ? 'scenario' : 'csv', text };
}
