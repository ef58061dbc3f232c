import type { Element } from '@xmldom/xmldom';
import { quoted } from '../../text/place.js';
import type { Findings } from './findings.js';
import { altitudeIn, type Pins } from './pins.js';
import type { Point } from './table.js';
import { childOf, childrenOf, leavesOf, nameOf, textOf } from './xml.js';

const SHAPES = new Map([
  ['linestring', 'line'],
  ['linearring', 'line'],
  ['polygon', 'polygon'],
  ['track', 'track'],
  ['multitrack', 'track'],
  ['model', 'model'],
  ['groundoverlay', 'picture'],
  ['photooverlay', 'picture'],
]);

export interface KmlReading {
  pins: Pins;
  findings: Findings;
  /** For a file in a KMZ: what to put before a line's number, and the files that are read with it. */
  archive?: { prefix: string; files: string[] };
}

/** Adds every Point in the element, at any depth of folders. */
export function readKml(element: Element, reading: KmlReading): void {
  const { findings, archive } = reading;
  const kind = nameOf(element);
  if (kind === 'placemark') readPlacemark(element, reading);
  else if (SHAPES.has(kind)) findings.passOver(SHAPES.get(kind)!);
  else if (kind === 'networklink') {
    const href =
      leavesOf(element)
        .find(([name]) => name === 'href')?.[1]
        .trim() ?? '';
    if (archive?.files.includes(href.replace(/^\.\//, ''))) return;
    const topic =
      'network links are never fetched. To use their places, save them in Google Earth as a file of their own';
    findings.note(topic, quoted(textOf(element, 'name') || href));
  } else for (const child of childrenOf(element)) readKml(child, reading);
}

function readPlacemark(placemark: Element, { pins, findings, archive }: KmlReading): void {
  const name = textOf(placemark, 'name') ?? '';
  const properties: [string, string][] = [['name', name], ...dataOf(childOf(placemark, 'extendeddata'))];
  const at = `${archive?.prefix ?? ''}line ${placemark.lineNumber}`;
  const geometries = geometriesOf(placemark);
  const points = geometries.flatMap((geometry): (Point | undefined)[] => {
    if (nameOf(geometry) !== 'point') return findings.passOver(SHAPES.get(nameOf(geometry))!) ?? [];
    const text = textOf(geometry, 'coordinates') ?? '';
    const point = text === '' ? undefined : pointOf(text, textOf(geometry, 'altitudemode'));
    if (point !== null) return [point];
    const cause = `the coordinates of ${quoted(name)}, ${quoted(text)}, are not one point.`;
    const cure = 'Write longitude,latitude with decimal points, such as 175.2073,-37.8951.';
    return findings.problem(`${findings.file}: ${at}`, `${cause} ${cure}`) ?? [];
  });
  pins.add(at, properties, geometries.length === 0 ? [undefined] : points);
}

function geometriesOf(element: Element): Element[] {
  return childrenOf(element).flatMap((child) => {
    const kind = nameOf(child);
    return kind === 'multigeometry' ? geometriesOf(child) : kind === 'point' || SHAPES.has(kind) ? child : [];
  });
}

/** The altitude of a point that is clamped to the ground, as most are, means nothing. */
function pointOf(text: string, mode = ''): Point | null {
  const parts = text.split(',', 5).map((part) => part.trim());
  if (parts.length < 2 || parts.length > 3 || parts.some((part) => /\s/.test(part))) return null;
  const [lon, lat, third] = parts;
  if (/^relativeTo/i.test(mode)) return { lat, lon, height: altitudeIn(third) };
  return /^absolute$/i.test(mode) ? { lat, lon, altitude: altitudeIn(third) } : { lat, lon };
}

function dataOf(element: Element | undefined): [string, string][] {
  return childrenOf(element).flatMap((child): [string, string][] => {
    const kind = nameOf(child);
    if (kind === 'data') return [[child.getAttribute('name') ?? '', textOf(child, 'value') ?? '']];
    if (kind === 'simpledata') return [[child.getAttribute('name') ?? '', child.textContent ?? '']];
    return childrenOf(child).length > 0 ? dataOf(child) : [[child.localName!, child.textContent ?? '']];
  });
}
