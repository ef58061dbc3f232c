import { CAPABILITY } from '../../topology/capabilities.js';
import { isGood } from '../../topology/path-quality.js';
import type { Delivery } from '../measure/delivery.js';
import type { Signal } from '../measure/signal.js';
import { Traffic } from '../measure/traffic.js';
import { Penalty } from '../penalty.js';
import type { Introduction } from '../wire/gate.js';
import { isAdjacent, isUp, stepLiveness, type Liveness, type LivenessEvent } from './liveness.js';

/** The odds with which a working link may be given up. */
const FALSE_ALARM = 1e-5;
const FLAP_HALF_LIFE = 300_000;
const DAMP_ABOVE = 2.5;
const FORGIVE_BELOW = 0.5;

/** How many tries make it safe to conclude that something which works with these odds has stopped. */
function triesFor(odds: number, fewest: number, most: number): number {
  const tries = Math.ceil(Math.log(FALSE_ALARM) / Math.log(1 - Math.min(Math.max(odds, 0.01), 0.99)));
  return Math.min(Math.max(tries, fewest), most);
}

/** A `fading` link still delivers, but may not in a moment. A `damped` one has come and gone too often. */
export type Grade = 'untried' | 'good' | 'fading' | 'lossy' | 'damped';

/** A radio of another node that has answered a challenge on one of ours. Only its `Neighbourhood` changes it. */
export class Neighbour {
  state: Liveness = { name: 'down', since: -Infinity, cause: 'move' };
  grade: Grade = 'untried';
  /** Why this end wants the link to carry link state, and whether the other does. */
  wanted: 'planned' | 'adopted' | null = null;
  wantedThere = false;
  /** When its last packet came, and from when its silence counts: traffic, or an announced absence, puts that off. */
  lastHeard = -Infinity;
  quietSince = -Infinity;
  /** When its agent last came back from a restart that the link outlasted. */
  restartedAt = -Infinity;
  digest = 0;
  /** The dB by which it sends below its highest power; null until its first hello. */
  cut: number | null = null;
  signal: Signal | null = null;
  readonly traffic = new Traffic();
  private readonly flaps = new Penalty(FLAP_HALF_LIFE);

  constructor(
    readonly node: number,
    readonly slot: number,
    public about: Introduction,
    readonly delivery: Delivery,
  ) {}

  get heard(): boolean {
    return this.state.name !== 'down';
  }

  get up(): boolean {
    return isUp(this.state);
  }

  get adjacent(): boolean {
    return isAdjacent(this.state);
  }

  get good(): boolean {
    return this.grade === 'good';
  }

  get poor(): boolean {
    return this.grade !== 'good' && this.grade !== 'untried';
  }

  /** It is not up because one end retuned, and not through a fault of the path. */
  get parted(): boolean {
    return 'cause' in this.state && this.state.cause === 'move';
  }

  get probesNeeded(): number {
    return triesFor(this.delivery.inwards * this.delivery.outwards, 4, 120);
  }

  get hellosNeeded(): number {
    return triesFor(this.delivery.heard, 5, 90);
  }

  /** A node that counts its own restarts is put on probation for them. With any other, the link has to be damped. */
  reintroduce(about: Introduction, now: number): void {
    if (about.session !== this.about.session) {
      if (this.up) this.restartedAt = now;
      this.delivery.skipGap();
      const excused = (about.capabilities & CAPABILITY.probation) !== 0;
      if (excused && 'cause' in this.state) this.state = { ...this.state, cause: 'move' };
    }
    this.about = about;
  }

  step(event: LivenessEvent, now: number): void {
    const before = this.state;
    this.state = stepLiveness(before, event, now);
    if (event.type === 'moved') this.delivery.skipGap();
    if (this.up && before.name === 'heard' && before.cause === 'fault' && this.wanted) this.flaps.add(1, now);
    if (!this.up && isUp(before)) {
      this.wantedThere = false;
      if (this.wanted === 'adopted') this.wanted = null;
    }
  }

  /** A link must be clearly worse to lose its grade than it had to be to gain it. */
  regrade(now: number): void {
    const { delivery, signal } = this;
    const slack = this.good ? 1 : 0;
    const share = Math.min(delivery.inwards, delivery.outwards) + 0.12 * slack;
    if (this.flaps.at(now) > (this.grade === 'damped' ? FORGIVE_BELOW : DAMP_ABOVE)) this.grade = 'damped';
    else if (!delivery.started || !isGood(signal && signal.asTuned(now) + 0.4 * slack, share)) {
      this.grade = delivery.measured ? 'lossy' : 'untried';
    } else this.grade = signal?.isFading(now) ? 'fading' : 'good';
  }
}
