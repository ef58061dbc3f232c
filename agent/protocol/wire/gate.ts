import type { Certificate } from '../../identity/certificate.js';
import { OWN_CAPABILITIES } from '../../topology/capabilities.js';
import type { Env } from '../env.js';
import type { PeerRadio } from '../events.js';
import type { Porter } from '../trust/porter.js';
import type { Decoder } from './decoder.js';
import { message, type Message, type Messages } from './messages.js';
import type { Outbox, Port } from './outbox.js';
import type { Header } from './packet.js';

const CHALLENGE_LIFE = 30_000;
const MAX_CHALLENGES = 1024;
/** Challenges and replies to one sender are this far apart, so that replayed packets draw little traffic. */
const SPACING = 200;
const QUICK_CHALLENGES = 12;
const SLOW_SPACING = 4000;

/** A sender that has been, or has, challenged. It is apart from `Session`, so that a replay cannot undo that. */
interface Handshake {
  nonce: string | null;
  startedAt: number;
  challengedAt: number;
  challenges: number;
  repliedAt: number;
  /** It was refused as a second node with one certificate, which the next challenge tells it. */
  second?: boolean;
}

/** A session that has answered a challenge. Wi-Fi delays multicast, so each kind has its own count (RFC 9467). */
interface Session {
  certificate: Certificate | undefined;
  session: number;
  address: string;
  multicast: number;
  unicast: number;
}

/** Who a sender has proved to be. */
export type Introduction = Omit<Messages['reply'], 'nonce' | 'voucher'> & { address: string; session: number };

/** A small integer, since those are by far the quickest keys. Ids are random, so two share one by a 2^-32 chance. */
export function radioKey({ node, slot }: PeerRadio, ownSlot = 0): number {
  return node ^ Math.imul(slot * 256 + ownSlot, 0x9e3779b1);
}

/** Lets through only fresh packets from holders of the key, by the challenges of RFC 8967. */
export class Gate {
  readonly counters = {
    received: 0,
    truncated: 0,
    oversized: 0,
    unknownVersion: 0,
    forged: 0,
    replayed: 0,
    unverified: 0,
    malformed: 0,
    overLimit: 0,
    uncertified: 0,
  };
  /** The last packet that looked like ours but had the wrong tag. */
  lastForged: { at: number; radio: string } | null = null;
  private readonly handshakes = new Map<number, Handshake>();
  private readonly trusted = new Map<number, Session>();

  constructor(
    private readonly env: Env,
    private readonly outbox: Outbox,
    private readonly decoder: Decoder,
    private readonly porter: Porter,
  ) {}

  /** The first packet of a session to get through comes with an `introduction`. */
  admit(
    port: Port,
    from: string,
    packet: Buffer,
  ): { header: Header; messages: Message[]; introduction?: Introduction } | null {
    const { env, outbox, counters } = this;
    counters.received++;
    if (port.address === null) return null;
    const reading = this.decoder.packet(outbox.keys, packet, from, port.address);
    if (reading === 'forged') {
      this.lastForged = { at: env.now, radio: port.name };
      env.emit({ type: 'unreadable', slot: port.slot });
    }
    if (typeof reading === 'string') return this.refuse(reading);
    const { header, messages } = reading;
    // Two radios on one roof hear each other.
    if (header.node === env.id && header.session === outbox.session) return null;
    if (!messages || header.node === 0) return this.refuse('malformed');

    const known = this.trusted.get(radioKey(header, port.slot));
    if (known?.session !== header.session || known.address !== from) {
      const introduction = this.verify(port, from, header, messages);
      return introduction && { header, messages, introduction };
    }
    if (header.counter <= (header.unicast ? known.unicast : known.multicast)) return this.refuse('replayed');
    if (header.unicast) {
      known.unicast = header.counter;
      outbox.send(port, from, this.reply(port, header, messages));
    } else known.multicast = header.counter;
    return { header, messages };
  }

  forget(slot: number, peer: PeerRadio): void {
    this.trusted.delete(radioKey(peer, slot));
  }

