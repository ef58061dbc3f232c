import { OWN_DBM } from '../goodput/rivalry.js';
import type { Site } from '../site.js';

/** The dBm at which a radio would hear another in its box on the same channel. */
const BOX_DBM = -30;
/** Taken for a path whose driver cannot tell its signal. */
export const UNKNOWN_DBM = -74;

/** Whom each radio hears: itself and the rest of its box from `first[r]`, and others from `firstFar[r]` to `first[r + 1]`. */
export class Earshot {
  readonly first: Int32Array;
  readonly firstFar: Int32Array;
  readonly radios: Int32Array;
  /** In dBm, at full power. */
  readonly signals: Float32Array;

  constructor({ nodes, radios, paths }: Site) {
    const heard = radios.map(({ node, wired }, radio) =>
      nodes[node].radios
        .filter((other) => !wired && !radios[other].wired)
        .map((other) => [other, other === radio ? OWN_DBM : BOX_DBM]),
    );
    const boxed = heard.map(({ length }) => length);
    for (const { a, b, signal } of paths) {
      if (radios[a].wired) continue;
      heard[a].push([b, signal ?? UNKNOWN_DBM]);
      heard[b].push([a, signal ?? UNKNOWN_DBM]);
    }
    this.first = offsetsOf(heard);
    this.firstFar = Int32Array.from(boxed, (count, radio) => this.first[radio] + count);
    const all = heard.flat();
    this.radios = Int32Array.from(all, ([radio]) => radio);
    this.signals = Float32Array.from(all, ([, signal]) => signal);
  }

  /** The radios of other nodes. */
  of(radio: number): Int32Array {
    return this.radios.subarray(this.firstFar[radio], this.first[radio + 1]);
  }
}

export function offsetsOf(lists: readonly (readonly unknown[])[]): Int32Array {
  const offsets = new Int32Array(lists.length + 1);
  lists.forEach((list, index) => (offsets[index + 1] = offsets[index] + list.length));
  return offsets;
}
