import { USABLE_DBM, type Band } from '../../../modules/radio-model.js';
import { isClean, isFaint, isLossy, isSuspect, judgePath } from '../../topology/path-quality.js';
import type { PathReport } from '../../topology/records.js';
import { Signal } from './signal.js';

/** A failed path that scans still see is believed again after this long, and four times longer each further time. */
export const RETRY_AFTER = 60_000;
/** A path that has worked this long has its failures forgiven. */
const PROVEN_AFTER = 3_600_000;
/** A signal and a share of lost frames move this much by chance. */
const WANDERS = { dB: 1, loss: 0.12 };
/** The changes that matter within one grade: on a good path, on one with less than `THIN_DB` in hand, and on a poor one. */
const MATTERS = { dB: 3, loss: 0.25, thinDb: 1.5, lastResortDb: 6 };
const THIN_DB = 8;

export type PathState =
  /** Only scans and beacons have shown it. */
  | { name: 'hinted'; since: number }
  /** Its far end is a neighbour now. */
  | { name: 'fresh'; since: number }
  | { name: 'stale'; since: number }
  /** It should work, but did not. A later boot of the peer explains that; `roofHeard` says the node was heard since. */
  | { name: 'failed'; since: number; peerBoot: number | undefined; roofHeard: boolean };

export type PathEvent =
  | { type: 'linked' }
  | { type: 'parted' }
  | { type: 'failed'; peerBoot: number | undefined }
  | { type: 'roof-heard' }
  | { type: 'pardoned' };

function stepPath(state: PathState, event: PathEvent, now: number): PathState {
  switch (event.type) {
    case 'linked':
      return state.name === 'fresh' ? state : { name: 'fresh', since: now };
    case 'parted':
      return state.name === 'fresh' ? { name: 'stale', since: now } : state;
    case 'failed':
      return state.name === 'failed'
        ? state
        : { name: 'failed', since: now, peerBoot: event.peerBoot, roofHeard: false };
    case 'roof-heard':
      return state.name === 'failed' && now - state.since >= RETRY_AFTER ? { ...state, roofHeard: true } : state;
    case 'pardoned':
      return state.name === 'failed' ? { name: 'stale', since: now } : state;
  }
}

export type News = 'none' | 'minor' | 'some' | 'urgent';

/** What one of this node's radios knows of one far radio. Only `Paths` and its helpers change it. */
export class Path {
  state: PathState;
  signal = new Signal();
  /** A scan's word for the signal, until there is a reading. */
  hint: number | null = null;
  deliveryIn: number | null = null;
  deliveryOut: number | null = null;
  /** The lowest signal while those were counted, if a fade may explain their loss. */
  fadedTo: number | null = null;
  rate: number | null = null;
  /** Scans in a row that have missed its far end. */
  misses = 0;
  failures = 0;
  published: PathReport | null = null;

  constructor(
    readonly slot: number,
    readonly mac: string,
    readonly band: Band | null,
    public peer: PathReport['peer'],
    now: number,
  ) {
    this.state = { name: 'hinted', since: now };
  }

  get failed(): boolean {
    return this.state.name === 'failed';
  }

  get node(): number | null {
    return typeof this.peer === 'object' ? this.peer.node : null;
  }

  level(now: number): number | null {
    return this.signal.readings > 0 ? this.signal.level(now) : this.hint;
  }

  /** Loss on such a path is not the signal's doing, and may pass. */
  isStrong(now: number): boolean {
    return (this.level(now) ?? -Infinity) > USABLE_DBM + 2;
  }

  /** Whether lower power or a wide cell, and not the path itself, may be why frames are lost. */
  isHandicapped(now: number): boolean {
    const asTuned = this.signal.asTuned(now);
    return asTuned < this.signal.level(now) && asTuned <= USABLE_DBM + 2;
  }

  step(event: PathEvent, now: number): void {
    if (this.state.name === 'fresh' && now - this.state.since > PROVEN_AFTER) this.failures = 0;
    this.state = stepPath(this.state, event, now);
  }

  /** Keeps its signal only as a hint, so that the far end's readings count. That uses up a try. */
  forget(): void {
    this.hint = this.signal.level(Infinity);
    this.signal = new Signal(this.signal.spread);
    this.deliveryIn = this.deliveryOut = this.fadedTo = null;
    this.failures++;
  }

  /** The planner shuns all paths between two roofs for one that has failed, but not for one that merely delivers nothing. */
  report(now: number): PathReport {
    const { slot, peer, band, deliveryOut, rate, state } = this;
    const roofHeard = state.name === 'failed' && state.roofHeard;
    const { readings, spread } = this.signal;
    const deliveryIn = roofHeard ? 0 : this.deliveryIn;
    const failed = this.failed && !roofHeard;
    return { slot, peer, band, signal: this.level(now), readings, deliveryIn, deliveryOut, rate, failed, spread };
  }

  /**
   * Whether it has changed, since it was published, by more than its readings wander. The change is `minor` if the
   * path is a last resort and would stay one. `farReport` gives what its far end has published, if that is known.
   */
  news(now: number, farReport: () => PathReport | undefined): News {
    const report = this.report(now);
    const { published } = this;
    if (report.failed !== published?.failed) return !isFaint(report.signal) || this.failures > 0 ? 'some' : 'minor';
    if (report.readings === 0 && published.readings > 0) return 'some';
    const cleared = isSuspect(published) && (this.state.name === 'fresh' ? isClean(report) : !isSuspect(report));
    if (cleared && !isFaint(report.signal)) {
      const far = farReport();
      if (!far || isLossy(published, far)) return 'some';
    }
    if (Math.abs(report.spread - published.spread) >= 0.5 + published.spread / 2) return 'some';
    return newsOfQuality(published, report);
  }
}

/** What a change of signal, loss or rate between two reports means to a planner. */
function newsOfQuality(old: PathReport, fresh: PathReport): News {
  const signal = Math.abs((fresh.signal ?? 0) - (old.signal ?? 0));
  const inwards = Math.abs((fresh.deliveryIn ?? 1) - (old.deliveryIn ?? 1));
  const loss = Math.max(inwards, Math.abs((fresh.deliveryOut ?? 1) - (old.deliveryOut ?? 1)));
  const firmer = fresh.readings > 2 * old.readings || (fresh.deliveryIn === null) !== (old.deliveryIn === null);
  const moved = signal >= WANDERS.dB || loss >= WANDERS.loss || firmer;
  if (!moved && fresh.rate === old.rate) return 'none';
  const [before, after] = [old, fresh].map((report) => judgePath(report, undefined, false));
  if (after.grade !== 'good' && before.grade !== 'good')
    return signal >= MATTERS.lastResortDb || after.grade !== before.grade ? 'minor' : 'none';
  if (after.grade !== before.grade) return moved ? 'some' : 'none';
  const otherSpeed = fresh.rate !== null && Math.abs(Math.log2(after.rate / before.rate)) >= 1;
  // Near the limit, each dB decides whether a path is safe.
  const thin = Math.min(fresh.signal ?? 0, old.signal ?? 0) < USABLE_DBM + THIN_DB;
  return signal >= (thin ? MATTERS.thinDb : MATTERS.dB) || loss >= MATTERS.loss || otherSpeed ? 'some' : 'none';
}