  /** After a new charter: those without a certificate are challenged again. Gives the nodes that no longer belong. */
  review(): Set<number> {
    const expelled = new Set<number>();
    for (const [key, { certificate }] of this.trusted) {
      if (certificate && this.porter.stillAdmits(certificate)) continue;
      this.trusted.delete(key);
      if (certificate) expelled.add(certificate.grant.id);
    }
    for (const handshake of this.handshakes.values()) handshake.challenges = 0;
    return expelled;
  }

  expire(): void {
    for (const [key, { startedAt }] of this.handshakes) {
      if (this.env.now - startedAt > CHALLENGE_LIFE) this.handshakes.delete(key);
    }
  }

  private refuse(why: keyof Gate['counters']): null {
    this.counters[why]++;
    return null;
  }

  /** Handles a packet that cannot be told from a replay, unless it holds the answer to our challenge. */
  private verify(port: Port, address: string, header: Header, messages: Message[]): Introduction | null {
    const handshake = this.handshake(port, header);
    if (!handshake) return null;
    const outgoing = this.reply(port, header, messages);
    const answer = messages.find((item) => item.type === 'reply')?.body;
    if (answer?.nonce !== handshake.nonce) {
      this.outbox.send(port, address, [...outgoing, ...this.challenge(handshake)]);
      return this.refuse('unverified');
    }
    handshake.nonce = null;
    this.outbox.send(port, address, outgoing);
    const { node, slot, session, counter } = header;
    const { nonce, voucher, ...about } = answer;
    const verdict = this.porter.judge({ nonce, challenger: this.env.id, node, slot, session, address }, answer);
    handshake.second = verdict === 'second';
    if (verdict !== 'admitted') {
      // Once more at once, to say why.
      handshake.challenges = Math.max(handshake.challenges, QUICK_CHALLENGES - 1);
      return this.refuse('uncertified');
    }
    handshake.challenges = 0;
    if (node === this.env.id) {
      this.env.emit({ type: 'twin', session });
      return null;
    }
    const certificate = this.porter.isStrict ? voucher?.certificate : undefined;
    this.trusted.set(radioKey(header, port.slot), {
      certificate,
      session,
      address,
      multicast: counter,
      unicast: counter,
    });
    return { ...about, name: certificate?.grant.name ?? about.name, address, session };
  }

  private challenge(handshake: Handshake): Buffer[] {
    const { env } = this;
    const spacing = handshake.challenges < QUICK_CHALLENGES ? SPACING : SLOW_SPACING;
    if (env.now - handshake.challengedAt < spacing) return [];
    const half = (): string => env.randomBits(32).toString(16).padStart(8, '0');
    handshake.nonce ??= half() + half();
    handshake.challengedAt = env.now;
    handshake.challenges++;
    return [message('challenge', { nonce: handshake.nonce, certify: this.porter.isStrict, second: handshake.second })];
  }

  private reply(port: Port, header: Header, messages: Message[]): Buffer[] {
    const { now, routing, id: node } = this.env;
    const challenge = header.unicast ? messages.find((item) => item.type === 'challenge') : undefined;
    const handshake = challenge && this.handshake(port, header);
    if (!handshake || now - handshake.repliedAt < SPACING / 2) return [];
    handshake.repliedAt = now;
    const { nonce, certify, second } = challenge.body;
    if (second) this.porter.calledSecond();
    const { slot, mac, address } = port;
    const encounter = { nonce, challenger: header.node, node, slot, session: this.outbox.session, address: address! };
    const about = { mac, routing: routing.family, name: this.porter.name, capabilities: OWN_CAPABILITIES };
    return [message('reply', { nonce, ...about, voucher: certify ? this.porter.vouch(encounter) : null })];
  }

  private handshake(port: Port, header: Header): Handshake | null {
    const key = radioKey(header, port.slot);
    if (!this.handshakes.has(key) && this.handshakes.size < MAX_CHALLENGES) {
      const startedAt = this.env.now;
      this.handshakes.set(key, {
        nonce: null,
        startedAt,
        challenges: 0,
        challengedAt: -Infinity,
        repliedAt: -Infinity,
      });
    }
    return this.handshakes.get(key) ?? this.refuse('overLimit');
  }
}
