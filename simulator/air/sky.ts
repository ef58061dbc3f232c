import type { Reach } from './card.js';
import { carries } from './propagation.js';
import type { Weather } from '../scenario/scenario.js';
import { shiftAt } from './weather.js';

/** Moves the signals of a running simulation as its weather says. */
export class Sky {
  private moving: { weather: Weather; reaches: Reach[] }[] = [];

  /** `reachesBetween` gives both directions of every path between two nodes. */
  constructor(private readonly reachesBetween: (ends: [string, string]) => Reach[]) {}

  /** Replaces the weather. Paths that it no longer names go back to their calm signal. */
  set(entries: Weather[], seconds: number): void {
    for (const reach of this.moving.flatMap(({ reaches }) => reaches)) reach.rssi = Math.round(reach.calm);
    this.moving = entries.map((weather) => ({
      weather,
      reaches: this.reachesBetween(weather.between).filter(({ from }) => from.radio),
    }));
    this.moveTo(seconds);
  }

  /** Returns whether a link has begun or ceased to carry packets. */
  moveTo(seconds: number): boolean {
    let matters = false;
    for (const { weather, reaches } of this.moving) {
      const shift = shiftAt(weather, seconds);
      for (const reach of reaches) {
        const rssi = Math.round(reach.calm + shift);
        if (rssi === reach.rssi) continue;
        const carried = carries(reach);
        reach.rssi = rssi;
        matters ||= carries(reach) !== carried;
      }
    }
    return matters;
  }
}
