import type { Content, Database, Entry } from '../../topology/database.js';
import { findPart, growPart, hasPoorRoute, mayShrink, type Part } from '../../topology/part.js';
import { KIND, type InfoRecord } from '../../topology/records.js';
import type { Env } from '../env.js';
import { formatId } from '../names.js';

const NAMED_IN_LOG = 4;
const LARGE_FROM = 150;

/** What the other machines may know of the mesh. */
export type Mesh = Readonly<Omit<Membership, 'notice' | 'noticeDropped' | 'refresh' | 'announce' | 'startAlone'>>;

/** Keeps the agent's idea of its part up to date, and logs who comes and goes. */
export class Membership {
  part: Part = { nodes: new Set(), planner: 0, hasGateway: false };
  changedAt: number;
  /** Since when the part has had no gateway; null while it has one. */
  adriftSince: number | null;
  /** When a node last dropped out of the part, and when each that is out of reach did. */
  lostNodeAt = -Infinity;
  readonly lostAt = new Map<number, number>();
  private foundAt = -Infinity;
  /** Since when records have been waiting to be taken into account, and when the last of them came. */
  private waiting: { since: number; until: number } | null = null;
  /** The last answer, and the nodes whose records have since changed in ways that can only add to it. */
  private known: { part: Part; removals: number; changed: Set<number> } | null = null;
  private announced = this.part;
  /** The names of nodes whose records have gone, until their loss is logged. */
  private readonly lastNames = new Map<number, string>();
  private poorRoute = { changes: -1, found: false };

  constructor(
    private readonly env: Env,
    readonly database: Database,
    private readonly largeFrom = LARGE_FROM,
  ) {
    this.changedAt = this.adriftSince = env.now;
  }

  /** The least time between two bouts of work whose cost grows with the mesh. */
  get pace(): number {
    return Math.max(100, 3 * this.database.size);
  }

  /** Whether the mesh is too large to flood all measurements, or to list all records at every doubt. */
  get isLarge(): boolean {
    return this.database.size >= this.largeFrom;
  }

  get isStale(): boolean {
    return this.waiting !== null;
  }

  get hasPoorRoute(): boolean {
    const { database } = this;
    const changes = database.changes[KIND.links] + database.changes[KIND.state];
    if (changes !== this.poorRoute.changes) this.poorRoute = { changes, found: hasPoorRoute(database, this.env.id) };
    return this.poorRoute.found;
  }

  nameOf(node: number): string {
    return this.database.get(node, 'info')?.name ?? this.lastNames.get(node) ?? formatId(node);
  }

  /** The node has a new id. */
  startAlone(): void {
    const { id } = this.env;
    this.part = { nodes: new Set([id]), planner: id, hasGateway: false };
  }

  /** Called for each new `info` or `links` record. */
  notice({ origin, content }: Entry, old: Content | undefined): void {
    if (this.known?.part.nodes.has(origin) && mayShrink(old, content)) this.known = null;
    this.known?.changed.add(origin);
    this.doubt();
  }

  noticeDropped(entries: Entry[]): void {
    for (const { origin, kind, content } of entries) {
      const info = kind === KIND.info && this.announced.nodes.has(origin) && (content.value as InfoRecord | undefined);
      if (info) this.lastNames.set(origin, info.name);
    }
    this.doubt();
  }

  refresh(): void {
    const { env, database, part: before, known, waiting } = this;
    if (waiting && env.now < this.dueAt(waiting)) return env.wake('part', this.dueAt(waiting));
    const stillHolds = known?.part === before && known.removals === database.removals;
    const after = stillHolds ? growPart(database, before, known.changed) : findPart(database, env.id);
    this.foundAt = env.now;
    this.waiting = null;
    if (after !== before) this.take(before, after);
    this.known = { part: this.part, removals: database.removals, changed: new Set() };
    env.emit({ type: 'part' });
  }

  announce(): void {
    const { env, announced: before, part: after } = this;
    this.announced = after;
    if (after === before) return;
    const lost = [...before.nodes].filter((node) => !after.nodes.has(node));
    const gained = [...after.nodes].filter((node) => !before.nodes.has(node) && node !== env.id);
    if (lost.length > 0) env.log('warn', `out of reach: ${this.names(lost)}`);
    for (const node of lost) this.lastNames.delete(node);
    if (gained.length > 0) env.log('info', `in reach: ${this.names(gained)}`);
    if (before.hasGateway && !after.hasGateway) env.log('warn', 'no gateway is in reach');
    if (after.planner !== before.planner && after.nodes.size > 1) {
      if (after.planner === 0) env.log('warn', 'no node in reach may plan');
      else env.log('info', `the planner is ${this.nameOf(after.planner)}`);
    }
  }

  /** Has the part worked out again. */
  private doubt(): void {
    const { now } = this.env;
    if (this.waiting) this.waiting.until = now;
    else {
      this.waiting = { since: now, until: now };
      this.env.wake('part', this.dueAt(this.waiting));
    }
  }

  /** While records are pouring into a large mesh the answer would be stale at once, so it waits for a lull. */
  private dueAt({ since, until }: { since: number; until: number }): number {
    const { pace } = this;
    return Math.max(Math.min(until + Math.max(pace / 4, 20), since + 3 * pace), this.foundAt + pace);
  }

  private take(before: Part, after: Part): void {
    const { now } = this.env;
    const lost = [...before.nodes].filter((node) => !after.nodes.has(node));
    const sameNodes = lost.length === 0 && after.nodes.size === before.nodes.size;
    if (sameNodes && after.planner === before.planner && after.hasGateway === before.hasGateway) return;
    this.part = after;
    this.changedAt = now;
    this.adriftSince = after.hasGateway ? null : (this.adriftSince ?? now);
    if (lost.length > 0) this.lostNodeAt = now;
    for (const node of lost) this.lostAt.set(node, now);
    for (const node of this.lostAt.keys()) {
      if (after.nodes.has(node) || !this.database.get(node, 'info')) this.lostAt.delete(node);
    }
  }

  private names(nodes: number[]): string {
    const named = nodes.slice(0, NAMED_IN_LOG).map((node) => this.nameOf(node));
    return named.join(', ') + (nodes.length > named.length ? ` and ${nodes.length - named.length} more` : '');
  }
}
