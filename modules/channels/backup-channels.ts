import { isRadarOn } from '../limits.js';
import { coveredBy, frequencyOf, overlaps } from '../radio-model.js';
import type { CellSetting, ChannelsRequest } from '../types.js';
import { busyShare } from './busy.js';

/** Sharing spectrum within a node is certain to hurt once the backup is used, so it outweighs all else. */
const BOX_WEIGHT = 1e6;
/** A backup on a radar channel comes up a minute late, and can be driven off. */
const RADAR_WEIGHT = 5;

/**
 * Fills in the channels of cells that carry nothing: each takes the one where it would be best off if it had to.
 * A running cell moves only to escape a channel that another radio of its own nodes has taken.
 */
export function tuneBackups({ site, cells }: ChannelsRequest, chosen: (CellSetting | null)[]): CellSetting[] {
  const channels = cells.map(({ current }, cell) => chosen[cell]?.channel ?? current);
  const takenBy = (cell: number): number[] => (channels[cell] ? coveredBy(channels[cell], chosen[cell]?.width) : []);
  const cellOf: number[] = [];
  cells.forEach(({ radios }, cell) => radios.forEach((radio) => (cellOf[radio] = cell)));
  const heard = cells.map(() => new Set<number>());
  for (const { a, b } of site.paths) {
    if (cellOf[a] === undefined || cellOf[b] === undefined || cellOf[a] === cellOf[b]) continue;
    heard[cellOf[a]].add(cellOf[b]);
    heard[cellOf[b]].add(cellOf[a]);
  }

  const boxClashes = (cell: number, channel: number): number => {
    let clashes = 0;
    for (const radio of cells[cell].radios) {
      for (const sibling of site.nodes[site.radios[radio].node].radios) {
        const theirs = cellOf[sibling] === cell ? [] : takenBy(cellOf[sibling]);
        if (theirs.some((part) => Math.abs(frequencyOf(part) - frequencyOf(channel)) <= 20)) clashes++;
      }
    }
    return clashes;
  };
  const crowding = (cell: number, channel: number): number => {
    let sum = BOX_WEIGHT * boxClashes(cell, channel) + 10 * busyShare(site, cells[cell].radios, channel);
    if (isRadarOn(site.radios[cells[cell].radios[0]], channel)) sum += RADAR_WEIGHT;
    for (const other of heard[cell])
      if (takenBy(other).some((part) => overlaps(part, channel))) sum += 1 + cells[other].load;
    return sum;
  };

  // Every move lowers the number of clashes within nodes, so this ends.
  for (let moved = true; moved;) {
    moved = false;
    cells.forEach(({ allowed }, cell) => {
      const running = channels[cell];
      if (chosen[cell] !== null || (running !== null && boxClashes(cell, running) === 0)) return;
      const costs = allowed.map((channel) => crowding(cell, channel));
      const best = allowed[costs.indexOf(Math.min(...costs))];
      if (running !== null && boxClashes(cell, best) >= boxClashes(cell, running)) return;
      channels[cell] = best;
      moved = true;
    });
  }
  return chosen.map((setting, cell) => setting ?? { channel: channels[cell]! });
}
