import { fingerprintOf, type Certificate } from '../../identity/certificate.js';
import { MAX_SUSPECTS, type Applicant, type Suspect } from '../../topology/records.js';
import type { Env } from '../env.js';
import { formatId } from '../names.js';

/** A node that is shut out calls only now and then, and an operator may look only once a day. */
const REMEMBER_FOR = { waiting: 3_600_000, forgery: 86_400_000, posing: 86_400_000, twin: 900_000 };

const WHAT = {
  forgery: 'has sent a record that its origin did not sign',
  posing: "has used another node's id",
  twin: 'is the id of two nodes, which were set up from one join code or disk',
};

const MAX_OUTSIDERS = 256;

type Notes<T> = Map<string, { about: T; until: number }>;

/** The neighbours that this node has refused, for its `state` record. */
export class Suspects {
  private readonly suspects: Notes<Suspect> = new Map();
  private readonly waiting: Notes<Applicant> = new Map();
  private readonly outsiders = new Set<string>();

  constructor(private readonly env: Env) {}

  accuse(node: number, offence: Suspect['offence']): void {
    const isNew = this.note(this.suspects, `${node} ${offence}`, { node, offence }, REMEMBER_FOR[offence]);
    if (isNew) this.env.log('warn', `${formatId(node)} ${WHAT[offence]}`);
  }

  keepWaiting(certificate: Certificate): void {
    const { id: node, name } = certificate.grant;
    const fingerprint = fingerprintOf(certificate);
    const isNew = this.note(this.waiting, fingerprint, { node, name, fingerprint }, REMEMBER_FOR.waiting);
    if (isNew) this.env.log('warn', `${name} is waiting to be admitted`);
  }

  /** A radio of a node that does not belong. No working cell should move to meet it. */
  noteOutsider(mac: string): void {
    if (this.outsiders.size < MAX_OUTSIDERS) this.outsiders.add(mac);
  }

  isOutsider(mac: string): boolean {
    return this.outsiders.has(mac);
  }

  /** Those who are still outside will ask again. */
  charterChanged(): void {
    this.outsiders.clear();
    this.waiting.clear();
  }

  review(): { suspects: Suspect[]; waiting: Applicant[] } {
    return { suspects: this.current(this.suspects), waiting: this.current(this.waiting) };
  }

  private note<T>(notes: Notes<T>, key: string, about: T, lasts: number): boolean {
    const isNew = !notes.has(key);
    if (isNew && notes.size >= MAX_SUSPECTS) return false;
    notes.set(key, { about, until: this.env.now + lasts });
    if (isNew) this.env.emit({ type: 'changed' });
    return isNew;
  }

  private current<T>(notes: Notes<T>): T[] {
    for (const [key, { until }] of notes) {
      if (until <= this.env.now) notes.delete(key);
      else this.env.wake('describe', until);
    }
    return [...notes.values()].map(({ about }) => about);
  }
}
