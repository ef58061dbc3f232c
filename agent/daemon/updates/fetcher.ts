import { Agent, get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { LARGEST_ORDER, PIECE_BYTES } from '../../updates/order.js';
import type { UpdateView } from '../../updates/status.js';
import type { OrderClock } from './clock.js';
import { NoRoomError, type Store } from './store.js';

/** Enough for a piece at 20 kbit/s, and all that a neighbour gains by dawdling. */
const ANSWER_MS = 120_000;
const SILENT_MS = 15_000;
const REST_MS = { first: 1000, longest: 120_000 };

export interface Source {
  /** Link-local, with its zone. */
  address: string;
  poor: boolean;
  update: UpdateView;
}

interface Parts {
  port: number;
  store: Store;
  clock: OrderClock;
  sources(): Source[];
  accept(document: Buffer): Promise<unknown>;
  /** False once the rollout has stopped. */
  wantsPieces(): boolean;
}

/** What a neighbour says that it has. */
const claimOf = ({ serial, held }: UpdateView): string => `${serial} ${held}`;

/** Pulls what this node lacks from one neighbour at a time, so each piece reaches each node once. */
export class Fetcher {
  /** Why it cannot store more. */
  problem: string | null = null;
  private readonly agent = new Agent({ keepAlive: true });
  /** Neighbours that had nothing sound to give, and are left alone for a while. */
  private readonly resting = new Map<string, { until: number; rest: number; said: string }>();
  private busy = false;
  private stopped = false;

  constructor(private readonly parts: Parts) {}

  /** Goes on until no neighbour has more to give. It never rejects. */
  async fetch(): Promise<void> {
    if (this.busy) return;
    this.busy = true;
    for (let source; !this.stopped && (source = this.choose());) {
      const gave = await this.fetchFrom(source).catch((error: unknown) => {
        if (error instanceof NoRoomError) this.problem = error.message;
        return false;
      });
      const before = this.resting.get(source.address);
      const said = claimOf(source.update);
      const rest = Math.min(before?.said === said ? 2 * before.rest : REST_MS.first, REST_MS.longest);
      if (gave) this.resting.delete(source.address);
      else this.resting.set(source.address, { until: performance.now() + rest, rest, said });
    }
    this.busy = false;
  }

  stop(): void {
    this.stopped = true;
    this.agent.destroy();
  }

  private choose(): Source | undefined {
    const { store, sources, wantsPieces } = this.parts;
    const serial = store.order?.serial ?? 0;
    const lacks = wantsPieces() && (store.wanted.length > 0 || this.lacksTime());
    const isRested = ({ address, update }: Source): boolean => {
      const resting = this.resting.get(address);
      // What it says anew earns it an early try, though never at once.
      const early = resting && resting.said !== claimOf(update) ? resting.rest - REST_MS.first : 0;
      return !resting || performance.now() >= resting.until - early;
    };
    const isNewer = ({ update }: Source): number => Number(update.serial > serial);
    return sources()
      .filter((source) => (isNewer(source) || (lacks && source.update.serial === serial)) && isRested(source))
      .sort((a, b) => isNewer(b) - isNewer(a) || Number(a.poor) - Number(b.poor) || b.update.held - a.update.held)[0];
  }

  private lacksTime(): boolean {
    const { store, clock } = this.parts;
    return Boolean(store.order?.window) && clock.age(store.order!.serial) === null;
  }

  /** Gives whether it got anything. */
  private async fetchFrom({ address, update }: Source): Promise<boolean> {
    const { store, clock, accept } = this.parts;
    const serial = store.order?.serial ?? 0;
    if (update.serial > serial) {
      const document = await this.ask(address, '/order', LARGEST_ORDER);
      if (document) await accept(document);
      return (store.order?.serial ?? 0) > serial;
    }
    if (this.lacksTime()) {
      const age = await this.ask(address, `/age/${serial}`, 64);
      if (age) clock.learn(serial, Number(age.toString()));
      if (!this.lacksTime()) return true;
    }
    for (const place of store.wanted) {
      const started = performance.now();
      const piece = await this.ask(address, `/piece/${place.sha256}/${place.index}`, PIECE_BYTES);
      if (!piece) continue;
      const took = performance.now() - started;
      await store.write(place, piece);
      this.problem = null;
      // Half of a link's time stays free, even where nothing heeds a packet's class.
      await sleep(took, null, { ref: false });
      return true;
    }
    return false;
  }

  /** Null if the neighbour does not have it. */
  private ask(host: string, path: string, longest: number): Promise<Buffer | null> {
    return new Promise((resolve, reject) => {
      const { agent, parts } = this;
      const asking = get({ host, port: parts.port, path, agent, timeout: SILENT_MS }, (response) => {
        const chunks: Buffer[] = [];
        let size = 0;
        response.on('data', (chunk: Buffer) => ((size += chunk.length) > longest ? giveUp() : chunks.push(chunk)));
        response.on('end', () => resolve(response.statusCode === 200 ? Buffer.concat(chunks) : null));
        response.on('error', reject);
      });
      const giveUp = (): void => void asking.destroy(new Error('the neighbour gave no sound answer'));
      const timer = setTimeout(giveUp, ANSWER_MS).unref();
      asking
        .on('timeout', giveUp)
        .on('error', reject)
        .on('close', () => clearTimeout(timer));
    });
  }
}
