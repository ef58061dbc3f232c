import type { Tuning } from '../../agent/protocol/io.js';
import type { Random } from '../../modules/random.js';
import type { Card, Reach } from './card.js';
import type { EventQueue } from '../event-queue.js';
import { frameLoss } from './propagation.js';
import type { MulticastLoss } from '../scenario/scenario.js';

const LATENCY = 2;
const LONGEST_DETOUR = 300;
const WIRE = -1;
/** 802.11's default limit for short frames. */
const TRIES = 7;
/** Ethernet, IPv6 and UDP. */
export const PACKET_HEADERS = 14 + 40 + 8;

/** Carries frames between cards. */
export class Air {
  /** What a test can add on every path: the odds that an agent's packet is lost for good, repeated or held up. */
  readonly weather = { loss: 0, duplicates: 0, reordering: 0 };
  /** Set while users' traffic fills the links. */
  multicastLoss: MulticastLoss | null = null;
  /** Sees every packet that is sent. */
  tap: ((from: Card, to: string | null, bytes: Buffer) => void) | null = null;
  /** Sees every scan that is made. */
  scanTap: ((card: Card, scan: { channels: number[]; quiet: number[] }) => void) | null = null;
  private readonly cells = new Map<string, number>();
  private readonly spells = new Map<Card, { at: number; losing: boolean }>();

  constructor(
    private readonly queue: EventQueue,
    private readonly random: Random,
  ) {}

  /** Puts a card in a cell, or takes it off the air. `channel` is where it really is, whatever it was told. */
  place(card: Card, tuning: Tuning | 'wire' | null, channel?: number): void {
    card.leaveCell();
    card.tuning = tuning === 'wire' ? null : tuning && { cell: tuning.cell, channel: channel ?? tuning.channel };
    if (!card.tuning) {
      card.cell = tuning === 'wire' ? WIRE : 0;
      return;
    }
    const key = `${card.radio?.mode} ${card.tuning.channel} ${card.tuning.cell}`;
    card.cell = this.cells.get(key) ?? this.cells.size + 1;
    this.cells.set(key, card.cell);
  }

  send(from: Card, to: string | null, bytes: Buffer): void {
    this.tap?.(from, to, bytes);
    if (from.cell === 0 || from.scanning) return;
    const { weather, random } = this;
    const { cell, address } = from;
    const size = PACKET_HEADERS + bytes.length;
    const receivers: Card[] = [];
    const deliver = (cards: Card[]) => (): void => {
      for (const card of cards) if (card.cell === cell && card.listening) card.receive?.(address, bytes);
    };
    for (const reach of from.inCell) {
      if (to !== null && reach.to.address !== to) continue;
      if (!(to === null ? this.multicastCrosses(reach, size) : this.unicastCrosses(reach, size))) continue;
      if (weather.loss > 0 && random() < weather.loss) continue;
      const repeated = weather.duplicates > 0 && random() < weather.duplicates;
      const late = weather.reordering > 0 && random() < weather.reordering;
      if (!late) receivers.push(reach.to);
      if (late || repeated) this.queue.after(LATENCY + random() * LONGEST_DETOUR, deliver([reach.to]));
    }
    if (receivers.length > 0) this.queue.after(LATENCY, deliver(receivers));
  }

  /** Sends a multicast frame of `size` bytes to one card of the same cell. It gets one try. */
  multicastCrosses(reach: Reach, size: number): boolean {
    if (reach.from.scanning || this.losesMulticast(reach.from) || !this.frameCrosses(reach)) return false;
    reach.countArrival(size);
    return true;
  }

  /** A radio tries until it hears an ACK. The receiver passes up only the first copy. */
  private unicastCrosses(reach: Reach, size: number): boolean {
    const limit = reach.from.radio ? TRIES : 1;
    let [tries, arrived, acknowledged] = [0, false, false];
    for (; tries < limit && !acknowledged; tries++) {
      if (!this.frameCrosses(reach)) continue;
      arrived = true;
      acknowledged = this.frameCrosses(reach.back) && reach.metres <= reach.from.ackMetres;
    }
    const { counters } = reach;
    counters.sent++;
    counters.retries += tries - 1;
    if (!acknowledged) counters.failed++;
    if (arrived) reach.countArrival(size);
    return arrived;
  }

  private frameCrosses(reach: Reach): boolean {
    return reach.to.listening && this.random() >= frameLoss(reach);
  }

  /** Spells and the gaps between them have no memory, so the present state can be drawn from the last one seen. */
  private losesMulticast(card: Card): boolean {
    if (!this.multicastLoss || !card.radio) return false;
    const { share, burst } = this.multicastLoss;
    const { now } = this.queue;
    const last = this.spells.get(card) ?? { at: -Infinity, losing: false };
    if (last.at === now) return last.losing;
    const remembered = Math.exp((last.at - now) / (1000 * burst * (1 - share)));
    const losing = this.random() < share + (Number(last.losing) - share) * remembered;
    this.spells.set(card, { at: now, losing });
    return losing;
  }
}
