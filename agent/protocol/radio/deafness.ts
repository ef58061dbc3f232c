import type { Env } from '../env.js';
import type { Radio } from './radio.js';

/** Longer than a neighbour takes to reboot its agent or retune. */
const SILENCE = 20_000;
/** An idle radio expects no packets, so it is judged by its scans. */
const EMPTY_SCANS = 2;
const LONGEST_WAIT = 3_600_000;
/** A radio with nobody in range cannot be told from a deaf one, and a newcomer may come to need it. */
const IDLE_RESET_EVERY = 2 * 86_400_000;

/** Has a radio that hears nothing join its cell again, and then be reset. */
export class Deafness {
  private readonly cures = new WeakMap<Radio, { count: number; at: number; emptyScans: number }>();

  constructor(private readonly env: Env) {}

  check(radio: Radio, adrift: boolean): void {
    const { now } = this.env;
    const { atPost, sightings, neighbours } = radio;
    if (radio.driver.name !== 'onAir' || radio.visit) return;
    const heardAt = atPost ? neighbours.lastPacketAt : Math.max(neighbours.lastPacketAt, sightings.clearAt);
    const last = this.cures.get(radio);
    const { count, at, emptyScans } = last && last.at >= heardAt ? last : { count: 0, at: heardAt, emptyScans: 0 };
    if (!atPost && sightings.emptyScans - emptyScans < EMPTY_SCANS) return;
    const wait = Math.min(SILENCE * 3 ** Math.max(count - 1, 0), LONGEST_WAIT);
    if (now - at < wait || now - radio.tunedAt < SILENCE * 0.75) return;
    // A connected node accepts that its neighbours have gone. One that is cut off keeps trying.
    if (!adrift && count >= 2 && now - at < IDLE_RESET_EVERY) return;
    const how = count === 0 ? 'rejoin' : 'reset';
    this.cures.set(radio, { count: count + 1, at: now, emptyScans: sightings.emptyScans });
    this.env.log('warn', `${radio.name} hears nothing; trying a ${how}`);
    radio.steer(how);
  }
}
