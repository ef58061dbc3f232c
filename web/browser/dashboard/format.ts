import type { Step } from '../../model/bottleneck.js';
import { duration, percent } from '../mesh/units.js';

/** Slow to make, so it is made once, and only for a page that shows a date. */
let dates: Intl.DateTimeFormat | undefined;

export function nowSeconds(): number {
  return Math.floor(Date.now() / 1000);
}

export function dateText(time: number): string {
  return (dates ??= new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeStyle: 'short' })).format(time * 1000);
}

/** Such as "Tue 02:14" within the last days, and "3 Jan 02:14" before. */
export function briefDateText(time: number): string {
  const day =
    nowSeconds() - time < 6 * 86_400 ? ({ weekday: 'short' } as const) : ({ day: 'numeric', month: 'short' } as const);
  return new Date(time * 1000).toLocaleString('en-GB', { ...day, hour: '2-digit', minute: '2-digit' });
}

/** To the minute, however long. */
export function lengthText(seconds: number): string {
  const minutes = Math.round(seconds / 60);
  return minutes < 90 ? duration(seconds) : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function ageText(time: number): string {
  return duration(Math.max(0, nowSeconds() - time));
}

/** Rounds down, so that 100% means no outage at all. */
export function availabilityText(share: number | null): string {
  return share === null ? '–' : `${Math.floor(share * 1000 + 1e-6) / 10}%`;
}

export function bitRateText(bits: number): string {
  const power = Math.min(3, Math.floor(Math.log10(Math.max(1, bits)) / 3));
  return `${Number((bits / 1000 ** power).toPrecision(3))} ${['bit/s', 'kbit/s', 'Mbit/s', 'Gbit/s'][power]}`;
}

export function latencyText(milliseconds: number): string {
  return `${milliseconds < 10 ? milliseconds.toFixed(1) : Math.round(milliseconds)} ms`;
}

/** A link's capacity is an estimate, and a line's is what its gateway states. */
export function loadText({ to, capacity, load, used }: Step): string {
  const size = capacity === null ? null : `${to === null ? '' : 'about '}${bitRateText(capacity)}`;
  if (!load) return size ? `${size}; load not read yet` : 'speed not stated; load not read yet';
  const carried = `${bitRateText(load.down)} down, ${bitRateText(load.up)} up`;
  return size ? `${percent(used)} of ${size} (${carried})` : carried;
}
