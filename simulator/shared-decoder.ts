import { plainDecoder, type Decoder, type Reading } from '../agent/protocol/wire/decoder.js';
import type { Content } from '../agent/topology/database.js';

/**
 * Spares a thousand agents each decoding and verifying the same record, and a crowded cell checking one packet
 * dozens of times. An agent gets out of it only what its own keys would make of the bytes that it holds.
 */
export function sharedDecoder(): Decoder {
  const checks = new WeakMap<object, { facts: (string | number)[]; result: boolean }>();
  const contents = new Map<number, Content>();
  let last: { packet: Buffer; from: string; keys: string; reading: Reading } | undefined;
  const names = new WeakMap<object, string>();
  return {
    packet(keys, packet, from, ownAddress) {
      if (!names.has(keys)) names.set(keys, keys.map((key) => key.digest('', Buffer.alloc(0), 0)).join());
      const name = names.get(keys)!;
      if (last?.packet === packet && last.from === from && last.keys === name) return last.reading;
      const reading = plainDecoder.packet(keys, packet, from, ownAddress);
      if (typeof reading === 'object' && !reading.header.unicast) last = { packet, from, keys: name, reading };
      return reading;
    },
    check(subject, facts, verify) {
      const known = checks.get(subject);
      if (known?.facts.every((fact, at) => fact === facts[at])) return known.result;
      const result = verify();
      checks.set(subject, { facts, result });
      return result;
    },
    record(kind, bytes, hash = -1) {
      const known = contents.get(hash);
      if (known?.kind === kind && known.bytes.equals(bytes)) return known;
      const content = plainDecoder.record(kind, bytes);
      if (content) contents.set(content.hash, content);
      return content;
    },
  };
}
