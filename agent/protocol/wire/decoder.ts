import type { Content } from '../../topology/database.js';
import { contentOf } from './content.js';
import { messagesOf, type Message } from './messages.js';
import type { PacketKey } from './packet-key.js';
import { open, type Header, type Rejection } from './packet.js';

export type Reading = { header: Header; messages: Message[] | null } | Rejection;

/** Turns bytes into what they say. The result depends on the arguments alone. */
export interface Decoder {
  packet(keys: PacketKey[], packet: Buffer, from: string, ownAddress: string): Reading;
  /** `hash` is what the sender claims, and no more than a hint. */
  record(kind: number, bytes: Buffer, hash?: number): Content | null;
  /** Runs the check of a signature. `facts` are all that its result depends on, with `subject`. */
  check(subject: object, facts: (string | number)[], verify: () => boolean): boolean;
}

export const plainDecoder: Decoder = {
  packet(keys, packet, from, ownAddress) {
    const header = open(keys, packet, from, ownAddress);
    return typeof header === 'string' ? header : { header, messages: messagesOf(packet) };
  },
  record: contentOf,
  check: (_subject, _facts, verify) => verify(),
};
