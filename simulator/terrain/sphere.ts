export const EARTH_RADIUS_KM = 6371;
export const KM_PER_DEGREE = (EARTH_RADIUS_KM * Math.PI) / 180;

export interface Point {
  lat: number;
  lon: number;
}

/** The straight line between two sites, with the bearing from each end. */
export interface Sight {
  km: number;
  out: number;
  back: number;
}

/** `east` is never less than `west`, so an area that crosses the 180th meridian runs on past it. */
export interface Area {
  south: number;
  north: number;
  west: number;
  east: number;
}

export const radians = (angle: number): number => (angle * Math.PI) / 180;
export const degrees = (angle: number): number => (angle * 180) / Math.PI;

/** From -180 up to 180: the shorter way round from one bearing or longitude to another. */
export function turn(from: number, to: number): number {
  return to - from - 360 * Math.floor((to - from + 180) / 360);
}

export function sightBetween(a: Point, b: Point): Sight {
  const chord =
    Math.sin(radians(b.lat - a.lat) / 2) ** 2 +
    Math.cos(radians(a.lat)) * Math.cos(radians(b.lat)) * Math.sin(radians(b.lon - a.lon) / 2) ** 2;
  return {
    km: 2 * EARTH_RADIUS_KM * Math.asin(Math.min(1, Math.sqrt(chord))),
    out: bearing(a, b),
    back: bearing(b, a),
  };
}

function bearing(from: Point, to: Point): number {
  const [start, end, across] = [radians(from.lat), radians(to.lat), radians(to.lon - from.lon)];
  const north = Math.cos(start) * Math.sin(end) - Math.sin(start) * Math.cos(end) * Math.cos(across);
  return (degrees(Math.atan2(Math.sin(across) * Math.cos(end), north)) + 360) % 360;
}

/** Where the great circle that leaves `from` on a bearing is after `km`. Its longitude may pass ±180. */
export function travel(from: Point, heading: number, km: number): Point {
  const [lat, way, arc] = [radians(from.lat), radians(heading), km / EARTH_RADIUS_KM];
  const rise = Math.sin(lat) * Math.cos(arc) + Math.cos(lat) * Math.sin(arc) * Math.cos(way);
  const across = Math.atan2(Math.sin(way) * Math.sin(arc) * Math.cos(lat), Math.cos(arc) - Math.sin(lat) * rise);
  return { lat: degrees(Math.asin(rise)), lon: from.lon + degrees(across) };
}

/** Holds the points with a margin, and has the shape of a map: from square to half as wide again. */
export function areaAround(points: Point[]): Area {
  const lats = points.map(({ lat }) => lat);
  const lons = points.map(({ lon }) => points[0].lon + turn(points[0].lon, lon));
  const [lat, lon] = [lats, lons].map((all) => (Math.min(...all) + Math.max(...all)) / 2);
  const squeeze = Math.max(0.01, Math.cos(radians(lat)));
  // Halves, in degrees of latitude.
  const [tall, wide] = [Math.max(...lats) - lat, (Math.max(...lons) - lon) * squeeze];
  const margin = Math.max(0.002, 0.14 * Math.max(tall, wide));
  const [up, across] = [Math.max(tall + margin, (wide + margin) / 1.5), (Math.max(tall, wide) + margin) / squeeze];
  return { south: lat - up, north: lat + up, west: lon - across, east: lon + across };
}

/** Parts the points into groups that lie over `km` from each other, the largest first. */
export function groupsOf<T extends Point>(points: T[], km: number): T[][] {
  const left = new Set(points);
  const groups: T[][] = [];
  for (const first of left) {
    const group = [first];
    left.delete(first);
    for (const member of group) {
      for (const other of left) if (sightBetween(member, other).km <= km && left.delete(other)) group.push(other);
    }
    groups.push(group);
  }
  return groups.sort((a, b) => b.length - a.length);
}

export function nearestTo<T extends Point>(place: Point, others: T[]): { site: T; km: number } | undefined {
  return others.map((site) => ({ site, km: sightBetween(place, site).km })).sort((a, b) => a.km - b.km)[0];
}
