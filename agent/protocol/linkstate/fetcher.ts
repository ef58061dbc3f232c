import type { Entry } from '../../topology/database.js';
import { firstHops } from '../../topology/routes/first-hops.js';
import { KIND } from '../../topology/records.js';
import type { Env } from '../env.js';
import type { FloodPeer } from './flood-peer.js';
import type { Flooding } from './flooding.js';
import type { Mesh } from './membership.js';

const ASK_AGAIN_AFTER = 2000;
/** A peer that has stopped asking for this long has got them elsewhere, or lost interest. */
const RELAY_FOR = 10_000;

interface Errand {
  since: number;
  askedAt: number;
  until: number;
  /** Those that it is fetched for, besides this node. */
  peers: Set<FloodPeer>;
}

/**
 * Measurements are most of the link state, and few nodes read them. A large mesh floods only their hash. A node that
 * needs them asks towards their origin, and those on the way keep a copy and hand it back.
 */
export class Fetcher {
  private readonly errands = new Map<number, Errand>();
  private wantedUntil = -Infinity;
  private listed = '';
  private ways: { hops: Map<number, number>; changes: number; at: number } | null = null;

  constructor(
    private readonly env: Env,
    private readonly mesh: Mesh,
    private readonly flooding: Flooding,
  ) {}

  /** Keeps the measurements of the part coming for so long. */
  want(milliseconds: number): void {
    this.wantedUntil = Math.max(this.wantedUntil, this.env.now + milliseconds);
    this.env.wake('fetch');
    this.listMissing();
  }

  /** Whether measurements that were missing at `time` still are. Newer ones do not count, or a busy mesh would never be done. */
  lacks(time: number): boolean {
    for (const { since } of this.errands.values()) if (since <= time) return true;
    return false;
  }

  askedBy(peer: FloodPeer, origin: number): void {
    const { database } = this.mesh;
    const { now, id } = this.env;
    if (!this.isMissing(origin)) {
      const place = database.placeOf(origin, KIND.allMeasurements);
      if (database.contentAt(place)) peer.asked.add(place);
    } else if (origin !== id) this.fetch(origin, now + RELAY_FOR).peers.add(peer);
  }

  arrived({ origin, kind }: Entry): void {
    const place = this.mesh.database.placeOf(origin, kind);
    for (const peer of this.errands.get(origin)?.peers ?? []) peer.asked.add(place);
    this.errands.delete(origin);
  }

  chase(): void {
    const { now } = this.env;
    const { part } = this.mesh;
    if (now < this.wantedUntil) this.listMissing();
    else this.listed = '';
    for (const [origin, errand] of this.errands) {
      const needed = now < Math.max(errand.until, this.wantedUntil) && part.nodes.has(origin);
      if (needed && this.isMissing(origin)) this.ask(origin, errand);
      else this.errands.delete(origin);
    }
    if (this.errands.size === 0) this.ways = null;
    if (this.errands.size > 0 || this.listed) this.env.wake('fetch');
  }

  private isMissing(origin: number): boolean {
    const { database } = this.mesh;
    const hash = database.get(origin, 'measurements')?.whole ?? null;
    return hash !== null && hash !== database.contentAt(database.placeOf(origin, KIND.allMeasurements))?.hash;
  }

  private listMissing(): void {
    const { database, part, changedAt } = this.mesh;
    const facts = `${database.changes[KIND.measurements]} ${database.removals} ${changedAt}`;
    if (facts === this.listed) return;
    this.listed = facts;
    for (const node of part.nodes) if (node !== this.env.id && this.isMissing(node)) this.fetch(node, -Infinity);
  }

  private fetch(origin: number, until: number): Errand {
    const errand = this.errands.get(origin) ?? { since: this.env.now, askedAt: -Infinity, until, peers: new Set() };
    errand.until = Math.max(errand.until, until);
    this.errands.set(origin, errand);
    this.env.wake('fetch');
    this.ask(origin, errand);
    return errand;
  }

  private ask(origin: number, errand: Errand): void {
    const { now } = this.env;
    if (now - errand.askedAt < ASK_AGAIN_AFTER) return;
    errand.askedAt = now;
    const peer = this.flooding.peers.get(this.hops().get(origin) ?? 0);
    peer?.requests.push({ origin, kind: KIND.allMeasurements, sequence: 0, hash: 0 });
    this.flooding.flushSoon();
  }

  private hops(): Map<number, number> {
    const { database, pace } = this.mesh;
    const { id, now } = this.env;
    const changes = database.changes[KIND.links];
    if (!this.ways || (this.ways.changes !== changes && now - this.ways.at >= pace)) {
      this.ways = { hops: firstHops(database, id), changes, at: now };
    }
    return this.ways.hops;
  }
}
