import { FIT, type Fit } from '../goodput/fit.js';
import { lineGoodput } from '../goodput/line.js';
import { Tunings } from '../goodput/tunings.js';
import { allowsWidth, widthWanted } from '../limits.js';
import { blockOf, WIDTHS, type Width } from '../radio-model.js';
import type { Site, SiteRadio } from '../site.js';
import type { Arrangement, Choice, Uplink } from '../types.js';
import { Budget } from './budget.js';
import { Earshot, offsetsOf } from './earshot.js';

/** How a plan is looked at. */
export interface Outlook {
  /** The share of traffic that goes towards the gateways. */
  uploads: number;
  /** The dB either way over which a signal is in doubt. */
  blur: number;
  /** Rates are averaged as their powers of minus this: 0 is the geometric mean, and more leans towards the slowest. */
  fairness: number;
  fit: Fit;
  /**
   * For a search: what runs now. Links then keep their fade margins, and a radar channel counts for less than it
   * carries. Without it, any channel and width is scored for what it is.
   */
  running: Arrangement | null;
}

/** Houses mostly download, but a plan made for that alone would let uploads collide, and leave far houses slow. */
export const PLANNED: Outlook = {
  uploads: 0.15,
  blur: 0.5,
  fairness: 0.5,
  fit: FIT,
  running: null,
};

/** What a search may choose from, in flat arrays. An arc is a numbered choice of uplink. */
export class Space {
  readonly nodes: number;
  readonly tunings: Tunings;
  readonly earshot: Earshot;
  readonly budget: Budget;
  /** The gateways whose speed is stated, and by node the Mbit/s of goodput that its line carries. */
  readonly lines: number[];
  readonly lineRate: Float64Array;
  /** By radio: its node, the tunings that are worth drawing for it, and 1 if it can be told to use RTS. */
  readonly nodeOf: Int32Array;
  readonly offered: number[][];
  readonly takesSettings: Uint8Array;

  /** The arcs of node n are those from `firstArc[n]` up to `firstArc[n + 1]`. */
  readonly arcs: Choice[];
  readonly firstArc: Int32Array;
  readonly from: Int32Array;
  readonly to: Int32Array;
  /** By radio and tuning. */
  private readonly allowed: Uint8Array;

  constructor(
    readonly site: Site,
    choices: readonly (readonly Choice[])[],
    readonly outlook: Outlook = PLANNED,
  ) {
    const { radios } = site;
    this.nodes = site.nodes.length;
    this.lineRate = Float64Array.from(site.nodes, ({ gateway, speed }) =>
      gateway && speed ? lineGoodput(speed, outlook.uploads) : Infinity,
    );
    this.lines = [...site.nodes.keys()].filter((node) => this.lineRate[node] < Infinity);
    this.nodeOf = Int32Array.from(radios, ({ node }) => node);
    this.takesSettings = Uint8Array.from(radios, ({ limits, wired }) => Number(!!limits && !wired));
    const channels = [...new Set(radios.flatMap((radio) => radio.channels))].sort((a, b) => a - b);
    const widest = WIDTHS.findLast((width) => radios.some((radio) => widestOf(radio) >= width));
    const { list, wire, count } = (this.tunings = new Tunings(channels, widest ?? 20));

    this.allowed = new Uint8Array(radios.length * count);
    this.offered = radios.map((radio, index) => {
      const tunings = radio.wired ? [wire] : [...list.keys()].filter((tuning) => mayUse(radio, list[tuning]));
      for (const tuning of tunings) this.allowed[index * count + tuning] = 1;
      // Cells that share a block must share its primary channel to understand each other's reservations.
      return tunings.filter((tuning) => {
        if (tuning === wire) return true;
        const { channel, width } = list[tuning];
        return blockOf(channel, width)!.find((part) => radio.channels.includes(part)) === channel;
      });
    });

    this.arcs = choices.flat();
    this.firstArc = offsetsOf(choices);
    this.from = Int32Array.from(this.arcs, ({ from }) => from);
    this.to = Int32Array.from(this.arcs, ({ to }) => to);
    this.earshot = new Earshot(site);
    this.budget = new Budget(site, this.arcs, this.tunings, outlook.running);
  }

  allows(radio: number, tuning: number): boolean {
    return this.allowed[radio * this.tunings.count + tuning] === 1;
  }

  /** -1 if there is no such choice. */
  arcBetween(from: number, to: number): number {
    const node = this.nodeOf[from];
    for (let arc = this.firstArc[node]; arc < this.firstArc[node + 1]; arc++) {
      if (this.from[arc] === from && this.to[arc] === to) return arc;
    }
    return -1;
  }

  arcOf(uplink: Uplink | null): number {
    return uplink ? this.arcBetween(uplink.from, uplink.to) : -1;
  }

  uplinkOf(arc: number): Uplink | null {
    return arc < 0 ? null : { from: this.from[arc], to: this.to[arc] };
  }
}

function widestOf({ limits = [] }: SiteRadio): number {
  return Math.max(20, ...limits.map(({ widest }) => widest));
}

function mayUse(radio: SiteRadio, { channel, width }: { channel: number; width: Width }): boolean {
  if (!radio.channels.includes(channel) || width > widthWanted(radio)) return false;
  return width === 20 || radio.width !== undefined || allowsWidth(radio, channel, width);
}
