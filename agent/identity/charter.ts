// A charter is the operator's word on who belongs: "RTC" 0x01, the terms below, and a signature of both.
import { sha256Of } from '../../text/sha256.js';
import { decode, encode, hex, list, nullable, struct, text, u8, varint } from '../protocol/wire/codec.js';
import { MAX_NODES } from '../topology/records.js';
import { FINGERPRINT_BYTES, fingerprintOf, type Certificate } from './certificate.js';
import { isSigned, tagOf, type Signer } from './keys.js';
import { compareChains, isUnbroken, successionCodec, type Handover } from './succession.js';

/** Every node by its fingerprint, and several hundred revocations. */
export const MAX_CHARTER_BYTES = 65_536;

const HEADER = Buffer.from('RTC\x01', 'latin1');
const SIGNATURE_BYTES = 64;

export interface Terms {
  serial: number;
  keys: Handover[];
  /** The SHA-256 of the shared secret; null while that is still the key in the configs. */
  secret: string | null;
  /** Nodes that belong whoever signed their grants, and with these rights instead. */
  members: { fingerprint: string; rights: number }[];
  /** Shuts out the grants of that name from before that serial. One that is lifted stays, with 0. */
  revoked: { name: string; before: number }[];
}

const termsCodec = struct<Terms>({
  serial: varint,
  keys: successionCodec,
  secret: nullable(hex(32)),
  members: list(struct({ fingerprint: hex(FINGERPRINT_BYTES), rights: u8 }), MAX_NODES),
  revoked: list(struct({ name: text(63), before: varint }), MAX_NODES),
});

export class Charter {
  readonly tag: number;
  private readonly rights: Map<string, number>;
  private readonly revoked: Map<string, number>;

  private constructor(
    readonly document: Buffer,
    readonly terms: Terms,
  ) {
    this.tag = tagOf(document);
    this.rights = new Map(terms.members.map(({ fingerprint, rights }) => [fingerprint, rights]));
    this.revoked = new Map(terms.revoked.map(({ name, before }) => [name, before]));
  }

  static sign(terms: Terms, domain: string, operator: Signer): Charter {
    const bytes = Buffer.concat([HEADER, encode(termsCodec, terms)]);
    const signature = operator.sign({ purpose: 'charter', domain, bytes });
    return new Charter(Buffer.concat([bytes, Buffer.from(signature, 'hex')]), terms);
  }

  /** Null unless it is whole, and signed by the last of its own keys. Whose those are is for `descendsFrom`. */
  static open(document: Buffer, domain: string): Charter | null {
    if (document.length > MAX_CHARTER_BYTES || !HEADER.equals(document.subarray(0, HEADER.length))) return null;
    const bytes = document.subarray(0, -SIGNATURE_BYTES);
    const signature = document.subarray(-SIGNATURE_BYTES);
    const terms = decode(termsCodec, bytes, HEADER.length);
    const operator = terms?.keys.at(-1)?.operator;
    if (!terms || !operator) return null;
    const signed = isSigned({ purpose: 'charter', domain, bytes }, operator, signature.toString('hex'));
    return signed && isUnbroken(terms.keys, domain) ? new Charter(Buffer.from(document), terms) : null;
  }

  get operatorKey(): string {
    return this.terms.keys.at(-1)!.operator;
  }

  descendsFrom(operatorKey: string): boolean {
    return this.terms.keys.some(({ operator }) => operator === operatorKey);
  }

  /** Two orders may have the same serial, and all nodes must settle on the same one. */
  replaces({ terms, document }: Charter): boolean {
    const byKeys = compareChains(this.terms.keys, terms.keys);
    return (byKeys || this.terms.serial - terms.serial || this.document.compare(document)) > 0;
  }

  /** A grant cannot be later than the charter that lists it, whatever a stolen key wrote in it. */
  revokes(certificate: Certificate): boolean {
    const { name, since } = certificate.grant;
    const before = this.revoked.get(name) ?? 0;
    return before > 0 && (since < before || (since > this.terms.serial && this.rights.has(fingerprintOf(certificate))));
  }

  /** Whether it has a word on that name, if only that its revocation is lifted. */
  mentions(name: string): boolean {
    return this.revoked.has(name);
  }

  rightsOf(fingerprint: string): number | undefined {
    return this.rights.get(fingerprint);
  }

  namesSecret(secret: Uint8Array | null): boolean {
    return this.terms.secret === (secret && sha256Of(secret));
  }
}

const ORDER_HEADER = Buffer.from('RTO\x01', 'latin1');

/** What the operator hands to one node: a charter and, if that names a new secret, the secret in an envelope. */
export function formatOrder(charter: Charter, envelope: Buffer | null): Buffer {
  return Buffer.concat([ORDER_HEADER, Buffer.of(envelope?.length ?? 0), envelope ?? Buffer.of(), charter.document]);
}

/** Null for a document of another kind. */
export function parseOrder(order: Buffer): { document: Buffer; envelope: Buffer } | null {
  if (!ORDER_HEADER.equals(order.subarray(0, ORDER_HEADER.length))) return null;
  const start = ORDER_HEADER.length + 1;
  const end = start + (order[start - 1] ?? 0);
  return { envelope: order.subarray(start, end), document: order.subarray(end) };
}
