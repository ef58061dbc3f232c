import type { Certificate } from '../../identity/certificate.js';
import { isSigned } from '../../identity/keys.js';
import type { Database, Entry } from '../../topology/database.js';
import { KIND } from '../../topology/records.js';
import type { Env } from '../env.js';
import type { Decoder } from '../wire/decoder.js';
import { bodyOf, signedPart, trailerOf } from '../wire/signed-record.js';
import type { Suspects } from './suspects.js';
import type { Authority } from './trust.js';

/** A record may overtake its origin's certificate, and waits for it so long. */
const PARKED = { milliseconds: 20_000, bytes: 2 * 2 ** 20, overhead: 200 };
/** While a network moves over, its unsigned records stand this long, so that no route waits for a signed one. */
const UNSIGNED_STAND_FOR = 60_000;

/** Lets a record into the database only if a member signed it, in its own name. */
export class Inspector {
  /** The nodes whose records a charter has ended, until they are back. */
  readonly revoked = new Set<number>();
  private readonly parked = new Map<number, { records: { entry: Entry; sender: number }[]; since: number }>();
  private parkedBytes = 0;
  private lenientUntil = -Infinity;

  constructor(
    private readonly env: Env,
    private readonly database: Database,
    private readonly parts: { trust: Authority; suspects: Suspects; decoder: Decoder },
  ) {}

  admits(entry: Entry, sender: number): boolean {
    if (!this.parts.trust.enforced) return true;
    const verdict = this.judge(entry, sender);
    if (verdict === 'early') this.park(entry, sender);
    // An honest node checks each record before it passes it on.
    if (verdict === 'forged') this.parts.suspects.accuse(sender, 'forgery');
    return verdict === 'admitted';
  }

  /** An unsigned record that still stands here would look forged to a node that moved over long ago. */
  mayPass({ content }: Entry): boolean {
    return content.hint !== null || this.env.now >= this.lenientUntil;
  }

  /** The records that were waiting for this node's certificate. */
  release(origin: number): { entry: Entry; sender: number }[] {
    const records = this.parked.get(origin)?.records ?? [];
    this.parked.delete(origin);
    for (const { entry } of records) this.parkedBytes -= PARKED.overhead + entry.content.bytes.length;
    return records;
  }

  expire(): void {
    for (const [origin, { since }] of this.parked) if (this.env.now - since > PARKED.milliseconds) this.release(origin);
  }

  /** The records that a new charter ends. Before the `first`, none has been checked. */
  outlawed(first: boolean): Entry[] {
    const { database, env } = this;
    if (first) env.wake('unsigned', (this.lenientUntil = env.now + UNSIGNED_STAND_FOR));
    return this.ofOthers().flatMap((origin) => {
      const certificate = database.get(origin, 'certificate');
      const entries = database.entriesOf(origin);
      if (certificate && !this.isMember(certificate)) {
        this.revoked.add(origin);
        for (const { mac } of database.get(origin, 'info')?.radios ?? []) this.parts.suspects.noteOutsider(mac);
        return entries;
      }
      if (!first) return [];
      const isTrue = (entry: Entry): boolean => this.isOwnWord(certificate, entry);
      return entries.filter(
        (entry) => (entry.content.hint !== null || entry.kind === KIND.certificate) && !isTrue(entry),
      );
    });
  }

  unsigned(): Entry[] {
    return this.ofOthers().flatMap((origin) => this.database.entriesOf(origin).filter(({ content }) => !content.hint));
  }

  /** An `early` record is signed with a key whose certificate has yet to come. */
  private judge(entry: Entry, sender: number): 'admitted' | 'refused' | 'early' | 'forged' {
    const { hint } = entry.content;
    if (hint === null) return this.env.now < this.lenientUntil ? 'refused' : 'forged';
    const certificate = this.certificateFor(entry);
    if (!certificate?.signingKey.startsWith(hint)) {
      const bySender = entry.origin !== sender && this.isSignedBy(this.database.get(sender, 'certificate'), entry);
      return bySender ? 'forged' : 'early';
    }
    if (!this.isOwnWord(certificate, entry)) return 'forged';
    return entry.kind !== KIND.certificate || this.isMember(certificate) ? 'admitted' : 'refused';
  }

  private ofOthers(): number[] {
    return [...this.database.origins()].filter((origin) => origin !== this.env.id);
  }

  private isMember(certificate: Certificate): boolean {
    const isMember = this.parts.trust.standingOf(certificate) === 'member';
    if (isMember) this.revoked.delete(certificate.grant.id);
    return isMember;
  }

  private certificateFor({ origin, kind, content }: Entry): Certificate | undefined {
    if (kind === KIND.certificate) return content.value as Certificate | undefined;
    return origin === this.env.id ? this.parts.trust.certificate! : this.database.get(origin, 'certificate');
  }

  private isOwnWord(certificate: Certificate | undefined, entry: Entry): boolean {
    return certificate?.grant.id === entry.origin && this.isSignedBy(certificate, entry);
  }

  private isSignedBy(certificate: Certificate | undefined, { origin, kind, sequence, content }: Entry): boolean {
    if (content.hint === null || !certificate?.signingKey.startsWith(content.hint)) return false;
    const { signingKey } = certificate;
    const { domain } = this.env.config.mesh;
    const verify = (): boolean => {
      const bytes = signedPart(origin, kind, sequence, bodyOf(content.bytes));
      return isSigned({ purpose: 'record', domain, bytes }, signingKey, trailerOf(content.bytes)!.signature);
    };
    return this.parts.decoder.check(content, [origin, sequence, signingKey, domain], verify);
  }

  private park(entry: Entry, sender: number): void {
    const size = PARKED.overhead + entry.content.bytes.length;
    if (this.parkedBytes + size > PARKED.bytes) return;
    this.parkedBytes += size;
    const waiting = this.parked.get(entry.origin) ?? { records: [], since: this.env.now };
    waiting.records.push({ entry, sender });
    this.parked.set(entry.origin, waiting);
  }
}
