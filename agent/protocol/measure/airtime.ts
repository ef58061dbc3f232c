import { overlaps } from '../../../modules/radio-model.js';
import type { MeasurementsRecord } from '../../topology/records.js';
import type { Sighting } from '../io.js';

/** Taken for each foreign network where the driver does not measure airtime. */
const ASSUMED_SHARE = 0.1;
const MAX_ASSUMED_SHARE = 0.6;
const WORTH_TELLING = 0.1;
/** Less than this, with no network in sight, is the card's own noise. */
const NOISE_BELOW = 0.1;
/** What this mesh's own cells are taken to use of a channel in the quietest of several readings. */
const OWN_SHARE = 0.25;
const QUIETEST_OF = 3;

type Busy = MeasurementsRecord['busy'][number];

export interface ChannelReading {
  /** Null if the driver does not measure it. */
  busy: number | null;
  /** The networks that this radio has seen lately. */
  foreign: Sighting[];
  own: Sighting[];
  /** Users' traffic is filling this node's links. */
  loaded: boolean;
}

function isNear({ covers, channel: primary }: Sighting, channel: number): boolean {
  return (covers ?? [primary]).some((one) => overlaps(one, channel));
}

/** The airtime that these networks are taken to use of a channel, where nothing measures it. */
export function assumedShare(foreign: Sighting[], channel: number): number {
  return Math.min(foreign.filter((seen) => isNear(seen, channel)).length * ASSUMED_SHARE, MAX_ASSUMED_SHARE);
}

/** Estimates how much airtime foreign networks take, for each radio and channel. */
export class Airtime {
  private readonly estimates = new Map<number, Busy & { published: number; readings: number[] }>();

  constructor(saved: Busy[]) {
    for (const busy of saved)
      this.estimates.set(busy.slot * 256 + busy.channel, { ...busy, published: 0, readings: [] });
  }

  get hasNews(): boolean {
    for (const { share, published } of this.estimates.values()) {
      if (Math.abs(share - published) >= WORTH_TELLING) return true;
    }
    return false;
  }

  scanned(slot: number, channel: number, { busy, foreign, own, loaded }: ChannelReading): void {
    const near = (seen: Sighting): boolean => isNear(seen, channel);
    const count = foreign.filter(near).length;
    const measured = busy ?? assumedShare(foreign, channel);
    const reading = count === 0 && measured < NOISE_BELOW ? 0 : measured;
    const key = slot * 256 + channel;
    const known = this.estimates.get(key);
    // Before the first plan, this mesh carries no traffic.
    const first = { slot, channel, share: count > 0 || !own.some(near) ? reading : 0, published: 0, readings: [] };
    const estimate = known ?? first;
    this.estimates.set(key, estimate);
    estimate.readings = [...estimate.readings, reading].slice(-QUIETEST_OF);
    let target = reading;
    // The card cannot tell our traffic from theirs, and counting ours would make every plan look worse than the next.
    if (own.some(near) && reading > estimate.share && busy !== null) {
      const lasting = estimate.readings.length === QUIETEST_OF && !loaded ? Math.min(...estimate.readings) : 0;
      target = Math.max(estimate.share, lasting - OWN_SHARE);
    }
    estimate.share += (target - estimate.share) / (Math.abs(target - estimate.share) > 2 * WORTH_TELLING ? 2 : 4);
  }

  list(): Busy[] {
    const taken = [...this.estimates.values()].filter(({ share }) => share >= 0.005);
    return taken.map(({ slot, channel, share }) => ({ slot, channel, share }));
  }

  publish(): Busy[] {
    for (const estimate of this.estimates.values()) estimate.published = estimate.share;
    return this.list();
  }
}
