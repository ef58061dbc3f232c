import type { Site, SitePath } from '../../../modules/site.js';
import { WIRED_RATE } from '../../topology/path-quality.js';

/** A tunnel's round trip in milliseconds, made longer by what it loses. Null for a path of another kind. */
export function tunnelDelay({ radios }: Site, { a, b, rate }: SitePath): number | null {
  const trips = [a, b].flatMap((radio) => radios[radio].tunnel?.roundTrip ?? []);
  return trips.length > 0 ? Math.max(1, ...trips) * Math.max(1, WIRED_RATE / rate) : null;
}

/** What a node takes only if it has nothing else. */
export function isLastResort(site: Site, path: SitePath): boolean {
  return path.grade === 'poor' || tunnelDelay(site, path) !== null;
}
