import { USABLE_DBM } from '../../../modules/radio-model.js';
import { awaitsCheck } from '../../topology/part.js';
import type { Env } from '../env.js';
import type { Mesh } from '../linkstate/membership.js';
import type { Radio } from './radio.js';

/** A neighbour's agent may only be restarting, and then its traffic must not be disturbed. */
export const RESTART_GRACE = 6000;
/** How long after a loss the search for a new link is at its keenest. */
export const KEEN_FOR = 90_000;
export const WATCHFUL_FOR = 600_000;
/** A guest stays put this long, so as not to miss its hosts. */
const GREETING_TIME = 12_000;
/** A little more than the time between the keenest scans. */
export const CONFIRMED_FOR = 5000;
/** Between readings of the stations: of a link with little in hand, of any link, and of a radio without one. */
const MEASURE_EVERY = { thin: 1500, linked: 4500, idle: 15_000 };
const THIN_DB = 6;
/** A longer scan is made in parts, a second apart, so that links outlast it. Listening for beacons is the slower way. */
const LONGEST_PART = { milliseconds: 450, probing: 30, quiet: 110 };
/** A new neighbour's signal is read every second until the mean is good to a third of a dB. */
const MEASURE_KEENLY_FOR = 20_000;

/** Between the channels that a loaded radio scans while all is well. */
const SLOWEST_STEP = 30_000;
/** Each radio's intervals are between these multiples of the usual. */
const SPREAD = { least: 0.85, range: 0.3 };

/** The longest that a loaded radio with the same channels takes to scan them all. */
export function slowestSweep({ spectrum }: Radio): number {
  return (spectrum.channels.length + spectrum.closed.length) * SLOWEST_STEP * (SPREAD.least + SPREAD.range);
}

/** How far the node has got with its plan. While it is `settling`, planned links are given time to come up. */
export interface Progress {
  readonly planned: boolean;
  readonly settling: boolean;
}

/** Whether the way to a gateway may only be waiting for a radar check. A search would then undo the plan. */
export function isHeldUp({ adriftSince, database, part }: Mesh, { planned }: Progress): boolean {
  return planned && adriftSince !== null && awaitsCheck(database, part);
}

/** The time between scans, and whether each covers all channels or only the next one. */
interface Pace {
  interval: number;
  whole: boolean;
}

const allChannelsEvery = (interval: number): Pace => ({ interval, whole: true });
const oneChannelEvery = (interval: number): Pace => ({ interval, whole: false });

interface Schedule {
  /** The channels that are left of a scan in parts. */
  pending: number[];
  scannedAt: number;
  measuredAt: number;
  sweep: number;
  scans: number;
  /** When a scan was last asked for out of turn, and for the sake of which channel. */
  askedAt: number;
  askedFor: number;
  /** Until then the radio awaits an answer, which a scan would miss. */
  listenUntil: number;
}

/** Decides when each radio scans and reads its stations: often when that may help, and briefly when it is loaded. */
export class Scanner {
  /** When a radio first got to listen, which a slow box, driver or scan may take long over. */
  onAirAt = Infinity;
  private readonly schedules = new WeakMap<Radio, Schedule>();

  constructor(
    private readonly env: Env,
    private readonly mesh: Mesh,
    private readonly progress: Progress,
  ) {}

  /** Starts a scan or a reading, if one is due. While the radio is `sounding` its links, a reading always is. */
  attend(radio: Radio, sounding: boolean): void {
    if (radio.driver.name !== 'onAir') return;
    const { now } = this.env;
    const schedule = this.scheduleOf(radio);
    this.onAirAt = Math.min(this.onAirAt, radio.tunedAt);
    const due = this.channelsDue(radio, schedule);
    if (due) {
      const quiet = radio.spectrum.quietAmong(due, radio.driver.at);
      const channels = radio.info.radio?.partialScan ? firstPart(due, quiet) : due;
      schedule.pending = schedule.askedAt > schedule.scannedAt ? [] : due.slice(channels.length);
      schedule.scannedAt = now;
      radio.drive({ type: 'scan', channels, quiet: quiet.filter((channel) => channels.includes(channel)) });
    } else if (sounding || now - schedule.measuredAt >= this.measureEvery(radio)) {
      schedule.measuredAt = now;
      radio.drive({ type: 'measure' });
    }
  }

  scanned(radio: Radio): void {
    const schedule = this.scheduleOf(radio);
    schedule.scannedAt = this.env.now;
    // Its time for counting hellos starts only now.
    if (schedule.scans++ === 0 && !radio.info.radio?.partialScan) this.onAirAt = this.env.now;
  }

  isSweeping(radio: Radio): boolean {
    return this.scheduleOf(radio).pending.length > 0;
  }

  keepListening(radio: Radio, until: number): void {
    this.scheduleOf(radio).listenUntil = until;
  }

  /** Asks for a scan out of turn. Returns whether that has been waited for long enough. */
  askForScan(radio: Radio, channel: number): boolean {
    const { now } = this.env;
    const schedule = this.scheduleOf(radio);
    if (now - schedule.askedAt > 2 * CONFIRMED_FOR) Object.assign(schedule, { askedAt: now, askedFor: channel });
    return now - schedule.askedAt > CONFIRMED_FOR;
  }

