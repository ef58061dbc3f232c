import { PIECE_BYTES, pieceLength, type Piece } from '../wire/messages.js';

const MAX_BYTES = 2 * 2 ** 20;
const GIVE_UP_AFTER = 120_000;

interface Unfinished {
  bytes: Buffer;
  arrived: Set<number>;
  touchedAt: number;
}

/** Puts together the records that came in several pieces. When it is full, the oldest attempt goes. */
export class Reassembly {
  private readonly partials = new Map<string, Unfinished>();
  private bytes = 0;

  /** The whole record, once this piece completes it. */
  add(piece: Piece, now: number): Buffer | null {
    const bytes = piece.source.subarray(piece.start, piece.start + pieceLength(piece.size, piece.index));
    if (piece.size <= PIECE_BYTES) return bytes;
    const key = `${piece.origin} ${piece.kind} ${piece.sequence} ${piece.hash} ${piece.size}`;
    let partial = this.partials.get(key);
    if (!partial) {
      for (const oldest of this.partials.keys()) {
        if (this.bytes + piece.size <= MAX_BYTES) break;
        this.drop(oldest);
      }
      partial = { bytes: Buffer.allocUnsafe(piece.size), arrived: new Set(), touchedAt: now };
      this.partials.set(key, partial);
      this.bytes += piece.size;
    }
    partial.bytes.set(bytes, piece.index * PIECE_BYTES);
    partial.touchedAt = now;
    if (partial.arrived.add(piece.index).size * PIECE_BYTES < piece.size) return null;
    this.drop(key);
    return partial.bytes;
  }

  expire(now: number): void {
    for (const [key, { touchedAt }] of this.partials) if (now - touchedAt > GIVE_UP_AFTER) this.drop(key);
  }

  private drop(key: string): void {
    this.bytes -= this.partials.get(key)?.bytes.length ?? 0;
    this.partials.delete(key);
  }
}
