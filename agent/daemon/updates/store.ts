import { constants } from 'node:fs';
import { mkdir, open, readdir, readFile, rm, statfs } from 'node:fs/promises';
import { join } from 'node:path';
import { Turns } from '../../../netlink-binding/core/waiting.js';
import { openOrder, PIECE_BYTES, pieceHash, type Order, type Package } from '../../updates/order.js';
import { replaceFile } from '../host/files.js';

/** Left free, so that a release never keeps the agent from saving its state. */
const SPARE_BYTES = 64 * 2 ** 20;

export class NoRoomError extends Error {}

export interface Place {
  sha256: string;
  index: number;
}

/** The order in force and its packages. Files are named by their hashes, so a second try sends nothing again. */
export class Store {
  order: Order | null = null;
  document: Buffer | null = null;
  /** How many pieces of each package are here, from its start. */
  private counts = new Map<string, number>();
  private readonly turns = new Turns();

  constructor(
    private readonly folder: string,
    private readonly domain: string,
  ) {}

  /** Takes up what is on the disk. An order that `operatorKey` did not sign is void. */
  load(operatorKey: Uint8Array | null): Promise<void> {
    return this.turns.take(async () => {
      this.order = null;
      this.document = null;
      this.counts = new Map();
      try {
        const document = await readFile(join(this.folder, 'order'));
        await this.adopt(openOrder(document, operatorKey, this.domain), document);
      } catch {
        // The neighbours have whatever is in force.
      }
    });
  }

  /** Gives whether it is news. Throws the reason if it is refused. */
  accept(document: Buffer, operatorKey: Uint8Array | null): Promise<boolean> {
    return this.turns.take(async () => {
      const order = openOrder(document, operatorKey, this.domain);
      if (this.document?.equals(document)) return false;
      if (order.serial <= (this.order?.serial ?? 0)) throw new Error('This node already holds a later order.');
      await mkdir(this.folder, { recursive: true, mode: 0o700 });
      // Old packages go first, so that a full disk can still take a cancellation.
      for (const name of await readdir(this.folder)) {
        const stale = /^[0-9a-f]{64}$/.test(name) && !order.packages.some(({ sha256 }) => sha256 === name);
        if (!stale) continue;
        this.counts.delete(name);
        await rm(join(this.folder, name));
      }
      await replaceFile(join(this.folder, 'order'), document);
      await this.adopt(order, document);
      return true;
    });
  }

  pathOf(sha256: string): string {
    return join(this.folder, sha256);
  }

  /** The next piece of each package that is not whole. */
  get wanted(): Place[] {
    return (this.order?.packages ?? []).flatMap(({ sha256, pieces }) => {
      const index = this.counts.get(sha256) ?? 0;
      return index < pieces.length ? { sha256, index } : [];
    });
  }

  /** From 0 to 1. */
  get share(): number {
    const all = (this.order?.packages ?? []).reduce((sum, { pieces }) => sum + pieces.length, 0);
    return all === 0 ? 1 : [...this.counts.values()].reduce((sum, count) => sum + count, 0) / all;
  }

  /** Null if it is not here. A piece that the disk has spoilt is wanted again. */
  async read({ sha256, index }: Place): Promise<Buffer | null> {
    const whole = this.packageOf(sha256);
    if (!whole || !Number.isInteger(index) || index < 0 || index >= (this.counts.get(sha256) ?? 0)) return null;
    const piece = await this.readPiece(whole, index);
    if (!piece && index < (this.counts.get(sha256) ?? 0)) this.counts.set(sha256, index);
    return piece;
  }

  /** Throws the reason if it is refused. One that is here already is no fault. */
  write({ sha256, index }: Place, piece: Buffer): Promise<void> {
    return this.turns.take(async () => {
      const whole = this.packageOf(sha256);
      const count = this.counts.get(sha256) ?? 0;
      if (!whole || whole.pieces[index] !== pieceHash(piece)) throw new Error('That is not what the operator signed.');
      if (index < count) return;
      if (index > count) throw new Error(`Piece ${count} must come first.`);
      const { bavail, bsize } = await statfs(this.folder);
      const lacking = whole.size - index * PIECE_BYTES + SPARE_BYTES - bavail * bsize;
      if (lacking > 0) throw new NoRoomError(`its disk is too full; free ${Math.ceil(lacking / 1e6)} MB`);
      const file = await open(this.pathOf(sha256), constants.O_WRONLY | constants.O_CREAT, 0o600);
      await file.write(piece, 0, piece.length, index * PIECE_BYTES).finally(() => file.close());
      this.counts.set(sha256, count + 1);
    });
  }

  /** Pieces are not synced as they come, so what a power cut has left is checked here. */
  private async adopt(order: Order, document: Buffer): Promise<void> {
    const counts = new Map<string, number>();
    for (const whole of order.packages) {
      let count = 0;
      while (count < whole.pieces.length && (await this.readPiece(whole, count))) count++;
      counts.set(whole.sha256, count);
    }
    this.order = order;
    this.document = document;
    this.counts = counts;
  }

  private packageOf(sha256: string): Package | undefined {
    return this.order?.packages.find((each) => each.sha256 === sha256);
  }

  private async readPiece({ sha256, size, pieces }: Package, index: number): Promise<Buffer | null> {
    const piece = Buffer.alloc(Math.min(PIECE_BYTES, size - index * PIECE_BYTES));
    try {
      const file = await open(this.pathOf(sha256), 'r');
      await file.read(piece, 0, piece.length, index * PIECE_BYTES).finally(() => file.close());
    } catch {
      return null;
    }
    return pieceHash(piece) === pieces[index] ? piece : null;
  }
}
