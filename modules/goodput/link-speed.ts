// What one link carries when it has the air to itself, and how much interference it bears.
import { rateAt, USABLE_DBM, widthCost, WIDTHS, type Width } from '../radio-model.js';
import { FIT, type Fit } from './fit.js';

/** A wider channel wastes fewer of its subcarriers: 52, 108 and 234 carry data. */
export const SPEED_UP: Record<Width, number> = { 20: 1, 40: 108 / 52, 80: 234 / 52 };
/** Thermal noise in 20 MHz, and a receiver's own. */
const NOISE_DBM = -94;
/** The dB over noise and interference below which a receiver does not even notice a frame. */
const PREAMBLE_DB = 4;
/** By Mbit/s at 20 MHz: the dB over noise and interference at which long frames get through. */
const NEEDED_DB: Record<number, number> = {
  6.5: PREAMBLE_DB,
  13: 4.5,
  19.5: 7,
  26: 10.3,
  39: 13.4,
  52: 17.6,
  58.5: 18.9,
  65: 20.2,
};
/** The share of a cable's speed that is TCP payload. */
export const WIRE_PAYLOAD = 0.94;

const STEPS_PER_DB = 4;
const STRONGEST_DBM = -20;
const receivers = new Map<number, Receiver>();

/** Tables by signal, for a channel of 20 MHz. `blur` is the dB either way over which a signal is in doubt. */
export class Receiver {
  private readonly rates: Float32Array;
  private readonly tolerances: Float32Array;
  private readonly limits: Float32Array;

  static withBlur(blur: number): Receiver {
    if (!receivers.has(blur)) receivers.set(blur, new Receiver(blur));
    return receivers.get(blur)!;
  }

  private constructor(blur: number) {
    const length = (STRONGEST_DBM - USABLE_DBM) * STEPS_PER_DB + 1;
    const reach = Math.round(blur * STEPS_PER_DB);
    const tabulate = (valueAt: (signal: number, rate: number) => number): Float32Array => {
      const sharp = Array.from({ length }, (_, step) => {
        const signal = USABLE_DBM + step / STEPS_PER_DB;
        return valueAt(signal, rateAt(Math.round(signal)));
      });
      return Float32Array.from(sharp, (_, step) => {
        const near = sharp.slice(Math.max(0, step - reach), step + reach + 1);
        return near.reduce((sum, value) => sum + value) / near.length;
      });
    };
    this.rates = tabulate((_, rate) => rate);
    this.tolerances = tabulate((signal, rate) => lessNoise(signal - NEEDED_DB[rate]));
    this.limits = tabulate((signal) => lessNoise(signal - PREAMBLE_DB));
  }

  /** In Mbit/s; never below the lowest rate. */
  rateAt(signal: number): number {
    return this.rates[stepOf(signal)];
  }

  /** The dBm of interference at which frames sent at that rate begin to be lost. */
  toleranceAt(signal: number): number {
    return this.tolerances[stepOf(signal)];
  }

  /** The dBm of interference under which no frame is noticed, however short and slow. */
  limitAt(signal: number): number {
    return this.limits[stepOf(signal)];
  }
}

function lessNoise(dbm: number): number {
  return 10 * Math.log10(10 ** (dbm / 10) - 10 ** (NOISE_DBM / 10));
}

function stepOf(signal: number): number {
  return Math.round((Math.max(USABLE_DBM, Math.min(STRONGEST_DBM, signal)) - USABLE_DBM) * STEPS_PER_DB);
}

/** Seconds of air for a megabit of TCP payload. The rates are Mbit/s of frames, and RTS is 0 or 1; `back` is the way back. */
export function airtimeFor(rate: number, back: number, rts: number, backRts: number, fit: Fit = FIT): number {
  const clean = fit.payload / rate + fit.acknowledgements / back + fit.pauses + backRts * fit.handshake;
  return rts ? clean : clean * (1 + fit.unannounced);
}

/** An estimate of the TCP Mbit/s over a link that has the air to itself. `rate` is that of its frames at 20 MHz. */
export function linkGoodput({ rate, signal }: { rate: number; signal: number | null }, mhz: number | 'wire'): number {
  if (mhz === 'wire') return WIRE_PAYLOAD * rate;
  const width = WIDTHS.findLast((known) => known <= mhz) ?? 20;
  const atLeastLowest = (level: number): number => rateAt(Math.max(USABLE_DBM, Math.round(level)));
  const kept = signal === null ? 1 : atLeastLowest(signal - widthCost(width)) / atLeastLowest(signal);
  const frames = rate * kept * SPEED_UP[width];
  return 1 / airtimeFor(frames, frames, 1, 1);
}
