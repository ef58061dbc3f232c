import type { Site } from '../site.js';

/** The same number for both directions of a path. */
export function pathKey(site: Site, a: number, b: number): number {
  return Math.min(a, b) * site.radios.length + Math.max(a, b);
}
