// What the law, width and lower power leave of each arc's signal, and how much of it a plan may spend.
import { usualSpread } from '../goodput/spread.js';
import type { Tunings } from '../goodput/tunings.js';
import { pathKey } from '../graph/paths.js';
import { sameUplink } from '../graph/tree.js';
import { cutOn, isAdjustable, isEven, loudestChannel, powerOn } from '../limits.js';
import { USABLE_DBM, widthCost } from '../radio-model.js';
import type { Site, SiteRadio } from '../site.js';
import type { Arrangement, Choice } from '../types.js';
import { UNKNOWN_DBM } from './earshot.js';

/** What a wide link must have in hand over the usable limit, in dB and in spreads of its signal. */
export const WIDE = { dB: 6, spreads: 4 };
/** The same for one that is turned down. 18 dB is what the top rate needs, so only a surplus is given up. */
const QUIET = { dB: 18, spreads: 6 };
/** Readings wander, so a link keeps its width with half its margin, and its power with this many dB less. */
const KEEPS_CUT_DB = 3;
/** The lower a radio's power, the fewer newcomers find it. */
const MOST_CUT_DB = 8;

export class Budget {
  /** By arc, in dBm. */
  readonly signal: Float32Array;
  /** By radio and tuning: the dB by which the law holds it below its best channel. */
  readonly lawCut: Uint8Array;
  /** By tuning. */
  readonly widthCost: Float32Array;
  private readonly radios: SiteRadio[];
  /** By arc and end, the parent's first: the cut by law that the arc's signal already counts. */
  private readonly counted: Uint8Array;
  /** By arc: the dB that it can spend on width, and on width and lower power together. */
  private readonly forWidth: Float32Array;
  private readonly forQuiet: Float32Array;
  /** By arc: the width at which it runs or that a config asks for, and the dB more that it can spend on that. */
  private readonly keptWidth: Uint8Array;
  private readonly keptMargin: Float32Array;
  /** By arc and end: the cut with which it runs. */
  private readonly keptCut: Uint8Array;
  /** By radio: the dBm on its best channel; 0 if it is not to be turned down. */
  private readonly highest: Int8Array;

  /** Without `running`, there are no margins to keep: that suits a score, and not a search. */
  constructor(
    site: Site,
    private readonly arcs: Choice[],
    private readonly tunings: Tunings,
    running: Arrangement | null,
  ) {
    const radios = (this.radios = site.radios);
    const { list, count } = tunings;
    this.widthCost = Float32Array.from({ length: count }, (_, tuning) => widthCost(list[tuning]?.width ?? 20));
    this.lawCut = new Uint8Array(radios.length * count);
    const even = radios.map(isEven);
    radios.forEach((radio, index) => {
      if (!even[index])
        this.lawCut.set(
          list.map(({ channel, width }) => cutOn(radio, channel, width)),
          index * count,
        );
    });
    this.highest = Int8Array.from(radios, (radio) =>
      isAdjustable(radio) ? Math.max(0, ...radio.channels.map((channel) => powerOn(radio, channel) ?? 0)) : 0,
    );

    this.signal = Float32Array.from(arcs, ({ signal }) => signal ?? UNKNOWN_DBM);
    this.counted = new Uint8Array(2 * arcs.length);
    this.keptCut = new Uint8Array(2 * arcs.length);
    this.keptWidth = new Uint8Array(arcs.length);
    this.keptMargin = new Float32Array(arcs.length);
    this.forWidth = new Float32Array(arcs.length).fill(Infinity);
    this.forQuiet = new Float32Array(arcs.length).fill(Infinity);
    const paths = new Map(running ? site.paths.map((path) => [pathKey(site, path.a, path.b), path]) : []);
    const usual = usualSpread(site);
    arcs.forEach((choice, arc) => {
      const { from, to, signal } = choice;
      const ends = [to, from];
      const loudest = even[from] && even[to] ? null : loudestChannel(radios[from], radios[to]);
      if (loudest !== null) this.counted.set([cutOn(radios[to], loudest), cutOn(radios[from], loudest)], 2 * arc);
      if (!running) return;
      const path = paths.get(pathKey(site, from, to));
      const spread = Math.max(usual, path?.spread ?? 0);
      const inHand = signal !== null && path?.grade === 'good' ? signal - USABLE_DBM : -Infinity;
      const wide = Math.max(WIDE.dB, WIDE.spreads * spread);
      this.forWidth[arc] = inHand - wide;
      this.forQuiet[arc] = inHand - Math.max(QUIET.dB, QUIET.spreads * spread);
      this.keptMargin[arc] = wide / 2;
      this.keptWidth[arc] = Math.max(radios[from].width ?? 20, radios[to].width ?? 20);
      const channel = running.channels[from];
      if (!channel || !sameUplink(choice, running.uplinks[radios[from].node])) return;
      ends.forEach((radio, end) => {
        const { width = 20, power = null } = running.settings?.[radio] ?? {};
        this.keptWidth[arc] = Math.max(this.keptWidth[arc], width);
        const most = powerOn(radios[radio], channel, width);
        if (power !== null && most !== null) this.keptCut[2 * arc + end] = Math.max(0, most - power);
      });
    });
  }

  /** The dB that the law takes from what one end sends: 0 is the parent's, and 1 the child's. */
  lawLoss(arc: number, tuning: number, end: number): number {
    const radio = end === 0 ? this.arcs[arc].to : this.arcs[arc].from;
    return Math.max(0, this.lawCut[radio * this.tunings.count + tuning] - this.counted[2 * arc + end]);
  }

  isOpen(arc: number, tuning: number): boolean {
    if (tuning === this.tunings.wire) return true;
    const { channel, width } = this.tunings.list[tuning];
    const { channels, widest = 80, signal } = this.arcs[arc];
    if (width > widest || channels?.includes(channel) === false) return false;
    const loss = Math.max(this.lawLoss(arc, tuning, 0), this.lawLoss(arc, tuning, 1));
    if (loss > 0 && signal !== null && signal - loss < USABLE_DBM) return false;
    const kept = width <= this.keptWidth[arc] ? this.keptMargin[arc] : 0;
    return width === 20 || loss + this.widthCost[tuning] <= this.forWidth[arc] + kept;
  }

  /** The most whole dB by which a radio at either end of the arc may be turned down. */
  mostCut(arc: number, tuning: number, radio: number): number {
    if (tuning === this.tunings.wire) return 0;
    // A foreign network that no longer heard this radio would talk over it.
    if (this.radios[radio].busy.some(({ channel }) => channel === this.tunings.list[tuning].channel)) return 0;
    const end = radio === this.arcs[arc].to ? 0 : 1;
    const room = Math.floor(this.forQuiet[arc] - this.lawLoss(arc, tuning, end) - this.widthCost[tuning]);
    const kept = Math.min(room + KEEPS_CUT_DB, this.keptCut[2 * arc + end]);
    const power = this.highest[radio] - this.lawCut[radio * this.tunings.count + tuning];
    return Math.max(0, Math.min(MOST_CUT_DB, power, Math.max(room, kept)));
  }
}
