import { pathKey } from '../../../modules/graph/paths.js';
import { Heap } from '../../../modules/graph/heap.js';
import { treeOf } from '../../../modules/graph/tree.js';
import { USABLE_DBM } from '../../../modules/radio-model.js';
import type { SitePath } from '../../../modules/site.js';
import { Fit, type Draft } from './draft.js';
import { Protection } from './protection.js';

/** A plan that otherwise stands gains no backup this near the limit, where a path is good one minute and poor the next. */
const MARGIN_DB = 5;

/**
 * Carries over the running backups that still fit. If the uplinks and their channels stand, that is all of them, even
 * one that has turned poor, as long as it is not what holds two trees together.
 */
export function keepBackups(draft: Draft, standing: boolean): void {
  const { site, running, usable } = draft.ground;
  const wasBackup = (path: SitePath): boolean => !draft.has(path) && running.links.has(pathKey(site, path.a, path.b));
  const undisturbed = (radio: number): boolean =>
    draft.isSpare(radio) ||
    (running.radios[radio]?.multipoint === true &&
      (draft.leaningAt(radio) ?? running.channels[radio]) === running.channels[radio]);
  for (const path of usable.filter(wasBackup)) {
    const fit = draft.fitOf(path);
    if (fit > Fit.merge || !draft.keepsRoutes(path)) continue;
    if (path.grade === 'poor' && (!standing || draft.joinsParts(path))) continue;
    const needed = fit === Fit.join || draft.joinsParts(path);
    if (standing || fit === Fit.free || (needed && undisturbed(path.a) && undisturbed(path.b))) draft.addBackup(path);
  }
}

/**
 * Spends spare radios on the links that protect the most nodes. A backup carries nothing until it is needed, and never
 * narrows a cell's choice of channels, so it costs no capacity.
 */
export function addBackups(draft: Draft, standing: boolean): void {
  const { site, usable, preferred } = draft.ground;
  const protection = new Protection(treeOf(site, draft.uplinks));
  const gainOf = ({ a, b }: SitePath): number => protection.gainOf(draft.nodeOf(a), draft.nodeOf(b));
  // A tunnel's own packets may need the very link that has failed.
  const protect = ({ a, b }: SitePath): void => {
    if (!site.radios[a].tunnel) protection.add(draft.nodeOf(a), draft.nodeOf(b));
  };
  const add = (path: SitePath): void => {
    draft.addBackup(path);
    protect(path);
  };
  const fits = (path: SitePath, worst: number): boolean => {
    if (draft.has(path) || !mayUse(draft, path)) return false;
    return draft.fitOf(path) <= worst && draft.keepsRoutes(path);
  };
  const addByGain = (paths: SitePath[], worst: number): void => {
    const offers = new Heap<SitePath>();
    // Gains only fall as backups are added, so an offer whose gain still holds is the best.
    for (const path of paths) if (mayUse(draft, path)) offers.push(-Infinity, path);
    for (const { key, item: path } of offers.drain()) {
      const gain = gainOf(path);
      if (gain === 0) continue;
      if (-gain > key) offers.push(-gain, path);
      else if (fits(path, worst)) add(path);
    }
  };

  draft.backups.forEach(protect);
  for (const path of preferred) {
    const served = [...preferred].some((other) => draft.has(other) && joinSameNodes(draft, path, other));
    if (!served && fits(path, Fit.join)) add(path);
  }
  const good = usable.filter(({ grade }) => grade === 'good');
  const firm = good.filter(({ signal }) => signal === null || signal >= USABLE_DBM + MARGIN_DB);
  const candidates = standing ? firm : good;
  for (let count = -1; count < draft.backups.length;) {
    count = draft.backups.length;
    addByGain(firm, Fit.free);
    if (!standing) addByGain(good, Fit.free);
    addByGain(candidates, Fit.join);
    // What is left protects against a second failure, or that of a radio.
    for (const path of candidates) {
      const idle = site.radios[path.a].wired || (draft.isSpare(path.a) && draft.isSpare(path.b));
      if (idle && fits(path, Fit.free)) add(path);
    }
  }
}

function mayUse(draft: Draft, { a, b }: SitePath): boolean {
  const { cells } = draft;
  if (draft.isSpare(a) === draft.isSpare(b)) return draft.isSpare(a) || cells.together(a, b);
  const [spare, member] = draft.isSpare(a) ? [a, b] : [b, a];
  return cells.allowedAt(member).every((channel) => cells.allowedAt(spare).includes(channel));
}

function joinSameNodes(draft: Draft, x: SitePath, y: SitePath): boolean {
  const nodes = [draft.nodeOf(x.a), draft.nodeOf(x.b)];
  return nodes.includes(draft.nodeOf(y.a)) && nodes.includes(draft.nodeOf(y.b));
}
