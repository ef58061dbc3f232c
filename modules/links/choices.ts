import { sameUplink, treeOf } from '../graph/tree.js';
import type { Site, SitePath } from '../site.js';
import type { Choice, Uplink } from '../types.js';

/** By node: each of these paths that starts at it, as an uplink. A gateway has none. */
export function choicesOver(site: Site, paths: readonly SitePath[]): Choice[][] {
  const choices = site.nodes.map((): Choice[] => []);
  const offer = (from: number, to: number, { rate, signal }: SitePath): void => {
    const { node } = site.radios[from];
    if (!site.nodes[node].gateway && rate > 0) choices[node].push({ from, to, rate, signal });
  };
  for (const path of paths) {
    offer(path.a, path.b, path);
    offer(path.b, path.a, path);
  }
  return choices;
}

/** By node: the uplinks that carry traffic, each as the node's only choice. */
export function onlyChoices(site: Site, uplinks: readonly (Uplink | null)[]): Choice[][] {
  const choices = choicesOver(site, site.paths).map((list, node) =>
    list.filter((choice) => sameUplink(choice, uplinks[node])),
  );
  const { depth } = treeOf(
    site,
    choices.map((list) => list[0] ?? null),
  );
  return choices.map((list, node) => (depth[node] > 0 ? list : []));
}
