import { tagOf } from '../../identity/keys.js';
import type { Env } from '../env.js';
import type { Radio } from '../radio/radio.js';
import { openKnock, PAGE_BYTES, sealKnock, type Knock } from '../wire/door-packet.js';
import type { PacketKey } from '../wire/packet-key.js';
import { doorKeys } from './keyring.js';
import { Porch } from './porch.js';
import type { Suspects } from './suspects.js';
import type { Trust } from './trust.js';

/** After news, or in a new cell, a radio knocks every second for so long. Then the gaps grow. */
const KEEN_FOR = 5000;
const LONGEST_GAP = { lacking: 10_000, other: 60_000 };

/** Spreads charters and secrets from neighbour to neighbour, also to nodes that have missed a change of secret. */
export class Door {
  private readonly keys: PacketKey[];
  private readonly porches = new WeakMap<Radio, Porch>();

  constructor(
    private readonly env: Env,
    private readonly trust: Trust,
    private readonly suspects: Suspects,
  ) {
    this.keys = doorKeys(env.config.mesh);
  }

  /** This node has news, or the radio is in a new cell. */
  stir(radio: Radio, news: boolean): void {
    this.porches.set(radio, new Porch(this.env.now));
    // Only unicast is retried.
    for (const { adjacent, about } of news ? radio.neighbours.all : []) if (adjacent) this.send(radio, about.address);
    this.knock(radio);
  }

  /** Once a second. */
  knock(radio: Radio): void {
    const { env, trust } = this;
    // Under SAE, a node that has missed a change hears nothing at all.
    const mayBeShutOut = env.config.mesh.encryption === 'sae' && !radio.wired && !radio.neighbours.linked;
    const porch = (trust.charter || mayBeShutOut) && radio.present && this.porches.get(radio);
    if (!porch || env.now < porch.nextKnock) return;
    const age = env.now - porch.since;
    const longest = LONGEST_GAP[trust.holdsSecret && !mayBeShutOut ? 'other' : 'lacking'];
    porch.nextKnock = env.now + (age < KEEN_FOR ? 0 : Math.min(age / 2, longest));
    this.send(radio, null);
  }

  /** A packet had the wrong tag, so one of the two nodes may have missed a change. */
  puzzled(radio: Radio): void {
    if (this.porches.get(radio)?.isDue('puzzled', this.env.now)) this.send(radio, null);
  }

  /** Returns whether it was a knock of this network. */
  receive(radio: Radio, from: string, packet: Buffer): boolean {
    const { trust, own } = this;
    const theirs = openKnock(this.keys, packet);
    const porch = this.porches.get(radio);
    if (!theirs || !porch) return theirs !== null;
    const sender = `${from} ${theirs.charter} ${theirs.holdsSecret}`;
    const isDue = (what: string): boolean => porch.isDue(`${sender} ${what}`, this.env.now);
    if (theirs.page) {
      const document = theirs.charter !== own.charter && porch.collect(sender, theirs.page);
      if (document && isDue('offers')) trust.takeCharter(document, true);
    } else if (theirs.envelope) {
      if (!own.holdsSecret && isDue('seals')) trust.takeEnvelope(theirs.envelope);
    } else if (theirs.request) {
      if (isDue('asks')) this.give(radio, from, theirs, theirs.request);
    } else {
      const request = { certificate: trust.certificate!, mac: radio.mac };
      if (mayLack(own, theirs) && isDue('has more')) this.send(radio, from, { request });
      if (mayLack(theirs, own) && !theirs.answer && isDue('has less')) this.send(radio, from, { answer: true });
    }
    return true;
  }

  private get own(): Knock {
    const { charter, holdsSecret } = this.trust;
    return {
      charter: charter?.tag ?? 0,
      keys: charter ? tagOf(charter.terms.keys.at(-1)!.taken) : 0,
      serial: charter?.terms.serial ?? 0,
      holdsSecret,
      answer: false,
      request: null,
      page: null,
      envelope: null,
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
    // Sent with the charter, it would wait while that is checked, and the moment that it names would come late.
    const envelope = theirs.charter === charter.tag && this.trust.envelopeFor(certificate);
    if (envelope) this.send(radio, to, { envelope });
    const standing = this.trust.standingOf(certificate);
    if (standing === 'unknown') this.suspects.keepWaiting(certificate);
    if (standing !== 'member') this.suspects.noteOutsider(mac);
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
