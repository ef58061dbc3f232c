import { pathKey } from '../../../modules/graph/paths.js';
import { treeOf, sameUplink } from '../../../modules/graph/tree.js';
import { mostVoted } from '../../../modules/graph/vote.js';
import { choicesOver } from '../../../modules/links/choices.js';
import { growUplinks } from '../../../modules/links/grow.js';
import type { SitePath } from '../../../modules/site.js';
import type { Cell, LinksResult, RadioSetting, Uplink } from '../../../modules/types.js';
import { addBackups, keepBackups } from './backups.js';
import { addBridges } from './bridges.js';
import { Draft } from './draft.js';
import type { Ground } from './ground.js';

/** All the links of a plan, and the cells that they make. */
export interface Layout {
  uplinks: (Uplink | null)[];
  backups: SitePath[];
  /** The most loaded first. A wired cell allows no channel. */
  cells: LaidCell[];
}

export interface LaidCell extends Required<Cell> {
  /** The channels that it could be on, were it not held to the one that it has. */
  open: number[];
}

/** A layout, with the channel and the settings of each radio. */
export interface Tuned extends Layout {
  channels: (number | null)[];
  settings: RadioSetting[];
  /** For the operator: the widths that were asked for in vain. */
  shortfalls: string[];
}

/** Adds backups to a tree. Null if the channels that its cells allow leave no way to join the gateways' trees. */
export function layOut(
  ground: Ground,
  { uplinks, proposals, settings = ground.running.settings }: LinksResult,
): Layout | null {
  const { site, running } = ground;
  const proposed = site.radios.map((): number | null => null);
  const leanings = [...proposed];
  uplinks.forEach((uplink, node) => {
    for (const radio of uplink ? [uplink.from, uplink.to] : []) {
      proposed[radio] = proposals?.[node] ?? null;
      leanings[radio] = proposals ? proposed[radio] : running.channels[radio];
    }
  });
  const standing =
    uplinks.every((uplink, node) => sameUplink(uplink, running.uplinks[node])) &&
    running.nodes.every((assignment) => assignment !== null) &&
    leanings.every((channel, radio) => channel === null || channel === running.channels[radio]);
  const draft = new Draft(ground, uplinks, leanings, settings);
  keepBackups(draft, standing);
  if (addBridges(draft, ground.usable)) return finish(draft, standing, proposed);
  // The backups that were carried over may have been in the way.
  const bare = new Draft(ground, uplinks, leanings, settings);
  return addBridges(bare, ground.usable) ? finish(bare, false, proposed) : null;
}

/** The last resort, which always connects: the skeleton's links, turned towards the gateways. */
export function layOutSkeleton(ground: Ground): Layout {
  const { site, skeleton, running } = ground;
  const choices = choicesOver(site, skeleton.links);
  const uplinks = growUplinks({ site, choices }, (choice, above, node) =>
    sameUplink(choice, running.uplinks[node]) ? above : above + 1 / choice.rate,
  );
  const none = site.radios.map(() => null);
  const draft = new Draft(ground, uplinks, none);
  addBridges(draft, skeleton.links);
  keepBackups(draft, false);
  return finish(draft, false, none);
}

function finish(draft: Draft, standing: boolean, proposed: (number | null)[]): Layout {
  addBackups(draft, standing);
  const { site, running, paths, openings } = draft.ground;
  const linksAt = site.radios.map((): SitePath[] => []);
  const uplinks = draft.uplinks.flatMap((uplink) => (uplink && paths.get(pathKey(site, uplink.from, uplink.to))) ?? []);
  for (const path of [...uplinks, ...draft.backups]) linksAt[path.a].push(path);
  const { load } = treeOf(site, draft.uplinks);
  const sent = (radio: number): number => (draft.parentVia(radio) < 0 ? 0 : load[draft.nodeOf(radio)]);
  const cells = draft.cells.list().map((radios): LaidCell => {
    const links = radios.flatMap((radio) => linksAt[radio]);
    const open = narrow(
      draft.cells.allowedAt(radios[0]),
      links.map((path) => openings.loudOn(path)),
    );
    const allowed = narrow(
      open,
      links.map((path) => openings.channelsOf(path)),
    );
    const widest = allowed.map((channel) => openings.widestFor(radios, links, channel));
    const vote = (channels: (number | null)[]): number | null =>
      mostVoted(
        radios
          .filter((radio) => allowed.includes(channels[radio]!))
          .map((radio) => [channels[radio]!, 1 + sent(radio)] as const),
      );
    const total = radios.reduce((sum, radio) => sum + sent(radio), 0);
    return { radios, allowed, widest, open, load: total, current: vote(running.channels), proposed: vote(proposed) };
  });
  return { uplinks: draft.uplinks, backups: draft.backups, cells: cells.sort((x, y) => y.load - x.load) };
}

/** Keeps the channels that are in every list, but passes over a list that would leave none. */
function narrow(channels: number[], lists: (number[] | null)[]): number[] {
  return lists.reduce<number[]>((kept, list) => {
    const left = list ? kept.filter((channel) => list.includes(channel)) : kept;
    return left.length > 0 ? left : kept;
  }, channels);
}
