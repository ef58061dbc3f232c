import { entryOf, type Entry, type Place } from '../../topology/database.js';
import { KIND, MAX_KIND } from '../../topology/records.js';
import type { Env } from '../env.js';
import { FloodPeer, RESEND_AFTER } from './flood-peer.js';
import type { Neighbour } from '../neighbour/neighbour.js';
import type { Outbox, Port } from '../wire/outbox.js';
import type { Neighbourhood } from '../neighbour/neighbourhood.js';
import type { Censor } from '../trust/censor.js';
import type { Inspector } from '../trust/inspector.js';
import type { Decoder } from '../wire/decoder.js';
import type { Mesh } from './membership.js';
import { Reassembly } from './reassembly.js';
import { message, VERSIONS_PER_MESSAGE, type Messages, type Piece, type Version } from '../wire/messages.js';

/** A record that its origin has not renewed for this long is dropped, and a lost node forgotten. */
export const MAX_AGE = 30 * 86_400_000;
const MAX_PLAN_BYTES = 2 ** 20;
const MAX_RECORD_BYTES = 2 ** 15;
/** A peer that falls this far behind skips ahead, and catches up by its digest. */
const MAX_NEWS = 32_768;
/** Well under the time after which a peer resends. */
const LONGEST_BATCH = 150;
/** The seconds of news that a large mesh keeps for a peer that it meets again after a switch. */
const RECENT_SECONDS = 10;
const SWEEP_EVERY = 3_600_000;
const CROWDED = 0.9;

export function versionMessages(type: 'have' | 'want', versions: Version[]): Buffer[] {
  const messages: Buffer[] = [];
  for (let at = 0; at < versions.length; at += VERSIONS_PER_MESSAGE) {
    messages.push(message(type, { versions: versions.slice(at, at + VERSIONS_PER_MESSAGE) }));
  }
  return messages;
}

/** Passes each new record on to every adjacent node. It alone writes to the database. */
export class Flooding {
  readonly peers = new Map<number, FloodPeer>();
  readonly counters = { malformed: 0, overLimit: 0 };
  lastNewsAt = -Infinity;
  private readonly news: Place[] = [];
  /** How long the news was in each of the last seconds. */
  private marks: number[] = [];
  private readonly reassembly = new Reassembly();
  private sweptAt: number;

  constructor(
    private readonly env: Env,
    private readonly mesh: Mesh,
    private readonly outbox: Outbox,
    private readonly checks: { decoder: Decoder; inspector: Inspector; censor: Censor },
  ) {
    this.sweptAt = env.now;
  }

  /** Picks one link, the best, to each adjacent node. */
  choosePeers(neighbourhoods: readonly Neighbourhood[]): void {
    const chosen = new Set<number>();
    for (const { port, all } of neighbourhoods) {
      for (const neighbour of all) {
        if (!neighbour.adjacent) continue;
        const peer = this.peers.get(neighbour.node) ?? this.newPeer(port, neighbour);
        if (!chosen.has(neighbour.node) || (neighbour.good && !peer.neighbour.good)) {
          peer.port = port;
          peer.neighbour = neighbour;
        }
        this.peers.set(neighbour.node, peer);
        chosen.add(neighbour.node);
      }
    }
    for (const node of this.peers.keys()) if (!chosen.has(node)) this.peers.delete(node);
  }

  install(given: Entry, from?: FloodPeer): void {
    const { database } = this.mesh;
    const entry = this.checks.censor.apply(given);
    const old = database.contentAt(database.placeOf(entry.origin, entry.kind));
    const place = database.put(entry);
    from?.holds(place);
    if (entry.kind !== KIND.allMeasurements && this.news.push(place) > 2 * MAX_NEWS) this.trimNews();
    this.flushSoon();
    this.env.emit({ type: 'record', entry, old });
  }

  /** Has a node's records censored afresh, since its rights or its neighbours' claims have changed. */
  reconsider(origin: number): void {
    const { database } = this.mesh;
    for (const kind of [KIND.info, KIND.state]) {
      const before = database.entry(origin, kind);
      const entry = before && this.checks.censor.apply(before);
      if (!entry || entry === before) continue;
      database.put(entry);
      this.env.emit({ type: 'record', entry, old: before.content });
    }
  }

  drop(entries: Entry[]): void {
    for (const entry of entries) this.mesh.database.remove(entry);
    if (entries.length > 0) this.env.emit({ type: 'dropped', entries });
  }

  /** How many records have come in the last second or two. */
  get influx(): number {
    return this.news.length - (this.marks.at(-2) ?? this.news.length);
  }

  receive(port: Port, neighbour: Readonly<Neighbour>, { batch, pieces }: Messages['pieces']): void {
    const peer = this.peers.get(neighbour.node);
    if (peer && peer.acks.length < 64) peer.acks.push(batch);
    else this.outbox.send(port, neighbour.about.address, [message('ack', { batches: [batch] })]);
    this.flushSoon();
    for (const piece of pieces) this.take(piece, neighbour.node);
    if (peer?.isStreaming) this.serve(peer);
  }

  acknowledge(neighbour: Readonly<Neighbour>, batches: number[]): void {
    const peer = this.peers.get(neighbour.node);
    peer?.acknowledge(batches);
    if (peer?.isStreaming) this.serve(peer);
    if (peer?.hasMore) this.flushSoon();
  }

