// Nodes have no date, so a window is counted from the moment at which its order was signed.
import { ValueError, quoted } from '../../text/place.js';
import { DAY_SECONDS, type Window } from './order.js';

const inDay = (seconds: number): number => ((seconds % DAY_SECONDS) + DAY_SECONDS) % DAY_SECONDS;

/** Reads such as 02:00-05:00. `now` is the seconds since midnight on the signer's clock. */
export function parseWindow(text: string, now: number): Window {
  const times = text.split(/\s*[-\u2013]\s*/).map((time) => /^([01]?\d|2[0-3]):([0-5]\d)$/.exec(time.trim()));
  const [from, to] = times.map((time) => (time ? 3600 * Number(time[1]) + 60 * Number(time[2]) : NaN));
  if (times.length !== 2 || Number.isNaN(from + to) || from === to)
    throw new ValueError(`${quoted(text)} is not a window. Write two different times, such as 02:00-05:00.`);
  return { opens: inDay(from - now), lasts: inDay(to - from) };
}

/** `age` is the seconds since the order was signed. */
export function isOpen({ opens, lasts }: Window, age: number): boolean {
  return inDay(age - opens) < lasts;
}
