import { CellSets } from '../../../modules/graph/cell-sets.js';
import { DisjointSets } from '../../../modules/graph/disjoint-sets.js';
import type { Site, SitePath } from '../../../modules/site.js';

/** The fewest links that join as many nodes as can be joined. */
export interface Skeleton {
  links: SitePath[];
  /** The nodes that those links join. */
  parts: DisjointSets;
}

/** Joining radios with different channel lists is a hard problem; a few reorderings solve nearly all real cases. */
const ATTEMPTS = 12;

/** Takes `paths` in order, and skips any that would leave a cell with no channel. `joined` nodes count as one. */
export function span(site: Site, paths: SitePath[], joined: number[] = []): Skeleton {
  let best: Skeleton | undefined;
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const cells = new CellSets(site);
    const parts = new DisjointSets(site.nodes.length);
    for (const node of joined) parts.join(joined[0], node);
    const apart = ({ a, b }: SitePath): boolean => !parts.together(site.radios[a].node, site.radios[b].node);
    const links = paths.filter((path) => {
      if (!apart(path) || !cells.canJoin(path.a, path.b)) return false;
      cells.join(path.a, path.b);
      return parts.join(site.radios[path.a].node, site.radios[path.b].node);
    });
    if (!best || parts.count < best.parts.count) best = { links, parts };
    const missed = parts.count === 1 ? [] : paths.filter(apart);
    if (missed.length === 0) break;
    const first = missed[attempt % missed.length];
    paths = [first, ...paths.filter((path) => path !== first)];
  }
  return best!;
}
