// The channels that a cell moves to, with no new plan, when it meets radar.
import { busyShare } from '../../../modules/channels/busy.js';
import { isRadarOn } from '../../../modules/limits.js';
import { coveredBy, frequencyOf } from '../../../modules/radio-model.js';
import { MAX_SPARES } from '../../topology/plan.js';
import type { Ground } from '../layout/ground.js';
import type { Tuned } from '../layout/layout.js';

/** What speaks against a spare. A radar often takes the channels beside the one on which it was met. */
const AGAINST = { ownRoof: 100, nextToOwnRoof: 10, radar: 20, nearOwn: 8, inEarshot: 2, busy: 20 };
const NEAR_MHZ = 60;

/** By cell, the best first; empty for a cell that has no radar to fear. A running list stands while it is valid. */
export function chooseSpares({ site, running }: Ground, { cells, channels, settings }: Tuned): number[][] {
  const heard = site.radios.map((): number[] => []);
  for (const { a, b } of site.paths) {
    heard[a].push(b);
    heard[b].push(a);
  }
  /** By radio: its channels, and the spare that it would take first. */
  const covered = channels.map((channel, radio) => (channel === null ? [] : coveredBy(channel, settings[radio].width)));
  const taken = [...covered];
  return cells.map(({ radios, open }) => {
    const [first] = radios;
    const own = channels[first];
    const block = covered[first];
    const isRadar = (channel: number): boolean => isRadarOn(site.radios[first], channel);
    if (own === null || !block.some(isRadar)) return [];
    const outside = (list: number[]): number[] => [...new Set(list)].filter((radio) => !radios.includes(radio));
    const siblings = outside(radios.flatMap((radio) => site.nodes[site.radios[radio].node].radios));
    const others = outside(radios.flatMap((radio) => heard[radio]));
    const costOf = (channel: number): number => {
      const within = (megahertz: number, list: number[]): number =>
        list.flatMap((radio) => taken[radio]).filter((one) => gap(one, channel) <= megahertz).length;
      return (
        AGAINST.ownRoof * within(0, siblings) +
        AGAINST.nextToOwnRoof * within(20, siblings) +
        AGAINST.inEarshot * within(0, others) +
        AGAINST.busy * busyShare(site, radios, channel) +
        (isRadar(channel) ? AGAINST.radar + (gap(channel, own) <= NEAR_MHZ ? AGAINST.nearOwn : 0) : 0)
      );
    };
    const candidates = open.filter((channel) => !block.includes(channel));
    const held = radios.map((radio) => running.radios[radio]).find((share) => share?.channel === own)?.spares ?? [];
    const ranked = candidates.toSorted((x, y) => costOf(x) - costOf(y));
    const spares = [...new Set([...held.filter((channel) => candidates.includes(channel)), ...ranked])];
    for (const radio of radios) taken[radio] = [...covered[radio], ...spares.slice(0, 1)];
    return spares.slice(0, MAX_SPARES);
  });
}

const gap = (a: number, b: number): number => Math.abs(frequencyOf(a) - frequencyOf(b));
