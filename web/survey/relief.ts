import { palettePng } from './png.js';
import type { Relief } from './view.js';

/** From low ground to high. A picture with a palette of tints times shades is a third of the size. */
const TINTS = [
  [196, 220, 184],
  [226, 230, 190],
  [236, 220, 184],
  [240, 232, 222],
];
const [LEVELS, SHADES] = [12, 21];
const UNKNOWN = { index: LEVELS * SHADES, colour: [205, 208, 212] };
/** Level country is drawn with its slopes steepened to this, but by no more than `most` times. */
const SLOPE = { usual: 0.22, most: 8 };

/** A PNG as a data URL: tinted by height, and lit from the north-west. */
export function shadedRelief({ columns, rows, heights }: Relief, km: number): string {
  const cell = (1000 * km) / columns;
  const slopes = heights.map((_, at) => {
    const [x, y] = [at % columns, Math.floor(at / columns)];
    const lit = heights[Math.max(y - 1, 0) * columns + Math.max(x - 1, 0)];
    const shaded = heights[Math.min(y + 1, rows - 1) * columns + Math.min(x + 1, columns - 1)];
    return (shaded - lit) / (2 * Math.SQRT2 * cell) || 0;
  });
  const usual = Math.sqrt(slopes.reduce((sum, slope) => sum + slope ** 2, 0) / slopes.length);
  const steepen = Math.min(SLOPE.most, SLOPE.usual / usual);
  const [low, high] = rangeOf(heights);
  // Each row begins with a byte that names its filter: none.
  const pixels = Buffer.alloc(rows * (columns + 1));
  heights.forEach((height, at) => {
    const level = Math.round(((LEVELS - 1) * (height - low)) / (high - low || 1));
    const shade = Math.round(((SHADES - 1) * (1 + Math.tanh(2 * steepen * slopes[at]))) / 2);
    pixels[at + Math.floor(at / columns) + 1] = Number.isNaN(height) ? UNKNOWN.index : level * SHADES + shade;
  });
  const palette = Array.from({ length: UNKNOWN.index + 1 }, (_, index) => colourOf(index));
  return `data:image/png;base64,${palettePng(columns, rows, palette, pixels).toString('base64')}`;
}

/** The lowest and the highest that are known. */
export function rangeOf(heights: Float32Array): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (const height of heights) {
    if (height < low) low = height;
    if (height > high) high = height;
  }
  return [low, high];
}

function colourOf(index: number): number[] {
  if (index === UNKNOWN.index) return UNKNOWN.colour;
  const place = (Math.floor(index / SHADES) / (LEVELS - 1)) * (TINTS.length - 1);
  const [below, above] = [TINTS[Math.floor(place)], TINTS[Math.ceil(place)]];
  const light = 0.74 + (0.36 * (index % SHADES)) / (SHADES - 1);
  return below.map((value, part) => Math.min(255, (value + (above[part] - value) * (place % 1)) * light));
}
