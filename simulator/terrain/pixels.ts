// Where in a GeoTIFF a place lies.
import type { GeoTIFFImage } from 'geotiff';
import { ValueError } from '../../text/place.js';
import { projectionOf } from './projection.js';
import { KM_PER_DEGREE, turn, type Area } from './sphere.js';
import type { Window } from './window.js';

/** Pixels count from the corner of the image, so the first one's centre is at 0.5. NaN outside the area. */
export interface Pixels {
  column(lat: number, lon: number): number;
  row(lat: number, lon: number): number;
  /** The part of the image that holds the area. */
  window: Window;
  metres: number;
}

/** Projecting every sample is slow. Between knots this far apart, a straight line is out by less than a metre. */
const KNOT_DEGREES = 0.02;
const MOST_KNOTS = 200;
const PIXEL_IS_POINT = 2;
const UNPLACED = 'it is a TIFF that does not say where it lies. Export it as a GeoTIFF, with its coordinate system.';

/** Null if the image lies outside the area. */
export function pixelsOf(image: GeoTIFFImage, { south, north, west, east }: Area): Pixels | null {
  const keys = image.getGeoKeys();
  if (!keys) throw new ValueError(UNPLACED);
  const { forward, geographic } = projectionOf(keys);
  const [a, b, x0, c, d, y0] = transformOf(image);
  const shift = keys.GTRasterTypeGeoKey === PIXEL_IS_POINT ? 0.5 : 0;
  const scale = a * d - b * c;
  const middle = (west + east) / 2;
  // A file may count longitude from 0 to 360, or lie across the 180th meridian from the area.
  const centre = x0 + (a * image.getWidth()) / 2;
  const laps = geographic ? centre + turn(centre, middle) - middle : 0;

  const spans = Math.min(MOST_KNOTS, Math.ceil(Math.max(north - south, east - west) / KNOT_DEGREES));
  const [columns, rows] = [0, 1].map(() => new Float64Array((spans + 1) ** 2));
  for (let knot = 0; knot < columns.length; knot++) {
    const lon = west + ((east - west) * (knot % (spans + 1))) / spans;
    const [x, y] = forward(lon + laps, south + ((north - south) * Math.floor(knot / (spans + 1))) / spans);
    columns[knot] = (d * (x - x0) - b * (y - y0)) / scale + shift;
    rows[knot] = (a * (y - y0) - c * (x - x0)) / scale + shift;
  }
  const between = (knots: Float64Array) => (lat: number, lon: number) => {
    const x = (turn(middle, lon) / (east - west) + 0.5) * spans;
    const y = ((lat - south) / (north - south)) * spans;
    if (!(x >= 0 && x < spans && y >= 0 && y < spans)) return NaN;
    const at = Math.floor(y) * (spans + 1) + Math.floor(x);
    const lower = knots[at] + (knots[at + 1] - knots[at]) * (x % 1);
    const upper = knots[at + spans + 1] + (knots[at + spans + 2] - knots[at + spans + 1]) * (x % 1);
    return lower + (upper - lower) * (y % 1);
  };

  const [left, right] = rangeOf(columns, image.getWidth());
  const [top, bottom] = rangeOf(rows, image.getHeight());
  if (!(left < right && top < bottom)) return null;
  const metres = Math.hypot(b, d) * (geographic ? 1000 * KM_PER_DEGREE : 1);
  return { column: between(columns), row: between(rows), window: [left, top, right, bottom], metres };
}

function rangeOf(knots: Float64Array, size: number): [number, number] {
  const sorted = knots.filter(Number.isFinite).sort();
  return [Math.max(0, Math.floor(sorted[0]) - 1), Math.min(size, Math.ceil(sorted[sorted.length - 1]) + 1)];
}

/** x = a column + b row + x₀, and y = c column + d row + y₀. */
function transformOf({ fileDirectory }: GeoTIFFImage): number[] {
  const matrix = fileDirectory.getValue('ModelTransformation');
  if (matrix) return [0, 1, 3, 4, 5, 7].map((at) => matrix[at]);
  const [tie, size] = [fileDirectory.getValue('ModelTiepoint'), fileDirectory.getValue('ModelPixelScale')];
  if (!tie || !size) throw new ValueError(UNPLACED);
  return [size[0], 0, tie[3] - tie[0] * size[0], 0, -size[1], tie[4] + tie[1] * size[1]];
}
