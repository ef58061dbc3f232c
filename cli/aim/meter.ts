import { USABLE_DBM } from '../../modules/radio-model.js';
import { printable } from '../../text/terminal.js';
import type { Reading } from './listener.js';

export interface Needle extends Omit<Reading, 'key' | 'signal'> {
  /** The node's name, if the agent knows it. */
  node: string | null;
  /** Null once it has gone silent. */
  signal: number | null;
  peak: number;
}

/** From below anything that a card reports to the strongest signal that still raises the rate, and a little more. */
const RANGE = { lowest: -95, highest: -35 };
/** The full 802.11n rate needs this much. */
const GOOD_DBM = -64;
export const SCALE = { ...RANGE, usable: USABLE_DBM, good: GOOD_DBM };
/** One missed probe should not blank the meter. */
const SILENT_AFTER_MS = 3000;
/** More than a screen can show; it bounds what a hostile transmitter can make it remember. */
const MAX_NEEDLES = 200;
/** The beeps slow by half for every 3 dB below the peak. */
const BEEP = { fastestMs: 150, slowestMs: 2000, halvingDb: 3 };

/** The present and the highest signal of everything heard, in the order first heard, so that rows hold still. */
export class Meter {
  private readonly heard = new Map<string, { reading: Reading; peak: number; at: number }>();

  record(now: number, readings: Reading[]): void {
    for (const reading of readings) {
      const before = this.heard.get(reading.key);
      if (!before && this.heard.size >= MAX_NEEDLES) continue;
      this.heard.set(reading.key, { reading, peak: Math.max(reading.signal, before?.peak ?? -Infinity), at: now });
    }
  }

  reset(): void {
    this.heard.clear();
  }

  needles(now: number, names: ReadonlyMap<string, string>): Needle[] {
    return [...this.heard.values()].map(({ reading: { mac, cell, channel, signal }, peak, at }) => {
      const node = names.get(mac ?? '') ?? null;
      return { node, mac, cell, channel, signal: now - at > SILENT_AFTER_MS ? null : signal, peak };
    });
  }
}

export function labelOf({ node, mac, cell, channel }: Needle): string {
  if (mac === null) return printable(`${cell} on channel ${channel}`);
  return node === null ? mac : printable(`${node} (${mac})`);
}

function verdictOn(signal: number | null): string {
  if (signal === null) return 'silent';
  return signal >= GOOD_DBM ? 'good' : signal >= USABLE_DBM ? 'usable' : 'too weak';
}

export function figuresOf({ signal, peak }: Needle): string {
  return `${signal ?? '--'} dBm, peak ${peak}, ${verdictOn(signal)}`;
}

/** `[####   |    ]`, where the stroke is the peak. */
export function barOf({ signal, peak }: Needle, width: number): string {
  const inside = Math.max(1, width - 2);
  const reach = (dBm: number): number =>
    Math.max(0, Math.min(inside - 1, Math.round(((dBm - SCALE.lowest) / (SCALE.highest - SCALE.lowest)) * inside)));
  const filled = '#'.repeat(signal === null ? 0 : reach(signal));
  return `[${`${filled.padEnd(reach(peak))}|`.padEnd(inside)}]`;
}

/** The pause between beeps for the needle with the highest peak that is still heard; null for silence. */
export function beepInterval(needles: Needle[]): number | null {
  const [best] = needles.filter(({ signal }) => signal !== null).sort((a, b) => b.peak - a.peak);
  if (!best) return null;
  return Math.min(BEEP.slowestMs, BEEP.fastestMs * 2 ** ((best.peak - best.signal!) / BEEP.halvingDb));
}
