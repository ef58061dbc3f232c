import { rateAt, USABLE_DBM } from '../../modules/radio-model.js';
import type { SitePath } from '../../modules/site.js';
import type { PathReport } from './records.js';

export type PathQuality = Omit<SitePath, 'a' | 'b'>;

/** In Mbit/s, for any path that works at all. */
export const LOWEST_RATE = 0.1;
/** Taken for a cable, whose speed is not measured: faster than any radio link. */
export const WIRED_RATE = 100;
/** Taken for a radio whose driver reports neither signal nor rate. */
const UNKNOWN_RATE = 26;
/** One reading may be this far off; the mean of several is closer by the root of their number. */
const READING_DOUBT_DB = 2.6;
const SAME_BOTH_WAYS_DB = 1;
/** A hello or two lost from a short count is chance, not a property of the path. */
const CLEAN_BOTH_WAYS = 0.8;
/** Counts of moderate loss wander widely, and plans would follow them, so all such paths are rated alike. */
const LOSSY = { from: 0.35, countsAs: 0.6 };

/** Hellos go out at a low rate, on 2.4 GHz as low as 1 Mbit/s, and so arrive where users' frames do not. */
const VOUCHED_DOWN_TO = USABLE_DBM - 4;

/** Whether a link can be relied on. The nearer the signal is to the limit, the more the hellos have to prove. */
export function isGood(signal: number | null, delivery: number): boolean {
  if (signal === null) return delivery >= 0.6;
  if (signal < VOUCHED_DOWN_TO) return false;
  if (signal >= USABLE_DBM + 0.5) return delivery >= 0.4;
  return delivery >= (signal >= USABLE_DBM - 0.5 ? 0.75 : 0.95);
}

/** Whether a signal is below the limit by more than the doubt in its mean. */
export const isFaint = (signal: number | null): boolean => signal !== null && signal < USABLE_DBM - 1;

type Deliveries = Pick<PathReport, 'deliveryIn' | 'deliveryOut'>;

export const roundTrips = ({ deliveryIn, deliveryOut }: Deliveries): number => (deliveryIn ?? 1) * (deliveryOut ?? 1);

/** As far as one end knows. The planner takes one direction from each end, so two such reports can make a lossy path. */
export const isSuspect = (path: Deliveries): boolean => roundTrips(path) < Math.sqrt(CLEAN_BOTH_WAYS);
export const isClean = (path: Deliveries): boolean => roundTrips(path) > 0.97;

function lowest(values: (number | null | undefined)[]): number | null {
  const known = values.filter((value) => typeof value === 'number');
  return known.length > 0 ? Math.min(...known) : null;
}

/** The share of frames that arrive at the near end, and at the far one. The receiver's own word counts. */
function deliveriesOf(near: Deliveries, far: Deliveries | undefined): Deliveries {
  return { deliveryIn: near.deliveryIn ?? far?.deliveryOut ?? null, deliveryOut: far?.deliveryIn ?? near.deliveryOut };
}

/** Whether a planner with these two reports holds their loss against the path. */
export const isLossy = (near: Deliveries, far: Deliveries): boolean =>
  roundTrips(deliveriesOf(near, far)) < CLEAN_BOTH_WAYS;

/** Judges a path by the reports of its ends: `near` is from one end, and `far` from the other if it made one. */
export function judgePath(near: PathReport, far: PathReport | undefined, wired: boolean): PathQuality {
  const heard = [near, far].filter((report): report is PathReport => report?.signal != null && report.readings > 0);
  heard.sort((a, b) => a.signal! - b.signal!);
  // A link is as good as its weaker direction. Two means that are close differ by chance, and are better pooled.
  if (heard.length === 2 && heard[1].signal! - heard[0].signal! > SAME_BOTH_WAYS_DB) heard.pop();
  const readings = heard.reduce((sum, report) => sum + report.readings, 0);
  const total = heard.reduce((sum, report) => sum + report.readings * (report.signal ?? 0), 0);
  const spread = Math.max(near.spread, far?.spread ?? 0);
  // Without readings, a signal is only a scan's hint.
  const signal = readings > 0 ? total / readings : (near.signal ?? far?.signal ?? null);
  const deliveries = deliveriesOf(near, far);
  const delivery = lowest([deliveries.deliveryIn, deliveries.deliveryOut]);
  const bothWays = Math.min(roundTrips(deliveries), 1);

  const bySignal = signal === null ? null : rateAt(Math.max(Math.round(signal), USABLE_DBM));
  const speed = wired ? WIRED_RATE : (lowest([bySignal, near.rate, far?.rate]) ?? UNKNOWN_RATE);
  // Loss counts twice: it costs retries, and it takes routing's hellos, which are not retried.
  const rate =
    Math.max(speed, 1) * (bothWays >= CLEAN_BOTH_WAYS ? 1 : (bothWays >= LOSSY.from ? LOSSY.countsAs : bothWays) ** 2);
  const quality = (grade: SitePath['grade'], expected: number): PathQuality => ({
    signal,
    ...(spread > 0 && { spread }),
    delivery,
    grade,
    rate: grade === 'noise' ? 0 : Math.max(Math.round(expected * 10) / 10, LOWEST_RATE),
  });

  if (near.failed || far?.failed || bothWays === 0) return quality('noise', 0);
  if (wired && delivery === null) return quality('good', rate);
  if (delivery !== null && isGood(readings > 0 ? signal : null, delivery)) return quality('good', rate);
  if (
    delivery === null &&
    signal !== null &&
    readings > 0 &&
    signal - READING_DOUBT_DB / Math.sqrt(readings) >= USABLE_DBM - 0.5
  ) {
    return quality('good', rate);
  }
  // Among last resorts, each dB below the limit counts heavily.
  const shortfall = signal === null ? 0 : Math.max(USABLE_DBM - signal, 0);
  return quality('poor', (delivery === null ? Math.min(rate, rateAt(USABLE_DBM)) : rate) / 1.5 ** shortfall);
}
