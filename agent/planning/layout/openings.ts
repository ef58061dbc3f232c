// The channels, widths and powers at which each path can carry a link.
import { pathKey } from '../../../modules/graph/paths.js';
import { busyShare } from '../../../modules/channels/busy.js';
import { sameUplink } from '../../../modules/graph/tree.js';
import { allowsWidth, hasRadarChannels, isRadarOn, lossBetween, powerOn } from '../../../modules/limits.js';
import { growUplinks } from '../../../modules/links/grow.js';
import { USABLE_DBM, widthCost, WIDTHS, type Width } from '../../../modules/radio-model.js';
import type { Site, SitePath } from '../../../modules/site.js';
import type { Choice, RadioSetting, Uplink } from '../../../modules/types.js';
import type { Place } from '../../topology/plan.js';
import type { Running } from './running.js';

/** What a new link must have in hand, if a louder channel or a narrower cell would give it more. */
const MARGIN = { dB: 3, spreads: 2 };
/** A channel that others fill this much is worth leaving, whatever the wait. */
const CROWDED = 0.5;

export class Openings {
  private readonly known = new Map<SitePath, number[] | null>();
  private readonly held = new Map<SitePath, { channel: number; width: Width }>();

  /** `spectrum` is the site before pins narrowed it: a wide cell covers channels that it is not pinned to. */
  constructor(
    private readonly site: Site,
    private readonly spectrum: Site,
    private readonly running: Running,
  ) {}

  /** Null if any channel that both radios may use will do. */
  channelsOf(path: SitePath): number[] | null {
    const held = this.held.get(path);
    return held ? [held.channel] : this.loudOn(path);
  }

  /** A choice of uplink with what its path is open to. */
  offer(choice: Choice, path: SitePath): Choice {
    const channels = this.channelsOf(path);
    const widest = this.held.get(path)?.width;
    return channels ? { ...choice, channels, ...(widest && { widest }) } : choice;
  }

  /** The channels on which a path is loud enough; null if that is all of them, or none. */
  loudOn(path: SitePath): number[] | null {
    if (!this.known.has(path)) {
      const { radios } = this.site;
      const loss = lossBetween(this.spectrum, path.a, path.b);
      const shared = radios[path.a].channels.filter((channel) => radios[path.b].channels.includes(channel));
      const open = shared.filter((channel) => this.bears(path, loss(channel), channel, 20));
      this.known.set(path, open.length === shared.length || open.length === 0 ? null : open);
    }
    return this.known.get(path)!;
  }

  isOpen(path: SitePath, channel: number | null): boolean {
    return channel === null || (this.channelsOf(path)?.includes(channel) ?? true);
  }

  /** The widest that a cell of these radios and links can be on a channel. */
  widestFor(radios: number[], links: SitePath[], channel: number): Width {
    const fits = (width: Width): boolean =>
      radios.every((radio) => allowsWidth(this.spectrum.radios[radio], channel, width)) &&
      links.every((path) => {
        const loss = lossBetween(this.spectrum, path.a, path.b)(channel, width) + widthCost(width);
        return this.bears(path, loss, channel, width);
      });
    return WIDTHS.findLast((width) => width === 20 || fits(width))!;
  }

  /** The least power from `power` up at which one end of a path can send; null if that is the most that it may. */
  powerFor(path: SitePath, radio: number, channel: number, { width, power }: RadioSetting): number | null {
    const most = powerOn(this.spectrum.radios[radio], channel, width);
    if (power === null || most === null) return power;
    const loss = lossBetween(this.spectrum, path.a, path.b)(channel, width) + widthCost(width);
    for (let enough = power; enough < most; enough++) {
      if (this.bears(path, loss + most - enough, channel, width)) return enough;
    }
    return power === most ? power : null;
  }

  /**
   * A move between radar channels takes a link off the air for a minute. So a good link whose radios are in one cell on
   * such a channel keeps it, and grows no wider. If it gives a planned node a way to a gateway over links like that, it is that node's only
   * choice. `places` is by radio: where it is now, which for a guest is not where the plan has it.
   */
  hold(choices: Choice[][], paths: Map<number, SitePath>, places: Place[] = this.running.radios): Choice[][] {
    const { site, running } = this;
    if (!site.radios.some(hasRadarChannels)) return choices;
    const pathOf = ({ from, to }: Uplink): SitePath => paths.get(pathKey(site, from, to))!;
    const isSound = (path: SitePath): boolean => {
      const { a, b } = path;
      const here = places[path.a];
      const there = places[path.b];
      if (path.grade !== 'good' || site.radios[a].wired) return path.grade === 'good';
      if (!here?.channel || here.cell !== there?.cell || here.channel !== there.channel) return false;
      const allowed = [a, b].every((end) => site.radios[end].channels.includes(here.channel!));
      return allowed && this.isOpen(path, here.channel) && busyShare(site, [a, b], here.channel) < CROWDED;
    };
    const sound = new Set([...paths.values()].filter(isSound));
    for (const path of sound) {
      const channel = places[path.a]?.channel;
      const width = (channel === running.channels[path.a] && running.settings[path.a]?.width) || 20;
      if (channel && isRadarOn(site.radios[path.a], channel)) this.held.set(path, { channel, width });
    }
    const standing = choices.map((list, node) =>
      running.nodes[node] ? list.filter((choice) => sound.has(pathOf(choice))) : [],
    );
    const tree = growUplinks({ site, choices: standing }, (choice, above, node) =>
      sameUplink(choice, running.uplinks[node]) ? above : above + 1 + 1 / choice.rate,
    );
    return choices.map((list, node) =>
      tree[node] && this.held.has(pathOf(tree[node])) ? list.filter((choice) => sameUplink(choice, tree[node])) : list,
    );
  }

  private bears(path: SitePath, loss: number, channel: number, width: Width): boolean {
    if (loss === 0) return true;
    const share = this.running.radios[path.a];
    const runs = share?.channel === channel && (share.width ?? 20) >= width && this.running.peers[path.a].has(path.b);
    const margin = Math.max(MARGIN.dB, MARGIN.spreads * (path.spread ?? 0)) / (runs ? 2 : 1);
    return path.grade === 'good' && (path.signal ?? Infinity) - loss >= USABLE_DBM + margin;
  }
}
