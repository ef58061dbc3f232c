import { blockOf, frequencyOf, WIDTHS, type Width } from '../radio-model.js';

/** The 802.11 transmit mask: dB down at an offset from the centre, which is so many widths plus so many MHz. */
const MASK = [
  { widths: 0.5, mhz: -1, dB: 0 },
  { widths: 0.5, mhz: 1, dB: -20 },
  { widths: 1, mhz: 0, dB: -28 },
  { widths: 1.5, mhz: 0, dB: -40 },
];

/** Every primary channel at every width that is on offer, numbered, and how each two relate. */
export class Tunings {
  readonly list: { channel: number; width: Width }[];
  /** The number for wires, which disturb nothing. It follows the list. */
  readonly wire: number;
  /** The stride of every table that is indexed by tuning. */
  readonly count: number;
  /** By sender's and receiver's tuning: the dB of the sender's power that the receiver gets. */
  readonly leak: Float32Array;
  /** The same way: 1 if the receiver makes out frames, and 0 if it senses mere energy. */
  readonly recognised: Uint8Array;
  /** By pair: the leak in the direction in which it is greater. */
  readonly mostLeak: Float32Array;
  /** By pair: 1 if they overlap or touch, so that two radios in one box disturb each other. */
  readonly touch: Uint8Array;
  /** By tuning: the blocks of other widths that it contains or lies in, each with its lowest channel as the primary. */
  readonly resized: number[][];
  private readonly numbers = new Map<number, number>();

  constructor(channels: readonly number[], widest: Width) {
    this.list = WIDTHS.filter((width) => width <= widest).flatMap((width) =>
      channels.filter((channel) => blockOf(channel, width)).map((channel) => ({ channel, width })),
    );
    this.list.forEach(({ channel, width }, tuning) => this.numbers.set(1000 * width + channel, tuning));
    this.wire = this.list.length;
    const count = (this.count = this.wire + 1);
    this.leak = new Float32Array(count * count).fill(-Infinity);
    this.recognised = new Uint8Array(count * count);
    this.touch = new Uint8Array(count * count);
    const centres = this.list.map(({ channel, width }) => frequencyOf(blockOf(channel, width)![0]) + width / 2 - 10);
    this.list.forEach((sender, row) =>
      this.list.forEach((receiver, column) => {
        const at = row * count + column;
        const apart = Math.abs(centres[row] - centres[column]);
        const covered = Math.abs(frequencyOf(receiver.channel) - centres[row]) < sender.width / 2;
        const aligned = (receiver.channel - sender.channel) % 4 === 0 || sender.width > 20;
        this.leak[at] = leakAt(apart, sender.width, receiver.width);
        this.recognised[at] = Number(covered && aligned);
        this.touch[at] = Number(apart <= (sender.width + receiver.width) / 2);
      }),
    );
    const resized = this.list.map(({ channel, width }) =>
      WIDTHS.filter((other) => other !== width).flatMap((other) =>
        blockOf(channel, width)!.map((part) => this.numberOf(blockOf(part, other)?.[0] ?? null, other)),
      ),
    );
    this.resized = [...resized.map((tunings) => [...new Set(tunings)].filter((tuning) => tuning >= 0)), []];
    this.mostLeak = this.leak.map((leak, at) =>
      Math.max(leak, this.leak[(at % count) * count + Math.floor(at / count)]),
    );
  }

  /** -1 for one that is not on offer. */
  numberOf(channel: number | null, width: Width = 20): number {
    return channel === null ? -1 : (this.numbers.get(1000 * width + channel) ?? -1);
  }
}

const leaks = new Map<string, number>();

function leakAt(apart: number, sent: Width, received: Width): number {
  if (apart >= 1.5 * sent + received / 2) return -Infinity;
  const key = `${apart} ${sent} ${received}`;
  if (!leaks.has(key)) leaks.set(key, 10 * Math.log10(powerIn(apart, received, sent) / powerIn(0, sent, sent)));
  return leaks.get(key)!;
}

/** A receiver's filter leaves out the MHz at each edge of its channel. */
function powerIn(centre: number, received: Width, sent: Width): number {
  const corners = MASK.map(({ widths, mhz, dB }) => ({ at: widths * sent + mhz, dB }));
  let power = 0;
  for (let step = 1.5; step < received - 1; step++) {
    const offset = Math.abs(centre - received / 2 + step);
    const outer = corners.findIndex(({ at }) => at > offset);
    if (outer < 0) continue;
    const near = corners[outer - 1] ?? { at: 0, dB: 0 };
    const far = corners[outer];
    power += 10 ** ((near.dB + ((far.dB - near.dB) * (offset - near.at)) / (far.at - near.at)) / 10);
  }
  return power;
}