  /** A short wait lets records share packets; a large mesh has more to gain from it. */
  flushSoon(): void {
    this.env.wake('flush', this.env.now + Math.min(10 + this.mesh.database.size / 5, LONGEST_BATCH));
  }

  flush(): void {
    for (const peer of this.peers.values()) this.serve(peer);
  }

  /** Drops expired records and, in a database that is nearly full, those of nodes out of reach. */
  upkeep(): void {
    const { database, part } = this.mesh;
    const { now } = this.env;
    this.reassembly.expire(now);
    this.checks.inspector.expire();
    this.trimNews();
    if (database.fullness < CROWDED && now - this.sweptAt < SWEEP_EVERY) return;
    this.sweptAt = now;
    for (const origin of database.origins()) {
      const spare = database.fullness >= CROWDED && !part.nodes.has(origin);
      for (const entry of database.entriesOf(origin)) {
        if (spare || now - entry.madeAt > MAX_AGE) database.remove(entry);
      }
    }
  }

  private serve(peer: FloodPeer): void {
    const { env } = this;
    const messages = peer.drain(env.now);
    if (peer.offers.length > 0) messages.push(...versionMessages('have', peer.offers.splice(0)));
    if (peer.requests.length > 0) messages.push(...versionMessages('want', peer.requests.splice(0)));
    if (peer.acks.length > 0) messages.push(message('ack', { batches: peer.acks.splice(0) }));
    this.outbox.send(peer.port, peer.neighbour.about.address, messages);
    if (peer.waiting) env.wake('flush', env.now + RESEND_AFTER);
  }

  private take(piece: Piece, sender: number): void {
    const from = this.peers.get(sender);
    const { counters } = this;
    const { database } = this.mesh;
    const { now } = this.env;
    const { origin, kind, sequence, hash, size } = piece;
    const place = database.placeOf(origin, kind);
    const order = kind === KIND.allMeasurements ? this.rankMeasurements(piece, place) : database.compare(piece, place);
    if (order === 0) from?.holds(place);
    if (order <= 0 || piece.age > MAX_AGE) return;
    const tooLarge = size > (kind === KIND.plan ? MAX_PLAN_BYTES : MAX_RECORD_BYTES);
    if (kind > MAX_KIND || tooLarge || !database.hasRoomAt(place, size)) {
      counters.overLimit++;
      return;
    }
    const bytes = this.reassembly.add(piece, now);
    if (!bytes) return;
    const content = this.checks.decoder.record(kind, bytes, hash);
    if (content?.hash !== hash || origin === 0) {
      counters.malformed++;
      return;
    }
    this.admit(entryOf(origin, sequence, now - piece.age, content), sender);
  }

  private admit(entry: Entry, sender: number): void {
    const { origin, kind, content } = entry;
    const { inspector } = this.checks;
    const { database } = this.mesh;
    const from = this.peers.get(sender);
    if (!inspector.admits(entry, sender)) return;
    if (kind !== KIND.allMeasurements) this.lastNewsAt = this.env.now;
    if (from) from.gaveNewsAt = this.env.now;
    if (kind !== KIND.certificate || origin === this.env.id) return this.install(entry, from);
    // A node that was set up again has a new key, and numbers its records afresh.
    this.drop(database.entriesOf(origin).filter(({ content: { hint } }) => hint !== null && hint !== content.hint));
    this.install(entry, from);
    for (const waiting of inspector.release(origin)) {
      const place = database.placeOf(origin, waiting.entry.kind);
      const isNews = database.compare(waiting.entry, place) > 0;
      if (isNews && database.hasRoomAt(place, waiting.entry.content.bytes.length))
        this.admit(waiting.entry, waiting.sender);
    }
  }

  /** Only the one that its origin's `measurements` record names is taken, so its sequence number does not matter. */
  private rankMeasurements({ origin, hash }: Piece, place: Place): number {
    const { database } = this.mesh;
    const named = origin !== this.env.id && database.get(origin, 'measurements')?.whole === hash;
    return named && database.contentAt(place)?.hash !== hash ? 1 : -1;
  }

  private trimNews(): void {
    const { news, marks } = this;
    marks.push(news.length);
    const kept = this.mesh.isLarge ? marks.slice(-RECENT_SECONDS) : [news.length];
    let passed = kept[0];
    for (const { cursor } of this.peers.values()) passed = Math.min(passed, cursor);
    passed = Math.max(passed, news.length - MAX_NEWS);
    this.marks = kept.map((mark) => Math.max(mark - passed, 0));
    if (passed === 0) return;
    news.splice(0, passed);
    for (const peer of this.peers.values()) peer.cursor = Math.max(peer.cursor - passed, 0);
  }

  private newPeer(port: Port, neighbour: Readonly<Neighbour>): FloodPeer {
    const { database, isLarge, part } = this.mesh;
    const peer = new FloodPeer(port, neighbour, database, this.news, this.freeBit(), (entry) =>
      this.checks.inspector.mayPass(entry),
    );
    // A switch replaces most links at once. Nodes that were in step a moment ago need not list all that they hold.
    if (isLarge && part.nodes.has(neighbour.node)) {
      peer.rewind(this.env.now);
      this.flushSoon();
    }
    return peer;
  }

  /** The lowest bit that no peer has, or 0 once all 30 are taken. */
  private freeBit(): number {
    const taken = [...this.peers.values()].reduce((bits, { bit }) => bits | bit, 0);
    return ~taken & (taken + 1) & 0x3fffffff;
  }
}
