import { tagOf } from '../../identity/keys.js';
import type { Env } from '../env.js';
import type { Radio } from '../radio/radio.js';
import { openKnock, PAGE_BYTES, sealKnock, type Knock } from '../wire/door-packet.js';
import type { PacketKey } from '../wire/packet-key.js';
import { doorKeys } from './keyring.js';
import type { Suspects } from './suspects.js';
import type { Trust } from './trust.js';

/** After news, or in a new cell, a radio knocks every second for so long. Then the gaps grow. */
const KEEN_FOR = 5000;
const LONGEST_GAP = { lacking: 10_000, other: 60_000 };
/** Each sender is answered this often at most, and half as often each time that it comes back with the same. */
const SPACING = { first: 250, longest: 16_000, forgetAfter: 60_000 };
const MAX_VISITORS = 256;
const MAX_DRAFTS = 4;

/** Spreads charters and secrets from neighbour to neighbour, also to nodes that have missed a change of secret. */
export class Door {
  private readonly keys: PacketKey[];
  private readonly rounds = new WeakMap<Radio, { since: number; next: number }>();
  private readonly visitors = new Map<string, { next: number; spacing: number }>();
  private readonly drafts = new Map<string, { bytes: Buffer; arrived: Set<number> }>();

  constructor(
    private readonly env: Env,
    private readonly trust: Trust,
    private readonly suspects: Suspects,
  ) {
    this.keys = doorKeys(env.config.mesh);
  }

  /** This node has news, or the radio is in a new cell. */
  stir(radio: Radio, news: boolean): void {
    const { now } = this.env;
    this.rounds.set(radio, { since: now, next: now });
    if (news) this.visitors.clear();
    // Only unicast is retried.
    for (const { adjacent, about } of news ? radio.neighbours.all : []) if (adjacent) this.send(radio, about.address);
    this.knock(radio);
  }

  /** Once a second. */
  knock(radio: Radio): void {
    const { env, trust } = this;
    // Under SAE, a node that has missed a change hears nothing at all.
    const mayBeShutOut = env.config.mesh.encryption === 'sae' && !radio.wired && !radio.neighbours.linked;
    const round = this.rounds.get(radio);
    if (!round || env.now < round.next || !radio.present || !(trust.charter || mayBeShutOut)) return;
    const age = env.now - round.since;
    round.next =
      env.now + (age < KEEN_FOR ? 0 : Math.min(age / 2, LONGEST_GAP[trust.holdsSecret ? 'other' : 'lacking']));
    this.send(radio, null);
  }

  /** A packet had the wrong tag, so one of the two nodes may have missed a change. */
  puzzled(radio: Radio, from: string): void {
    if (this.isDue(`${radio.slot} ${from} puzzled`)) this.send(radio, from);
  }

  /** Returns whether it was a knock of this network. */
  receive(radio: Radio, from: string, packet: Buffer): boolean {
    const { trust } = this;
    const theirs = openKnock(this.keys, packet);
    if (!theirs) return false;
    const document = theirs.page && theirs.charter !== this.own.charter && this.collect(from, theirs, theirs.page);
    if (document) trust.takeCharter(document, true);
    if (theirs.envelope) trust.takeEnvelope(theirs.envelope);
    if (theirs.page || theirs.envelope) return true;

    const { own } = this;
    const isDue = (what: string): boolean =>
      this.isDue(`${radio.slot} ${from} ${what} ${theirs.charter} ${theirs.holdsSecret}`);
    if (theirs.request) {
      if (isDue('gives')) this.give(radio, from, theirs, theirs.request);
      return true;
    }
    const request = { certificate: trust.certificate!, mac: radio.mac };
    if (mayLack(own, theirs) && isDue('asks')) this.send(radio, from, { request });
    if (mayLack(theirs, own) && !theirs.answer && isDue('answers')) this.send(radio, from, { answer: true });
    return true;
  }

  private get own(): Knock {
    const { charter, holdsSecret } = this.trust;
    return {
      ...{ charter: charter?.tag ?? 0, keys: charter ? tagOf(charter.terms.keys.at(-1)!.taken) : 0 },
      ...{
        serial: charter?.terms.serial ?? 0,
        holdsSecret,
        answer: false,
        request: null,
        page: null,
        envelope: null,
      },
    };
  }

  /** The charter is no secret: a revoked node learns from it what has happened. */
  private give(radio: Radio, to: string, theirs: Knock, { certificate, mac }: NonNullable<Knock['request']>): void {
    const { charter } = this.trust;
    if (!charter) return;
    const { document } = charter;
    for (let index = 0; theirs.charter !== charter.tag && index * PAGE_BYTES < document.length; index++) {
      const bytes = document.subarray(index * PAGE_BYTES, (index + 1) * PAGE_BYTES);
      this.send(radio, to, { page: { size: document.length, index, bytes } });
    }
    const envelope = this.trust.envelopeFor(certificate);
    if (envelope) this.send(radio, to, { envelope });
    const standing = this.trust.standingOf(certificate);
    if (standing === 'unknown') this.suspects.keepWaiting(certificate);
    if (standing !== 'member') this.suspects.noteOutsider(mac);
  }

  private collect(from: string, { charter }: Knock, { size, index, bytes }: NonNullable<Knock['page']>): Buffer | null {
    const key = `${from} ${charter} ${size}`;
    const draft = this.drafts.get(key) ?? { bytes: Buffer.alloc(size), arrived: new Set() };
    this.drafts.delete(key);
    draft.bytes.set(bytes, index * PAGE_BYTES);
    if (draft.arrived.add(index).size * PAGE_BYTES >= size) return draft.bytes;
    if (this.drafts.set(key, draft).size > MAX_DRAFTS) this.drafts.delete(this.drafts.keys().next().value!);
    return null;
  }

  private isDue(key: string): boolean {
    const { now } = this.env;
    const last = this.visitors.get(key);
    if (last && now < last.next) return false;
    if (!last && this.visitors.size >= MAX_VISITORS) {
      for (const [other, { next }] of this.visitors) if (next <= now) this.visitors.delete(other);
      if (this.visitors.size >= MAX_VISITORS) return false;
    }
    const again = last && now - last.next < SPACING.forgetAfter;
    const spacing = again ? Math.min(2 * last.spacing, SPACING.longest) : SPACING.first;
    this.visitors.set(key, { next: now + spacing, spacing });
    return true;
  }

  private send(radio: Radio, to: string | null, extra?: Partial<Knock>): void {
    if (!radio.present) return;
    const bytes = sealKnock(this.keys[0], { ...this.own, ...extra });
    this.env.perform({ type: 'send', interface: radio.name, to, bytes, door: true });
  }
}

/** Whether `other` may have something for `one`. Under different keys, only the charters themselves can tell. */
function mayLack(one: Knock, other: Knock): boolean {
  if (one.charter === other.charter) return !one.holdsSecret && other.holdsSecret;
  return other.charter !== 0 && (one.keys !== other.keys || one.serial <= other.serial);
}