  private channelsDue(radio: Radio, schedule: Schedule): number[] | null {
    const { now } = this.env;
    const { placement, spectrum } = radio;
    const greeting = placement.name === 'searching' && now - placement.since < GREETING_TIME;
    const settling = radio.visit ? greeting : radio.post && this.progress.settling;
    if (settling || now < schedule.listenUntil) return null;
    if (schedule.askedAt > schedule.scannedAt) return [...new Set([schedule.askedFor, ...spectrum.channels])];
    if (schedule.pending.length > 0) return schedule.pending;
    const { interval, whole } = radio.info.radio?.partialScan
      ? this.briefScans(radio)
      : allChannelsEvery(this.longScans(radio, schedule));
    // Spread by address, so that neighbours do not keep missing each other by scanning in step.
    const spread = SPREAD.least + (SPREAD.range * parseInt(radio.mac.slice(-2), 16)) / 255;
    if (interval === Infinity || now - schedule.scannedAt < interval * spread) return null;
    if (isHeldUp(this.mesh, this.progress)) return null;
    const channels = [...spectrum.channels, ...spectrum.closed];
    return whole ? channels : [channels[schedule.sweep++ % channels.length]];
  }

  /** For a card that can keep a scan to a few channels. */
  private briefScans(radio: Radio): Pace {
    const { now, uptime } = this.env;
    const { adriftSince, lostNodeAt, hasPoorRoute } = this.mesh;
    const adrift = adriftSince === null ? -1 : now - adriftSince;
    const loaded = radio.post !== null && radio.neighbours.linked;
    if (!this.progress.planned)
      return allChannelsEvery(adrift > KEEN_FOR || (adrift < 0 && hasCompany(radio)) ? 12_000 : 5000);
    if (adrift >= RESTART_GRACE && adrift < KEEN_FOR) return allChannelsEvery(4000);
    if (adrift >= KEEN_FOR) return loaded ? oneChannelEvery(3000) : allChannelsEvery(12_000);
    if (!radio.atPost || !loaded) {
      const keen = uptime < KEEN_FOR || now - lostNodeAt < KEEN_FOR || hasPoorRoute;
      // A guest carries traffic over its fallback routes.
      if (adrift < 0 && radio.placement.name === 'guest') return oneChannelEvery(4000);
      return allChannelsEvery(radio.atPost && adrift >= 0 ? Infinity : keen ? 10_000 : 60_000);
    }
    return oneChannelEvery(hasPoorRoute ? 4000 : now - lostNodeAt < WATCHFUL_FOR ? 10_000 : SLOWEST_STEP);
  }

  /** For a card that can only scan everything, which takes it away for longer than routing waits. */
  private longScans(radio: Radio, { scans }: Schedule): number {
    const { now } = this.env;
    const { adriftSince, lostNodeAt } = this.mesh;
    const { planned } = this.progress;
    // Once it carries routes it cannot go, so this may be the plan's only chance to learn of foreign networks.
    if (!planned && scans === 0) return 0;
    const adrift = adriftSince === null ? -1 : now - adriftSince;
    if (!hasCompany(radio)) return now - radio.tunedAt < 4000 ? Infinity : adrift >= 0 ? 10_000 : 60_000;
    if (adrift < 4 * RESTART_GRACE) return radio.neighbours.linked || !planned ? Infinity : 300_000;
    return now - lostNodeAt < WATCHFUL_FOR ? 30_000 : 900_000;
  }

  private measureEvery(radio: Radio): number {
    const { now } = this.env;
    if (!radio.post && now - radio.tunedAt < MEASURE_KEENLY_FOR) return 0;
    let every = MEASURE_EVERY.idle;
    for (const { up, adjacent, poor, state, signal } of radio.neighbours.all) {
      if (up && !poor && now - state.since < MEASURE_KEENLY_FOR) return 0;
      const thin = signal !== null && signal.asTuned(now) < USABLE_DBM + THIN_DB;
      if (adjacent) every = Math.min(every, thin ? MEASURE_EVERY.thin : MEASURE_EVERY.linked);
    }
    return every;
  }

  private scheduleOf(radio: Radio): Schedule {
    let schedule = this.schedules.get(radio);
    if (!schedule) {
      const { now } = this.env;
      schedule = {
        pending: [],
        // A radio that resumes a plan may be carrying traffic already.
        scannedAt: radio.post ? now : -Infinity,
        measuredAt: now,
        sweep: 0,
        scans: 0,
        askedAt: -Infinity,
        askedFor: 0,
        listenUntil: -Infinity,
      };
      this.schedules.set(radio, schedule);
    }
    return schedule;
  }
}

function firstPart(channels: number[], quiet: number[]): number[] {
  let taken = 0;
  return channels.filter(
    (channel) => (taken += LONGEST_PART[quiet.includes(channel) ? 'quiet' : 'probing']) <= LONGEST_PART.milliseconds,
  );
}

function hasCompany({ neighbours }: Radio): boolean {
  return neighbours.some(({ heard }) => heard);
}
