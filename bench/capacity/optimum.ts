import { groundOf } from '../../agent/planning/layout/ground.js';
import { readRunning } from '../../agent/planning/layout/running.js';
import { worthOf } from '../../modules/goodput/estimate.js';
import { CellSets } from '../../modules/graph/cell-sets.js';
import { treeOf } from '../../modules/graph/tree.js';
import { Change } from '../../modules/search/change.js';
import { FairShares } from '../../modules/search/fair-shares.js';
import { solutionOf } from '../../modules/search/solution.js';
import { Space } from '../../modules/search/space.js';
import { State } from '../../modules/search/state.js';
import type { Site } from '../../modules/site.js';
import type { Choice } from '../../modules/types.js';
import { firstRequest, planWith } from './known-plan.js';

/**
 * The planner's score over the best of every tree on every channel; null if there may be more than `most` of those.
 * Widths, powers and RTS are too many to try, so the radios are made to take none.
 */
export async function shareOfOptimum(given: Site, most: number): Promise<number | null> {
  const site = { ...given, radios: given.radios.map((radio) => ({ ...radio, limits: undefined })) };
  const request = firstRequest(site);
  const optimum = exactOptimum(site, groundOf(request).choices, most);
  return optimum && worthOf(site, readRunning(site, await planWith(request))) / optimum;
}

function exactOptimum(site: Site, choices: Choice[][], most: number): number | null {
  const links = site.nodes.flatMap(({ gateway }, node) => (gateway ? [] : [node]));
  const widest = Math.max(1, ...site.radios.map(({ channels }) => channels.length));
  if (links.length === 0 || links.reduce((count, node) => count * choices[node].length * widest, 1) > most) return null;
  const space = new Space(site, choices);
  const state = new State(space);
  const [change, shares] = [new Change(state), new FairShares(state)];
  const uplinks = site.nodes.map((): Choice | null => null);
  let best = -Infinity;

  const tryChannels = (cells: { links: number[]; tunings: number[] }[], next: number): void => {
    if (next === cells.length) {
      best = Math.max(best, shares.solve());
      return;
    }
    for (const tuning of cells[next].tunings) {
      change.clear();
      for (const link of cells[next].links) change.set(link, state.arc[link], tuning);
      change.apply();
      tryChannels(cells, next + 1);
    }
  };
  const tryTree = (): void => {
    if (treeOf(site, uplinks).depth.includes(-1)) return;
    const sets = new CellSets(site);
    for (const uplink of uplinks) if (uplink) sets.join(uplink.from, uplink.to);
    const cells = sets.list().map((radios) => ({
      links: links.filter((link) => radios.includes(uplinks[link]!.from)),
      tunings: site.radios[radios[0]].wired
        ? [space.tunings.wire]
        : sets.allowedAt(radios[0]).map((c) => space.tunings.numberOf(c)),
    }));
    if (cells.some(({ tunings }) => tunings.length === 0)) return;
    state.restore(solutionOf(space, { uplinks, channels: [] }));
    tryChannels(cells, 0);
  };
  const tryUplinks = (next: number): void => {
    if (next === links.length) return tryTree();
    for (const choice of choices[links[next]]) {
      uplinks[links[next]] = choice;
      tryUplinks(next + 1);
    }
  };
  tryUplinks(0);
  return Math.exp(best / links.length);
}
