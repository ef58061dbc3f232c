import type { Site } from '../site.js';

/** Weather is shared, so a path that has not been watched is taken to move like the middle one of those that have. */
export function usualSpread({ nodes, paths }: Site): number {
  const spreads = paths.flatMap(({ spread }) => spread || []).sort((a, b) => a - b);
  return spreads.length >= Math.max(1, nodes.length / 10) ? spreads[spreads.length >> 1] : 0;
}
