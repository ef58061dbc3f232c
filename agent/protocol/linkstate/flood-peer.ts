import type { Database, Entry, Place } from '../../topology/database.js';
import { KIND } from '../../topology/records.js';
import type { Neighbour } from '../neighbour/neighbour.js';
import type { Port } from '../wire/outbox.js';
import { message, PIECE_BYTES, PIECE_OVERHEAD, pieceLength, type Piece, type Version } from '../wire/messages.js';
import { MAX_BODY_BYTES } from '../wire/packet.js';
import { TRAILER_BYTES } from '../wire/signed-record.js';

/** Packets in flight to one peer: enough to be quick, and few enough for a socket's buffer. */
const WINDOW = 48;
export const RESEND_AFTER = 350;
/** The most that a `pieces` message needs besides its pieces. */
const BATCH_OVERHEAD = 10;
/** A larger record is offered, so that it reaches each node only once, except over a link that would lose the offer. */
const PUSH_UP_TO = 256 + TRAILER_BYTES;
/** Of the largest record. */
const MAX_PIECES = 1024;

/** A place times `MAX_PIECES`, plus the index of a piece. It stands for whichever version is there when it is sent. */
type Item = number;

/** Delivers records to one adjacent node, resending until they are acknowledged. */
export class FloodPeer {
  /** The records that it has asked for. */
  readonly asked = new Set<Place>();
  /** What goes out with the next flush besides records. */
  readonly offers: Version[] = [];
  readonly requests: Version[] = [];
  readonly acks: number[] = [];
  /** When it last brought a record that was new here. */
  gaveNewsAt = -Infinity;
  /** When it began with the recent news, in place of a comparison of digests. */
  rewoundAt = -Infinity;
  /** How far it has got in the news. */
  cursor: number;
  private readonly started: Item[] = [];
  private readonly inFlight = new Map<number, { items: Item[]; sentAt: number }>();
  private batch = 0;

  /**
   * `news` is the list of new records that all peers share. `bit` marks the records that this one needs no word of;
   * with many peers, some get 0.
   */
  constructor(
    public port: Port,
    public neighbour: Readonly<Neighbour>,
    private readonly database: Database,
    private readonly news: Place[],
    readonly bit: number,
    private readonly mayPass: (entry: Entry) => boolean,
  ) {
    this.cursor = news.length;
  }

  get waiting(): boolean {
    return this.inFlight.size > 0;
  }

  get hasMore(): boolean {
    return this.cursor < this.news.length || this.asked.size > 0 || this.started.length > 0;
  }

  /** Whether a long record is held up, at either end, by a full window. Its packets gain nothing by waiting for others. */
  get isStreaming(): boolean {
    return this.acks.length >= WINDOW / 2 || (this.started.length >= WINDOW / 2 && this.inFlight.size <= WINDOW / 2);
  }

  holds(place: Place): void {
    this.database.setHeldBy(place, this.database.heldBy(place) | this.bit);
  }

  /** Has all the news that is still listed go out. Its bit may be left on them by the peer that had it before. */
  rewind(now: number): void {
    this.rewoundAt = now;
    for (const place of this.news) this.database.setHeldBy(place, this.database.heldBy(place) & ~this.bit);
    this.cursor = 0;
  }

  acknowledge(batches: number[]): void {
    for (const batch of batches) this.inFlight.delete(batch);
  }

  /** The `pieces` messages that may go out now. */
  drain(now: number): Buffer[] {
    for (const [batch, { items, sentAt }] of this.inFlight) {
      if (now - sentAt < RESEND_AFTER) break;
      this.inFlight.delete(batch);
      this.started.push(...items);
    }
    const messages: Buffer[] = [];
    while (this.hasMore && this.inFlight.size < WINDOW) {
      const { items, pieces } = this.fill(now);
      if (items.length === 0) break;
      this.batch = (this.batch + 1) >>> 0;
      this.inFlight.set(this.batch, { items, sentAt: now });
      messages.push(message('pieces', { batch: this.batch, pieces }));
    }
    return messages;
  }

  private fill(now: number): { items: Item[]; pieces: Piece[] } {
    const items: Item[] = [];
    const pieces: Piece[] = [];
    let room = MAX_BODY_BYTES - BATCH_OVERHEAD;
    for (let item = this.next(); item !== undefined; item = this.next()) {
      const entry = this.database.entryAt(Math.floor(item / MAX_PIECES));
      const index = item % MAX_PIECES;
      const length = pieceLength(entry?.content.bytes.length ?? 0, index);
      if (!entry || (length <= 0 && index > 0) || !this.mayPass(entry)) continue;
      room -= PIECE_OVERHEAD + length;
      if (room < 0) {
        this.started.push(item);
        break;
      }
      items.push(item);
      pieces.push(pieceOf(entry, index, now));
    }
    return { items, pieces };
  }

  private next(): Item | undefined {
    const { database } = this;
    if (this.started.length > 0) return this.started.pop();
    while (this.cursor < this.news.length) {
      const place = this.news[this.cursor++];
      const content = database.contentAt(place);
      if (!content || (database.heldBy(place) & this.bit) !== 0) continue;
      this.holds(place);
      if (content.bytes.length <= PUSH_UP_TO || content.kind === KIND.plan || this.neighbour.poor)
        return this.start(place);
      this.offers.push(database.entryAt(place) as Entry);
    }
    for (const place of this.asked) {
      this.asked.delete(place);
      return this.start(place);
    }
    return undefined;
  }

  private start(place: Place): Item {
    const size = this.database.contentAt(place)?.bytes.length ?? 0;
    for (let index = 1; index * PIECE_BYTES < size; index++) this.started.push(place * MAX_PIECES + index);
    return place * MAX_PIECES;
  }
}

function pieceOf({ origin, kind, sequence, hash, madeAt, content }: Entry, index: number, now: number): Piece {
  const source = content.bytes;
  const age = Math.min(Math.max(Math.round(now - madeAt), 0), 2 ** 32 - 1);
  return { origin, kind, sequence, hash, age, size: source.length, index, source, start: index * PIECE_BYTES };
}
