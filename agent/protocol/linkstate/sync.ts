import { newerBy, type Place } from '../../topology/database.js';
import { KIND, MAX_KIND } from '../../topology/records.js';
import type { Env } from '../env.js';
import type { FloodPeer } from './flood-peer.js';
import { versionMessages, type Flooding } from './flooding.js';
import type { Fetcher } from './fetcher.js';
import type { Mesh } from './membership.js';
import type { Outbox } from '../wire/outbox.js';
import { BUCKETS, message, type Message, type Version } from '../wire/messages.js';

/** Digests differ for a moment whenever news is on its way, which needs no repair. */
const PATIENCE = 1500;
const PATIENCE_UNDER_NEWS = 10_000;
const ASK_AGAIN_AFTER = 900;
const QUICK_ASKS = 3;
const MAX_ASKS = 5;
const MAX_WANTS = 32_768;

interface Want {
  version: Version;
  peer: FloodPeer;
  askedAt: number;
  asks: number;
}

/** Whether a peer's database equals this one. `fruitless` counts the comparisons that have brought nothing. */
type Agreement = { name: 'inStep' } | { name: 'syncing'; since: number; fruitless: number };

interface Comparing {
  /** A peer that has restarted has another database, so the comparison begins again. */
  session: number;
  agreement: Agreement;
  askedAt: number;
  answeredAt: number;
  asks: number;
}

const IN_STEP: Agreement = { name: 'inStep' };

/** Fetches the records that a peer has and this node lacks: those it offers, and those that flooding missed. */
export class Sync {
  private readonly wants = new Map<number, Want>();
  private readonly comparing = new WeakMap<FloodPeer, Comparing>();

  constructor(
    private readonly env: Env,
    private readonly mesh: Mesh,
    private readonly outbox: Outbox,
    private readonly flooding: Flooding,
    private readonly fetcher: Fetcher,
  ) {}

  handle(peer: FloodPeer, item: Message): void {
    const { database } = this.mesh;
    if (item.type === 'buckets') this.listDifferences(peer, item.body.digests);
    else if (item.type === 'have') this.askFor(peer, item.body.versions);
    else if (item.type === 'want') {
      for (const { origin, kind } of item.body.versions) {
        const place = database.placeOf(origin, kind);
        if (kind === KIND.allMeasurements) this.fetcher.askedBy(peer, origin);
        else if (database.contentAt(place)) peer.asked.add(place);
      }
      this.flooding.flushSoon();
    }
  }

  /** Holds each peer's digest against this node's. */
  compare(): void {
    if (this.wants.size > 0) this.askAgain();
    for (const peer of this.flooding.peers.values()) {
      const comparing = this.comparingWith(peer);
      const inStep = peer.neighbour.digest === this.mesh.database.digest;
      comparing.agreement = inStep ? IN_STEP : this.pursue(peer, comparing);
    }
    this.env.wake('sync');
  }

  private pursue(peer: FloodPeer, comparing: Comparing): Agreement {
    const { now } = this.env;
    const { agreement, askedAt } = comparing;
    const { since, fruitless: inVain } = agreement.name === 'syncing' ? agreement : { since: now, fruitless: 0 };
    const fruitless = peer.gaveNewsAt > askedAt ? 0 : inVain;
    const patience = Math.max(this.patienceWith(peer, comparing.asks), 400 * 1.5 ** fruitless);
    if (askedAt > -Infinity && now - Math.max(since, askedAt) < patience) return { name: 'syncing', since, fruitless };
    const { port, neighbour } = peer;
    comparing.askedAt = now;
    comparing.asks++;
    this.env.emit({ type: 'asking', slot: port.slot, until: now + ASK_AGAIN_AFTER });
    this.outbox.send(port, neighbour.about.address, [message('buckets', { digests: [...this.mesh.database.buckets] })]);
    // On a lossy link most questions or their answers are lost, and slowing down for that would take minutes.
    const oddsOfAnswer = neighbour.poor ? neighbour.delivery.inwards * neighbour.delivery.outwards : 1;
    return { name: 'syncing', since, fruitless: Math.min(fruitless + oddsOfAnswer, 10) };
  }

  private comparingWith(peer: FloodPeer): Comparing {
    const { session } = peer.neighbour.about;
    if (this.comparing.get(peer)?.session !== session) {
      const askedAt = peer.rewoundAt;
      this.comparing.set(peer, { session, agreement: IN_STEP, askedAt, answeredAt: -Infinity, asks: 0 });
    }
    return this.comparing.get(peer)!;
  }

  private patienceWith(peer: FloodPeer, asks: number): number {
    const { pace, isLarge } = this.mesh;
    const underNews = PATIENCE_UNDER_NEWS + 5 * pace;
    // In a torrent, or to a peer that is behind, most buckets differ and the answer would list the whole database.
    if (isLarge && (this.flooding.influx > BUCKETS / 4 || peer.hasMore)) return 4 * underNews;
    // A new peer may lead to a whole part, so a lost answer must not wait for the news to end.
    if (!isLarge && asks < QUICK_ASKS) return PATIENCE;
    return this.env.now - this.flooding.lastNewsAt < PATIENCE ? underNews : PATIENCE;
  }

  private listDifferences(peer: FloodPeer, digests: number[]): void {
    const { database } = this.mesh;
    const { now } = this.env;
    const comparing = this.comparingWith(peer);
    if (now - comparing.answeredAt < ASK_AGAIN_AFTER) return;
    comparing.answeredAt = now;
    const versions: Version[] = [];
    for (const origin of database.origins()) {
      const bucket = database.bucketOf(origin);
      if (digests[bucket] === database.buckets[bucket]) continue;
      for (const entry of database.entriesOf(origin)) if (entry.kind !== KIND.allMeasurements) versions.push(entry);
    }
    this.outbox.send(peer.port, peer.neighbour.about.address, versionMessages('have', versions));
  }

  private askFor(peer: FloodPeer, offered: Version[]): void {
    const { database } = this.mesh;
    const { now } = this.env;
    for (const version of offered) {
      const place = database.placeOf(version.origin, version.kind);
      const order = database.compare(version, place);
      if (order === 0) peer.holds(place);
      if (order < 0 && peer.neighbour.poor && version.kind !== KIND.allMeasurements) this.push(peer, place);
      if (order <= 0 || version.kind > MAX_KIND) continue;
      const key = version.origin ^ (version.kind << 27);
      const asked = this.wants.get(key);
      if (asked ? newerBy(version.sequence, asked.version.sequence) <= 0 : this.wants.size >= MAX_WANTS) continue;
      this.wants.set(key, { version, peer, askedAt: now, asks: 1 });
      this.request(peer, version);
    }
  }

  /** Records are resent until they arrive, which the peer's own question and our answer would not be. */
  private push(peer: FloodPeer, place: Place): void {
    peer.asked.add(place);
    this.flooding.flushSoon();
  }

  private askAgain(): void {
    const { database } = this.mesh;
    const { now } = this.env;
    for (const [key, want] of this.wants) {
      const { version, peer } = want;
      const arrived = database.compare(version, database.placeOf(version.origin, version.kind)) <= 0;
      if (arrived || want.asks >= MAX_ASKS || !peer.neighbour.adjacent) this.wants.delete(key);
      else if (now - want.askedAt >= ASK_AGAIN_AFTER + this.mesh.pace) {
        want.askedAt = now;
        want.asks++;
        this.request(peer, version);
      }
    }
  }

  private request(peer: FloodPeer, version: Version): void {
    peer.requests.push(version);
    this.flooding.flushSoon();
  }
}
