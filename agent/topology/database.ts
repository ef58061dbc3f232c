import {
  KIND,
  MAX_KIND,
  MAX_NODES,
  type Kind,
  type MeasurementsRecord,
  type RadioInfo,
  type RadioState,
  type Records,
} from './records.js';

/** Room for `MAX_NODES` nodes with dense measurements, and a few plans. */
const MAX_DATABASE_BYTES = 8 * 2 ** 20;

/** A record's bytes and what they say. Never changed once made. */
export interface Content {
  readonly kind: number;
  readonly bytes: Buffer;
  readonly hash: number;
  /** Undefined for a withdrawn record, or a kind from a later version. */
  readonly value: unknown;
  /** How the key that signed it begins; null if it is unsigned. */
  readonly hint: string | null;
  /** Set if `value` leaves out what its origin had no right to say: the record as it came. */
  readonly claimed?: Content;
}

export interface Entry {
  readonly origin: number;
  readonly kind: number;
  readonly sequence: number;
  readonly hash: number;
  /** When the origin made it, by this node's clock. */
  readonly madeAt: number;
  readonly content: Content;
}

/** A small number for where one node's record of one kind is kept, whichever version that is. */
export type Place = number;
const NOWHERE: Place = -1;

const KINDS = MAX_KIND + 1;
/** The numbers that a column keeps for each record, and how many they are. */
const SEQUENCE = 0;
const MADE_AT = 1;
const HELD_BY = 2;
const FIELDS = 3;

const rowAt = (place: Place): number => (place / KINDS) | 0;

export function entryOf(origin: number, sequence: number, madeAt: number, content: Content): Entry {
  return { origin, kind: content.kind, sequence, hash: content.hash, madeAt, content };
}

/** Sequence numbers wrap, and the one that is less than half the circle ahead is the newer (RFC 1982). */
export function newerBy(sequence: number, other: number): number {
  const ahead = (sequence - other) | 0;
  return ahead === -(2 ** 31) ? sequence - other : ahead;
}

function fingerprint(origin: number, sequence: number, { kind, hash }: Content): number {
  if (kind === KIND.allMeasurements) return 0;
  const mixed = Math.imul(Math.imul(origin ^ (kind << 24), 0x9e3779b1) ^ sequence, 0x85ebca6b);
  return Math.imul(mixed ^ (mixed >>> 15) ^ hash, 0xc2b2ae35);
}

/** The records of one kind, by row. */
class Column {
  readonly contents: (Content | undefined)[] = [];
  numbers = new Float64Array(0);

  makeRoom(row: number): void {
    while (this.contents.length <= row) this.contents.push(undefined);
    if (row * FIELDS < this.numbers.length) return;
    const larger = new Float64Array(2 ** Math.ceil(Math.log2(row + 1)) * FIELDS);
    larger.set(this.numbers);
    this.numbers = larger;
  }
}

/**
 * The newest record of each kind from each node. It keeps columns and not an object for each record, because a
 * simulation of a thousand nodes holds six million of them.
 */
export class Database {
  private readonly rows = new Map<number, number>();
  private readonly originOfRow: number[] = [];
  private readonly freeRows: number[] = [];
  private readonly columns = Array.from({ length: KINDS }, () => new Column());
  private bytes = 0;
  /** Two databases that differ show it in the bucket of the origin, and in the digest of all buckets. */
  readonly buckets: Uint32Array;
  /** How often records of each kind have changed, for telling cheaply that nothing has. */
  readonly changes: number[] = Object.values(KIND).map(() => 0);
  /** How many records have been dropped without a successor. */
  removals = 0;
  digest = 0;

  constructor(bucketCount: number) {
    this.buckets = new Uint32Array(bucketCount);
  }

  get size(): number {
    return this.rows.size;
  }

  /** How much of the tighter limit is used, from 0 to 1. */
  get fullness(): number {
    return Math.max(this.size / MAX_NODES, this.bytes / MAX_DATABASE_BYTES);
  }

  get<Name extends Kind>(origin: number, kind: Name): Records[Name] | undefined {
    const row = this.rows.get(origin);
    return row === undefined ? undefined : (this.columns[KIND[kind]].contents[row]?.value as Records[Name] | undefined);
  }

  /** What the node said, if some of that is not believed. */
  claimed<Name extends Kind>(origin: number, kind: Name): Records[Name] | undefined {
    return this.contentAt(this.placeOf(origin, KIND[kind]))?.claimed?.value as Records[Name] | undefined;
  }

