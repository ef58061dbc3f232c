import { busyShare } from '../channels/busy.js';
import { airtimeFor, Receiver, SPEED_UP, WIRE_PAYLOAD } from '../goodput/link-speed.js';
import type { Ends } from '../goodput/rivalry.js';
import { hasRadarChannels, isRadarOn } from '../limits.js';
import { coveredBy, rateAt, USABLE_DBM } from '../radio-model.js';
import type { Space } from './space.js';

/** Seconds for a megabit on a tuning where an arc should not be: so many that a search leaves, if there is any way. */
const CLOSED_AIRTIME = 1000;
/** Checks and radar cost time, so where there are other channels a radar one must be clearly better. */
const RADAR_WORTH = 0.85;
/** A cell narrower than a config asks for is a last resort. */
const UNWISHED_WORTH = 0.2;

/** What each link would do with the air to itself. Its ends are `2 * link`, the parent's, and the next, the child's. */
export class Links implements Ends {
  /** By link: seconds of air for a megabit, and the share of airtime that foreign networks leave. */
  readonly airtime: Float64Array;
  readonly free: Float64Array;
  readonly drop: Float32Array;
  readonly tolerance: Float32Array;
  readonly limit: Float32Array;
  readonly rts: Uint8Array;
  private readonly receiver: Receiver;
  /** By arc: its measured rate over what its signal promises; 0 if its signal promises nothing. */
  private readonly quality: Float32Array;
  /** By radio and tuning: foreign airtime on the primary channel and on the rest of the block, and what a bit is worth. */
  private readonly busy: Float32Array;
  private readonly busyBeside: Float32Array;
  private readonly worth: Float32Array;

  constructor(private readonly space: Space) {
    const { nodes, site, arcs, tunings, outlook } = space;
    this.airtime = new Float64Array(nodes);
    this.free = new Float64Array(nodes).fill(1);
    this.drop = new Float32Array(2 * nodes);
    this.tolerance = new Float32Array(2 * nodes);
    this.limit = new Float32Array(2 * nodes);
    this.rts = new Uint8Array(2 * nodes);
    this.receiver = Receiver.withBlur(outlook.blur);
    this.quality = Float32Array.from(arcs, ({ rate, signal }) =>
      signal === null || Math.round(signal) < USABLE_DBM ? 0 : rate / rateAt(Math.round(signal)),
    );
    const size = site.radios.length * tunings.count;
    this.busy = new Float32Array(size);
    this.busyBeside = new Float32Array(size);
    this.worth = new Float32Array(size).fill(1);
    site.radios.forEach((radio, index) => {
      const hasRadar = outlook.running !== null && hasRadarChannels(radio);
      const wish = (outlook.running && radio.width) ?? 20;
      if (!hasRadar && wish === 20 && radio.busy.length === 0) return;
      tunings.list.forEach(({ channel, width }, tuning) => {
        const at = index * tunings.count + tuning;
        for (const part of coveredBy(channel, width)) {
          (part === channel ? this.busy : this.busyBeside)[at] += busyShare(site, [index], part);
        }
        if (hasRadar && isRadarOn(radio, channel)) this.worth[at] = RADAR_WORTH;
        if (width < wish) this.worth[at] *= (UNWISHED_WORTH * width) / wish;
      });
    });
  }

  /** `cuts` and `rts` are by radio. */
  set(link: number, arc: number, tuning: number, cuts: Uint8Array, rts: Uint8Array): void {
    const { arcs, tunings, budget, outlook } = this.space;
    const { from, to, rate } = arcs[arc];
    if (tuning === tunings.wire) {
      this.airtime[link] = 1 / (WIRE_PAYLOAD * rate);
      this.free[link] = 1;
      return;
    }
    const { fit, uploads } = outlook;
    const down = this.send(link, arc, tuning, 0, cuts[to]);
    const up = this.send(link, arc, tuning, 1, cuts[from]);
    const parent = to * tunings.count + tuning;
    const child = from * tunings.count + tuning;
    this.drop[2 * link] = budget.lawCut[parent] + cuts[to];
    this.drop[2 * link + 1] = budget.lawCut[child] + cuts[from];
    this.rts[2 * link] = rts[to];
    this.rts[2 * link + 1] = rts[from];
    const airtime =
      (1 - uploads) * airtimeFor(down, up, rts[to], rts[from], fit) +
      uploads * airtimeFor(up, down, rts[from], rts[to], fit);
    const worth = Math.min(this.worth[parent], this.worth[child]);
    this.airtime[link] = budget.isOpen(arc, tuning) ? airtime / worth : CLOSED_AIRTIME;
    const asking = (1 - uploads) * rts[to] + uploads * rts[from];
    const taken =
      (asking + (1 - asking) * fit.foreignWithoutRts) * Math.max(this.busy[parent], this.busy[child]) +
      fit.foreignBeside * Math.max(this.busyBeside[parent], this.busyBeside[child]);
    // Even a network that never pauses yields some air to one that contends for it.
    this.free[link] = Math.exp(-fit.foreign * taken);
  }

  /** Gives the Mbit/s at which one end sends, and notes what the other then tolerates. */
  private send(link: number, arc: number, tuning: number, end: number, cut: number): number {
    const { budget, tunings, arcs } = this.space;
    const widthCost = budget.widthCost[tuning];
    const level = budget.signal[arc] - budget.lawLoss(arc, tuning, end) - cut - widthCost;
    this.tolerance[2 * link + 1 - end] = this.receiver.toleranceAt(level) + widthCost;
    this.limit[2 * link + 1 - end] = this.receiver.limitAt(level) + widthCost;
    const rate = this.quality[arc] > 0 ? this.quality[arc] * this.receiver.rateAt(level) : arcs[arc].rate;
    return rate * SPEED_UP[tunings.list[tuning].width];
  }
}
