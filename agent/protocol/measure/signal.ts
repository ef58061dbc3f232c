import { USABLE_DBM } from '../../../modules/radio-model.js';
import { Penalty } from '../penalty.js';

/** The usual level is the mean over this long. One reading stands for the time since the last, within limits. */
const MEMORY = 3_600_000;
const READING_STANDS_FOR = { least: 1000, most: 60_000 };
/** The recent level is the mean of about this many readings, or of fewer if they are further apart than this. */
const RECENT = { readings: 4, span: 40_000 };
const MAX_READINGS = 32;
/** A recent level this far from the usual one shows that something was moved, built or felled, unless it is a deep fade. */
const JUMP_DB = 9;
/** How far the recent level must be below the usual one to be no chance: in air that is known to move, and in any. */
const DIP_DB = { restless: 2, any: 3 };
/** A fade that nobody is watching is taken to ebb by half in this time. */
const FADE_HALF_LIFE = 900_000;
/** A dip to within this of the limit may well go on below it. */
const BRINK_DB = 2;
/** Longer than a mast takes to sway back, so that one spell of wind is one fade. */
const FADING_FOR = 150_000;
/** Each fade that is still remembered makes the next last twice as long, so that routes do not follow every gust. */
const FADES = { halfLife: 3_600_000, most: 4 };
/** How many standard errors a spread must be above none at all. */
const CERTAINTY = 3.5;

/** What is known of the signal at which one radio hears another, over time. Levels hold for that one's highest power. */
export class Signal {
  readings = 0;
  /** At the last reading: the dB that the sender's lower power took, and the more that the cell's width needs. */
  handicap = { cut: 0, width: 0 };
  private usual = 0;
  private recent = 0;
  private weight = 0;
  private last = { deviation: 0, at: -Infinity };
  /** Noise cancels out of the product of two successive deviations, and slow movement does not. */
  private sums = { count: 0, square: 0, product: 0 };
  private fade = { until: -Infinity, lasts: 0 };
  private readonly fades = new Penalty(FADES.halfLife, FADES.most);

  /** `remembered` is the spread that an earlier run had found. */
  constructor(private readonly remembered = 0) {}

  /** The standard deviation in dB of the signal itself, or 0 if it has not been seen to move. */
  get spread(): number {
    const { count, square, product } = this.sums;
    if (count < MAX_READINGS) return this.remembered;
    return product > (CERTAINTY * square) / Math.sqrt(count) ? Math.sqrt(product) : 0;
  }

  /** The usual level, or what is left of a fade below it. */
  level(now: number): number {
    return this.usual - this.dip * 0.5 ** ((now - this.last.at) / FADE_HALF_LIFE);
  }

  /** What the level was worth where it was last read, to set against the limit of a link of 20 MHz. */
  asTuned(now: number): number {
    return this.level(now) - this.handicap.cut - this.handicap.width;
  }

  /** Whether it has lately sunk close to where the link fails. */
  isFading(now: number): boolean {
    return now < this.fade.until;
  }

  get readAt(): number {
    return this.last.at;
  }

  /** Takes a fade that nobody is watching to be over. */
  hope(): void {
    this.recent = Math.max(this.recent, this.usual);
  }

  /** Takes a mean from an earlier run. */
  resume(level: number, readings: number): void {
    this.usual = this.recent = level;
    this.readings = readings;
    this.weight = readings * READING_STANDS_FOR.least;
  }

  add(heard: number, now: number, handicap = { cut: 0, width: 0 }): void {
    const reading = heard + handicap.cut;
    this.handicap = handicap;
    const gap = now - this.last.at;
    const span = this.readings === 0 ? 0 : Math.min(gap, READING_STANDS_FOR.most);
    this.readings = Math.min(this.readings + 1, MAX_READINGS);
    const quickness = Math.max(1 / Math.min(this.readings, RECENT.readings), Math.min(gap / RECENT.span, 0.5));
    this.recent += (reading - this.recent) * quickness;
    const jumped = this.recent - this.usual >= JUMP_DB || (this.usual - this.recent >= JUMP_DB && !this.atBrink);
    if (this.readings > 1 && jumped) this.resume(this.recent, RECENT.readings);
    const deviation = this.readings > RECENT.readings ? reading - this.usual : 0;
    // A young mean weighs all readings alike, or one that came after a pause would outweigh the rest.
    const weight = this.readings < MAX_READINGS ? READING_STANDS_FOR.least : Math.min(span, this.weight / 8);
    this.weight = Math.min(this.weight + weight, MEMORY);
    this.usual += ((reading - this.usual) * weight) / this.weight;
    if (deviation !== 0 && gap < READING_STANDS_FOR.most) this.addToSums(deviation, gap);
    this.last = { deviation, at: now };
    if (this.dip > 0 && this.atBrink) this.reachBrink(now);
  }

  private get atBrink(): boolean {
    return this.recent - this.handicap.cut - this.handicap.width < USABLE_DBM + BRINK_DB;
  }

  private reachBrink(now: number): void {
    if (!this.isFading(now)) {
      this.fade.lasts = FADING_FOR * 2 ** this.fades.at(now);
      this.fades.add(1, now);
    }
    this.fade.until = now + this.fade.lasts;
  }

  /** How far below its usual level it was last heard. */
  get dip(): number {
    const dip = this.usual - this.recent;
    return dip >= (this.spread > 0 ? DIP_DB.restless : DIP_DB.any) ? dip : 0;
  }

  private addToSums(deviation: number, gap: number): void {
    const { sums } = this;
    sums.count = Math.min(sums.count + 1, MEMORY / Math.max(gap, READING_STANDS_FOR.least));
    sums.square += (deviation ** 2 - sums.square) / sums.count;
    sums.product += (deviation * this.last.deviation - sums.product) / sums.count;
  }
}