  /** In a large mesh these are the last that were fetched, if any were. */
  measurementsOf(origin: number): MeasurementsRecord | undefined {
    const flooded = this.get(origin, 'measurements');
    return flooded?.whole == null ? flooded : this.get(origin, 'allMeasurements');
  }

  /** What a node says of one of its radios. */
  cardOf(origin: number, slot: number): RadioInfo | undefined {
    return this.get(origin, 'info')?.radios.find((card) => card.slot === slot);
  }

  /** Where that radio is now. */
  tuningOf(origin: number, slot: number): RadioState | undefined {
    return this.get(origin, 'state')?.tunings.find((tuning) => tuning.slot === slot);
  }

  entry(origin: number, kind: number): Entry | undefined {
    return this.entryAt(this.placeOf(origin, kind));
  }

  origins(): IterableIterator<number> {
    return this.rows.keys();
  }

  entriesOf(origin: number): Entry[] {
    const entries: Entry[] = [];
    const first = this.placeOf(origin, 0);
    for (let kind = 0; kind < KINDS && first !== NOWHERE; kind++) {
      const entry = this.entryAt(first + kind);
      if (entry) entries.push(entry);
    }
    return entries;
  }

  bucketOf(origin: number): number {
    return origin % this.buckets.length;
  }

  placeOf(origin: number, kind: number): Place {
    const row = kind < KINDS ? this.rows.get(origin) : undefined;
    return row === undefined ? NOWHERE : row * KINDS + kind;
  }

  contentAt(place: Place): Content | undefined {
    return place === NOWHERE ? undefined : this.columns[place % KINDS].contents[rowAt(place)];
  }

  entryAt(place: Place): Entry | undefined {
    const content = this.contentAt(place);
    return (
      content && entryOf(this.originOfRow[rowAt(place)], this.read(place, SEQUENCE), this.read(place, MADE_AT), content)
    );
  }

  /** Above 0 if `version` replaces what is there. The hash settles a tie, which a node that lost its state can cause. */
  compare(version: Pick<Entry, 'sequence' | 'hash'>, place: Place): number {
    const content = this.contentAt(place);
    return content ? newerBy(version.sequence, this.read(place, SEQUENCE)) || version.hash - content.hash : 1;
  }

  /** A bit for each adjacent node that needs no word of this version. */
  heldBy(place: Place): number {
    return this.read(place, HELD_BY);
  }

  setHeldBy(place: Place, bits: number): void {
    this.columns[place % KINDS].numbers[rowAt(place) * FIELDS + HELD_BY] = bits;
  }

  hasRoomAt(place: Place, size: number): boolean {
    const freed = this.contentAt(place)?.bytes.length ?? 0;
    return (this.size < MAX_NODES || place !== NOWHERE) && this.bytes - freed + size <= MAX_DATABASE_BYTES;
  }

  put({ origin, kind, sequence, madeAt, content }: Entry): Place {
    const row = this.rows.get(origin) ?? this.addRow(origin);
    const column = this.columns[kind];
    const at = row * FIELDS;
    const old = column.contents[row];
    if (old) this.count(origin, column.numbers[at + SEQUENCE], old, -1);
    else column.makeRoom(row);
    column.contents[row] = content;
    column.numbers[at + SEQUENCE] = sequence;
    column.numbers[at + MADE_AT] = madeAt;
    column.numbers[at + HELD_BY] = 0;
    this.count(origin, sequence, content, 1);
    return row * KINDS + kind;
  }

  remove({ origin, kind }: Entry): void {
    const place = this.placeOf(origin, kind);
    const content = this.contentAt(place);
    if (!content) return;
    const row = rowAt(place);
    this.count(origin, this.read(place, SEQUENCE), content, -1);
    this.columns[kind].contents[row] = undefined;
    this.removals++;
    if (this.columns.some(({ contents }) => contents[row])) return;
    this.rows.delete(origin);
    this.freeRows.push(row);
  }

  private read(place: Place, field: number): number {
    return this.columns[place % KINDS].numbers[rowAt(place) * FIELDS + field];
  }

  private addRow(origin: number): number {
    const row = this.freeRows.pop() ?? this.originOfRow.length;
    this.originOfRow[row] = origin;
    this.rows.set(origin, row);
    return row;
  }

  private count(origin: number, sequence: number, content: Content, sign: 1 | -1): void {
    const print = fingerprint(origin, sequence, content);
    this.buckets[this.bucketOf(origin)] ^= print;
    this.digest = (this.digest ^ print) >>> 0;
    this.bytes += sign * content.bytes.length;
    if (content.kind < this.changes.length) this.changes[content.kind]++;
  }
}
