import { CellSets } from '../graph/cell-sets.js';
import { mostVoted } from '../graph/vote.js';
import { powerOn } from '../limits.js';
import { WIDTHS } from '../radio-model.js';
import type { Arrangement, RadioSetting, Uplink } from '../types.js';
import type { Space } from './space.js';

export interface Solution {
  /** By node, both -1 where it has no uplink. */
  arcs: Int32Array;
  tunings: Int32Array;
  /** By radio: the dB by which it sends below what it may, and 1 if it uses RTS. */
  cuts: Uint8Array;
  rts: Uint8Array;
}

/** An arrangement as it is, with -1 for whatever does not run or should not. */
export function runningOf(space: Space, { uplinks, channels, settings = [] }: Arrangement): Solution {
  const { radios } = space.site;
  const arcs = Int32Array.from(uplinks, (uplink) => space.arcOf(uplink));
  const tunings = arcs.map((arc, node) => {
    const ends = uplinks[node] ? [uplinks[node].from, uplinks[node].to] : [];
    if (ends.length === 0) return -1;
    if (radios[ends[0]].wired) return space.tunings.wire;
    const width = WIDTHS.find((one) => ends.some((end) => one === (settings[end]?.width ?? 20)));
    const tuning = space.tunings.numberOf(channels[ends[0]], width);
    return arc >= 0 && tuning >= 0 && !space.budget.isOpen(arc, tuning) ? -1 : tuning;
  });
  const cuts = Uint8Array.from(radios, (radio, index) => {
    const { width, power = null } = settings[index] ?? {};
    const most = power === null || !channels[index] ? null : powerOn(radio, channels[index], width);
    return most === null ? 0 : Math.max(0, most - power!);
  });
  return { arcs, tunings, cuts, rts: Uint8Array.from(radios, (_, radio) => Number(settings[radio]?.rts ?? false)) };
}

/**
 * The nearest to an arrangement that is whole and safe. Each cell takes the allowed channel that most of its radios are
 * on, or else any, and is no wider and no quieter than its links bear. A radio without a setting starts with RTS.
 */
export function solutionOf(space: Space, given: Arrangement): Solution {
  const { site, tunings: table, budget } = space;
  const { uplinks, channels, settings = [] } = given;
  const { arcs, tunings, cuts, rts } = runningOf(space, given);
  const cells = new CellSets(site);
  for (const uplink of uplinks) if (uplink) cells.join(uplink.from, uplink.to);
  cells.list().forEach((radios, turn) => {
    const links = radios.map((radio) => space.nodeOf[radio]).filter((node, at) => uplinks[node]?.from === radios[at]);
    const allowed = cells.allowedAt(radios[0]);
    const voters = radios.filter((radio) => allowed.includes(channels[radio]!));
    const channel = mostVoted(voters.map((radio) => [channels[radio]!, 1])) ?? allowed[turn % allowed.length];
    const asked = Math.max(20, ...voters.map((radio) => (channels[radio] === channel && settings[radio]?.width) || 20));
    const bears = (tuning: number): boolean =>
      tuning >= 0 &&
      radios.every((radio) => space.allows(radio, tuning)) &&
      links.every((link) => arcs[link] < 0 || budget.isOpen(arcs[link], tuning));
    const width = WIDTHS.findLast((one) => one <= asked && bears(table.numberOf(channel, one)));
    const tuning = site.radios[radios[0]].wired ? table.wire : table.numberOf(channel, width);
    for (const link of links) {
      tunings[link] = tuning;
      for (const end of arcs[link] < 0 ? [] : [uplinks[link]!.from, uplinks[link]!.to]) {
        cuts[end] = Math.min(cuts[end], budget.mostCut(arcs[link], tuning, end));
        rts[end] = space.takesSettings[end] && (settings[end] ? rts[end] : 1);
      }
    }
  });
  return { arcs, tunings, cuts, rts };
}

/** The other way round. Radios that carry no uplink have neither channel nor setting. */
export function arrangementOf(
  space: Space,
  { arcs, tunings, cuts, rts }: Solution,
): { uplinks: (Uplink | null)[]; channels: (number | null)[]; settings: (RadioSetting | null)[] } {
  const { radios } = space.site;
  const uplinks = Array.from(arcs, (arc) => space.uplinkOf(arc));
  const channels = radios.map((): number | null => null);
  const settings = radios.map((): RadioSetting | null => null);
  uplinks.forEach((uplink, node) => {
    if (!uplink || tunings[node] === space.tunings.wire) return;
    const { channel, width } = space.tunings.list[tunings[node]];
    for (const end of [uplink.from, uplink.to]) {
      const power = cuts[end] === 0 ? null : powerOn(radios[end], channel, width)! - cuts[end];
      channels[end] = channel;
      settings[end] = { width, power, rts: rts[end] === 1 };
    }
  });
  return { uplinks, channels, settings };
}
