import { pathKey } from '../../../modules/graph/paths.js';
import { Heap } from '../../../modules/graph/heap.js';
import { treeOf } from '../../../modules/graph/tree.js';
import type { SitePath } from '../../../modules/site.js';
import { Fit, type Draft } from './draft.js';

/** Steps in the price of a bridge, each of which outweighs all below it. A fit is worth 1 to 3. */
const BENDS_ROUTES = 4;
const POOR = 8;
const TUNNEL = 16;

/**
 * Joins the trees of different gateways with the links that disturb least, since only planned links are sure to
 * survive a switch. Says whether every node that can be joined now is.
 */
export function addBridges(draft: Draft, candidates: SitePath[]): boolean {
  const { site, skeleton, running } = draft.ground;
  const done = (): boolean => draft.parts.count <= skeleton.parts.count;
  if (done()) return true;
  const { load } = treeOf(site, draft.uplinks);
  const loadAt = (radio: number): number =>
    draft.cells
      .radiosWith(radio)
      .reduce((sum, member) => sum + (draft.parentVia(member) < 0 ? 0 : load[draft.nodeOf(member)]), 0);
  const priceOf = (path: SitePath): number => {
    const fit = draft.fitOf(path);
    if (fit === Fit.impossible) return Infinity;
    const runs = running.links.has(pathKey(site, path.a, path.b));
    const moved = fit === Fit.retune ? Math.min(loadAt(path.a), loadAt(path.b)) : 0;
    const tieBreak = runs ? 0 : 1 - 1 / (1 + moved + 1 / path.rate);
    const lastResort = (path.grade === 'poor' ? POOR : 0) + (site.radios[path.a].tunnel ? TUNNEL : 0);
    return lastResort + (draft.keepsRoutes(path) ? 0 : BENDS_ROUTES) + fit + tieBreak;
  };

  const offers = new Heap<SitePath>();
  for (const path of candidates) if (draft.joinsParts(path)) offers.push(0, path);
  for (const { key, item: path } of offers.drain()) {
    const price = draft.joinsParts(path) ? priceOf(path) : Infinity;
    if (price === Infinity) continue;
    if (price > key) offers.push(price, path);
    else addBridge(draft, path);
    if (done()) return true;
  }
  return false;
}

/** Between trees, routes bend only where an uplink radio meets a gateway, which routing will always prefer. */
function addBridge(draft: Draft, path: SitePath): void {
  const [radio, other] = draft.parentVia(path.a) >= 0 ? [path.a, path.b] : [path.b, path.a];
  const parentIsGateway = !draft.uplinks[draft.parentVia(radio)];
  if (draft.keepsRoutes(path) || parentIsGateway) draft.addBackup(path);
  else draft.turnTowards(radio, other);
}
