// A node is a tag with its name inside where the graph has room for that, and otherwise a marker with a name beside it.
import { point, type Point } from 'leaflet';
import { shorten } from '../../model/text.js';
import { box, rounded, type Brush } from './brush.js';
import type { Spot } from './figure.js';
import { markerOf, MARKERS, type Marker } from './markers.js';

const NAME_LETTERS = 24;

function outlineAt({ outline }: Marker, at: Point, scale: number): Path2D {
  const shape = new Path2D();
  shape.addPath(new Path2D(outline), { a: scale, d: scale, e: at.x, f: at.y });
  return shape;
}

export function drawTag(brush: Brush, { node, at }: Spot, size: Point, ringed: boolean): void {
  const { colours } = brush;
  const marker = markerOf(node);
  const dark = marker === MARKERS.gateway;
  const ink = dark ? colours.card : colours[marker.stroke];
  const edge = marker === MARKERS.node ? colours.soft : colours[marker.stroke];
  if (ringed) brush.shape(rounded(at, size.x + 7, size.y + 7, size.y / 4 + 3), colours.card, colours.accent, 2.5);
  brush.shape(rounded(at, size.x, size.y, size.y / 4), dark ? colours.ink : colours.bg, edge, 1);
  brush.markers.push(box(at, size.x, size.y));

  const type = size.y >= 24 ? 13 : 11;
  const icon = marker === MARKERS.node ? 0 : type;
  const widthOf = (words: string): number => brush.measure(words, `600 ${type}px`);
  let letters = NAME_LETTERS;
  while (letters > 2 && widthOf(shorten(node.name, letters)) > size.x - icon - 6) letters--;
  const name = shorten(node.name, letters);
  const context = brush.set({ fillStyle: ink });
  if (icon > 0) context.fill(outlineAt(marker, at.subtract([widthOf(name) / 2 + 1.5, 0]), type / 24));
  context.fillText(name, at.x + icon / 2, at.y + 0.5);
}

export function drawMarker(brush: Brush, { node, at }: Spot, radius: number, ringed: boolean): void {
  const { colours } = brush;
  const marker = markerOf(node);
  const scale = (marker.size * (marker === MARKERS.node ? radius : Math.max(5, radius))) / 10;
  const ring = 20 * scale + 10;
  if (ringed) brush.shape(rounded(at, ring, ring, ring / 2), colours.card, colours.accent, 2.5);
  brush.shape(outlineAt(marker, at, scale), colours[marker.fill], colours[marker.stroke], Math.max(0.8, 1.8 * scale));
  brush.markers.push(box(at, 20 * scale, 20 * scale));
}

/** In a crowd a name that `matters` may cover markers, but never another name. */
export function drawName(brush: Brush, { node, at }: Spot, radius: number, matters: boolean): void {
  const { colours } = brush;
  const type = radius >= 9 ? 13 : 11;
  const name = shorten(node.name, NAME_LETTERS);
  const width = brush.measure(name, `600 ${type}px`) + 2;
  const clear = Math.max(5, radius) * markerOf(node).size + (matters ? 5 : 2);
  const [up, aside] = [clear + type / 2, clear + width / 2 + 1];
  const offsets = [point(0, -up), point(0, up + 1), point(aside, 0), point(-aside, 0)];
  const places = offsets.map((offset) => box(at.add(offset), width, type));
  const centre = brush.claim(places) ?? (matters ? brush.claim(places, true) : undefined);
  if (centre) brush.label(name, centre, markerOf(node).stroke === 'bad' ? colours.bad : colours.ink);
}
