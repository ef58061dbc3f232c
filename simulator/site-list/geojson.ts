import type { Node } from 'jsonc-parser';
import { failAt, quoted } from '../../text/place.js';
import { converterFor, type ToDegrees } from './crs.js';
import type { Findings } from './findings.js';
import { itemsOf, membersOf, parseJson, textOf } from './json.js';
import { Pins, altitudeIn } from './pins.js';
import { AS_DEGREES } from './places.js';
import type { Point, Table } from './table.js';

export async function readGeoJson(text: string, findings: Findings): Promise<Table> {
  const root = parseJson(text, findings.file);
  const reader = new FeatureReader(findings);
  await reader.readRoot(root);
  return reader.pins.table();
}

class FeatureReader {
  readonly pins: Pins;
  private toDegrees: ToDegrees | null = null;
  private count = 0;
  private where: string;

  constructor(private readonly findings: Findings) {
    this.pins = new Pins(findings.file);
    this.where = findings.file;
  }

  async readRoot(root: Node): Promise<void> {
    const { file } = this.findings;
    const type = this.typeOf(root);
    if (root.type !== 'array' && !/^(feature|geometry|multi|point|line|polygon)/.test(type))
      failAt(
        file,
        `this is not GeoJSON: its "type" is ${type ? quoted(textOf(this.member(root, 'type'))) : 'missing'}. Export it as a FeatureCollection.`,
      );
    const crs = this.member(this.member(root, 'crs'), 'properties');
    const [name, code, href] = ['name', 'code', 'href'].map((key) => textOf(this.member(crs, key)).trim());
    if (name || code || href) this.toDegrees = await converterFor(name || href || `EPSG:${code}`, file);
    this.read(root);
  }

  private read(node: Node): void {
    const type = this.typeOf(node);
    if (node.type === 'array' || type === 'featurecollection') {
      for (const item of itemsOf(node.type === 'array' ? node : this.member(node, 'features'))) this.read(item);
      return;
    }
    const at = `feature ${++this.count}`;
    this.where = `${this.findings.file}: ${at}`;
    const geometry = this.member(node, 'geometry') ?? (type === 'feature' ? undefined : node);
    const members = membersOf(this.member(node, 'properties'));
    const properties = members.map(([key, value]): [string, string] => [key, textOf(value)]);
    const twice = firstRepeated(properties.map(([key]) => key));
    if (twice !== undefined)
      this.findings.problem(this.where, `duplicate property ${quoted(twice)}. Remove one of the two.`);
    // Some programs put the name beside the properties.
    for (const key of ['name', 'id']) properties.push([key, textOf(this.member(node, key))]);
    if (geometry && geometry.type !== 'null') this.pins.add(at, properties, this.pointsOf(geometry));
    // Rooftop's own export has a link without geometry if one of its ends has no location.
    else if (properties.some(([key, value]) => key === 'kind' && value === 'link')) this.findings.passOver('line');
    else this.pins.add(at, properties, [undefined]);
  }

  /** Undefined stands for a point that is empty. */
  private pointsOf(geometry: Node): (Point | undefined)[] {
    const type = this.typeOf(geometry);
    const coordinates = this.member(geometry, 'coordinates');
    if (type === 'geometrycollection')
      return itemsOf(this.member(geometry, 'geometries')).flatMap((part) => this.pointsOf(part));
    if (type === 'point') return this.pointAt(coordinates);
    if (type === 'multipoint')
      return itemsOf(coordinates).length > 0 ? itemsOf(coordinates).flatMap((one) => this.pointAt(one)) : [undefined];
    if (/^(multi)?(linestring|polygon)$/.test(type))
      return this.findings.passOver(type.endsWith('polygon') ? 'polygon' : 'line') ?? [];
    return this.findings.problem(this.where, `${quoted(type)} is not a type of geometry. Make it a "Point".`) ?? [];
  }

  private pointAt(position: Node | undefined): (Point | undefined)[] {
    const items = itemsOf(position);
    if (/^[; ]*$/.test(textOf(position))) return [undefined];
    // A fourth number may be a time, but four whole ones are two with decimal commas.
    const split = items.length > 3 && items.every(({ value }) => Number.isInteger(value));
    if (items.length < 2 || split || items.some(({ children }) => children))
      return (
        this.findings.problem(
          this.where,
          'the coordinates are not one point. Write [longitude, latitude], such as [175.2073, -37.8951].',
        ) ?? []
      );
    const [lon, lat, third] = items.map((item) => textOf(item).trim());
    const elevation = altitudeIn(third);
    if (!this.toDegrees) return [{ lat, lon, elevation }];
    const [x, y] = [Number(lon || NaN), Number(lat || NaN)];
    const degrees = Number.isFinite(x + y) && Math.max(Math.abs(x), Math.abs(y)) > 180 ? this.toDegrees(x, y) : [NaN];
    if (degrees.every(Number.isFinite)) return [{ lat: degrees[1].toFixed(7), lon: degrees[0].toFixed(7), elevation }];
    return (
      this.findings.problem(
        this.where,
        `${quoted(`${lon}, ${lat}`)} is not on the grid that "crs" names. ${AS_DEGREES}`,
      ) ?? []
    );
  }

  private typeOf(node: Node): string {
    return textOf(this.member(node, 'type')).trim().toLowerCase();
  }

  private member(node: Node | undefined, key: string): Node | undefined {
    const found = membersOf(node).filter(([name]) => name.trim().toLowerCase() === key);
    if (found.length > 1) failAt(this.where, `duplicate field "${key}". Remove one of the two.`);
    return found[0]?.[1];
  }
}

function firstRepeated(keys: string[]): string | undefined {
  const seen = new Set<string>();
  return keys.find((key) => seen.size === seen.add(key).size);
}
