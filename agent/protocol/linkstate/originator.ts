import { entryOf, type Entry } from '../../topology/database.js';
import { KIND } from '../../topology/records.js';
import type { Env } from '../env.js';
import type { Publication } from '../events.js';
import type { Authority } from '../trust/trust.js';
import { encode, type Codec } from '../wire/codec.js';
import type { Decoder } from '../wire/decoder.js';
import { RECORD_CODECS } from '../wire/record-codecs.js';
import { bodyOf, signedPart, withTrailer } from '../wire/signed-record.js';
import { MAX_AGE, type Flooding } from './flooding.js';
import type { Mesh } from './membership.js';

export const RENEW_AFTER = MAX_AGE / 4;
const CHECK_EVERY = 60_000;
/** An earlier run of this node contradicts a record once or twice. Only a living twin keeps at it. */
const TWIN_AFTER = 5;
const CONTRADICTIONS_FADE = 30_000;
const NOTHING = Buffer.alloc(0);

/** Keeps this node's own records in the database, above any that an earlier run of it left in the mesh. */
export class Originator {
  private readonly own = new Map<number, Buffer>();
  private readonly contradicted = new Set<number>();
  private contradictions = { count: 0, at: 0 };

  constructor(
    private readonly env: Env,
    private readonly mesh: Mesh,
    private readonly flooding: Flooding,
    private readonly decoder: Decoder,
    private readonly trust: Authority,
  ) {}

  /** Floods a record unless it says the same as the last. Null withdraws it. */
  publish({ kind, value }: Publication): void {
    const bytes = value === null ? NOTHING : encode(RECORD_CODECS[kind] as Codec<unknown>, value);
    if (!this.own.get(KIND[kind])?.equals(bytes)) this.originate(KIND[kind], bytes);
  }

  /** Called for every record with this node's id that enters the database. */
  notice(entry: Entry): void {
    // A restarted node lets its old description stand until it has a new one, so that routes through it stay up.
    const pending = !this.own.has(entry.kind) && entry.kind <= KIND.measurements;
    if (pending || (this.own.get(entry.kind) ?? NOTHING).equals(bodyOf(entry.content.bytes))) return;
    this.contradicted.add(entry.kind);
    this.env.wake('originate');
  }

  /** Sends all its records again, now that they must be signed. */
  signAll(): void {
    for (const { kind, content } of this.mesh.database.entriesOf(this.env.id)) {
      if (content.hint === null) this.originate(kind, content.bytes);
    }
  }

  /** Starts afresh under a new id. */
  reset(): void {
    this.own.clear();
    this.contradicted.clear();
    this.contradictions.count = 0;
  }

  /** Answers contradictions, and renews old records. `patience` is higher the better its claim to its id. */
  maintain(patience: number): void {
    const { env, contradictions } = this;
    env.wake('originate', env.now + CHECK_EVERY);
    if (this.contradicted.has(KIND.info) || this.contradicted.has(KIND.certificate)) {
      const count = (env.now - contradictions.at > CONTRADICTIONS_FADE ? 0 : contradictions.count) + 1;
      this.contradictions = { count, at: env.now };
      if (count >= TWIN_AFTER * patience) {
        this.contradictions.count = 0;
        return env.emit({ type: 'twin', session: null });
      }
    }
    for (const kind of [...this.contradicted]) this.originate(kind, this.own.get(kind) ?? NOTHING);
    for (const [kind, bytes] of this.own) {
      const madeAt = this.mesh.database.entry(env.id, kind)?.madeAt ?? -Infinity;
      if (env.now - madeAt > RENEW_AFTER && bytes.length > 0) this.originate(kind, bytes);
    }
  }

  private originate(kind: number, body: Buffer): void {
    const { env, trust } = this;
    this.contradicted.delete(kind);
    // A node that has run before starts below anything that it can have left, so that the mesh shows it that.
    const last = this.mesh.database.entry(env.id, kind)?.sequence ?? (env.resumed && kind === KIND.info ? -1 : 0);
    const sequence = (last + 1) >>> 0;
    const signature =
      (trust.enforced || kind === KIND.certificate) && trust.sign('record', signedPart(env.id, kind, sequence, body));
    const content = this.decoder.record(
      kind,
      signature ? withTrailer(body, trust.certificate!.signingKey, signature) : body,
    );
    if (!content) return env.log('error', `a record of kind ${kind} breaks the wire format, and was not sent`);
    this.own.set(kind, body);
    this.flooding.install(entryOf(env.id, sequence, env.now, content));
  }
}
