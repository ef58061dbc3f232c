// A join code is "rt1" and, in base 32, the fields below as tag, length and value, then a checksum. One that
// holds an invitation begins with "rt2", so that an earlier release asks to be upgraded.
import { createHash } from 'node:crypto';
import { ValueError, readAt } from '../../text/place.js';
import { parseChoice, parseName } from '../../text/values.js';
import { invitationCodec, type Invitation } from '../identity/certificate.js';
import { hexOf } from '../identity/keys.js';
import { decode, encode } from '../protocol/wire/codec.js';
import { MESH_DEFAULTS, namesChannels } from './assemble.js';
import { KEYS } from './keys.js';
import type { Config } from './types.js';

/** A field's tag is its index, so only ever add at the end. */
const FIELDS = [
  'key',
  'domain',
  'country',
  'prefix',
  'pool',
  'port',
  'channels',
  'encryption',
  'second_key',
  'link_key',
  'operator_key',
  'routing',
  'invitation',
] as const;

/** What all nodes of a network must agree on, as a config spells it. Defaults are left out. `invitation` is one node's, in hex. */
export type NetworkValues = Partial<Record<(typeof FIELDS)[number], string>>;

/** A code must never make a node load a file or a package. */
export const BUILT_IN_ROUTING = ['native', 'frr', 'quagga', 'batman-adv'];

/** Crockford's: no letter that looks like a digit. */
const ALPHABET = '0123456789abcdefghjkmnpqrstvwxyz';
const CHECKSUM_BYTES = 4;
export const MAX_CODE_LENGTH = 4096;

export function networkValuesOf(config: Config): NetworkValues {
  const { mesh, modules } = config;
  const hex = (key?: Uint8Array | null): string | undefined => (key ? Buffer.from(key).toString('hex') : undefined);
  const changed = (value: unknown, usual: unknown): string | undefined =>
    String(value) === String(usual) ? undefined : String(value);
  return {
    key: hex(mesh.keys[0]),
    domain: mesh.domain,
    country: mesh.country ?? undefined,
    prefix: changed(mesh.prefix, MESH_DEFAULTS.prefix),
    pool: changed(mesh.pool, MESH_DEFAULTS.pool),
    port: changed(mesh.port, MESH_DEFAULTS.port),
    channels: namesChannels(config) ? String(mesh.channels) : undefined,
    encryption: changed(mesh.encryption, 'none'),
    second_key: hex(mesh.keys[1]),
    link_key: hex(mesh.linkKey),
    operator_key: hex(mesh.operatorKey),
    routing: BUILT_IN_ROUTING.find((name) => name === modules.routing.name),
  };
}

/** The code with which one node joins the network of `config`. */
export function invitationCode(config: Config, invitation: Invitation, operatorKey: Uint8Array): string {
  const [operator_key, hex] = [hexOf(operatorKey), hexOf(encode(invitationCodec, invitation))];
  return encodeJoinCode({ ...networkValuesOf(config), operator_key, invitation: hex });
}

export function parseInvitation(hex: string): Invitation {
  const invitation = decode(invitationCodec, Buffer.from(hex, 'hex'));
  if (!invitation) throw new ValueError('its invitation is damaged. Ask for a new one.');
  parseName(invitation.name);
  return invitation;
}

export function encodeJoinCode(values: NetworkValues): string {
  const body = Buffer.concat(
    FIELDS.flatMap((field, tag) => {
      const bytes = Buffer.from(values[field] ?? '', encodingOf(field));
      return bytes.length === 0 ? [] : [Buffer.of(tag, bytes.length), bytes];
    }),
  );
  const version = values.invitation ? 'rt2' : 'rt1';
  return [version, ...toBase32(Buffer.concat([body, checksum(version, body)])).match(/.{1,6}/g)!].join('-');
}

/** Forgives letter case, spaces, line breaks and look-alike letters. Its errors never show the code. */
export function decodeJoinCode(code: string): NetworkValues {
  return readAt('join code', () => {
    const body = bodyOf(code);
    const values: NetworkValues = {};
    for (let at = 0; at < body.length; at += 2 + body[at + 1]) {
      const field = FIELDS.at(body[at]);
      if (!field) throw new ValueError('it holds a setting of a newer Rooftop. Upgrade this node.');
      const text = body.toString(encodingOf(field), at + 2, at + 2 + body[at + 1]);
      if (field === 'routing') parseChoice(text, BUILT_IN_ROUTING);
      else if (field === 'invitation') parseInvitation(text);
      else KEYS.mesh[field](text, '/');
      values[field] = text;
    }
    if (!values.key || !values.domain) throw new ValueError('it names no network. Ask for a new one.');
    return values;
  });
}

function bodyOf(code: string): Buffer {
  const again = 'Copy all of it again, or ask the operator for a new one.';
  const tidy = code.length > MAX_CODE_LENGTH ? '' : code.trim().toLowerCase();
  if (/^rt([3-9]|\d\d+)-/.test(tidy)) throw new ValueError('it is from a newer Rooftop. Upgrade this node.');
  const [, number, digits] = /^rt([12il])(.*)$/.exec(tidy.replace(/[\s\p{Pd}"'“”]/gu, '')) ?? [];
  if (digits === undefined) throw new ValueError(`this is not one: a code begins with "rt1-" or "rt2-". ${again}`);
  const typed = digits.replace(/[il]/g, '1').replaceAll('o', '0');
  const bits = [...typed].map((digit) => (ALPHABET.indexOf(digit) & 31).toString(2).padStart(5, '0')).join('');
  const bytes = Buffer.from((bits.match(/.{8}/g) ?? []).map((byte) => parseInt(byte, 2)));
  const body = bytes.subarray(0, -CHECKSUM_BYTES);
  if (toBase32(Buffer.concat([body, checksum(number === '2' ? 'rt2' : 'rt1', body)])) !== typed) {
    throw new ValueError(`a character is wrong or missing. ${again}`);
  }
  return body;
}

function encodingOf(field: string): 'hex' | 'utf8' {
  return field.endsWith('key') || field === 'invitation' ? 'hex' : 'utf8';
}

function checksum(version: string, body: Buffer): Buffer {
  return createHash('sha256').update(version).update(body).digest().subarray(0, CHECKSUM_BYTES);
}

function toBase32(bytes: Buffer): string {
  const bits = [...bytes].map((byte) => byte.toString(2).padStart(8, '0')).join('');
  return bits.replace(/.{1,5}/g, (group) => ALPHABET[parseInt(group.padEnd(5, '0'), 2)]);
}
