import { InputError } from '../../text/input-error.js';
import { readAt } from '../../text/place.js';
import { parseChannel } from '../config/radio-values.js';
import { checkMbits } from './limits.js';
import { publicWifi } from './public-wifi/validate.js';
import { partsOf, sshKey } from './ssh-keys.js';
import type { Limit, NetworkSettings, SettingsValues } from './types.js';

const MAX_SERIAL = 2 ** 32 - 1;
/** No more than a resolver tries in practice. */
const MAX_DNS_SERVERS = 4;
/** A node name of 63 bytes, a slash and an interface name of 15. */
const MAX_END_BYTES = 79;

/** What a network runs with until its operator says otherwise. */
export function emptySettings(): SettingsValues {
  return { channels: [], pins: [], prefer: [], block: [], dns: [], lanLimit: null };
}

/** Keeps the fields that this version knows, and throws an InputError that names the first wrong one. */
export function validateSettings(fields: Record<string, unknown>): NetworkSettings {
  const { serial } = fields;
  if (typeof serial !== 'number' || !Number.isInteger(serial) || serial < 1 || serial > MAX_SERIAL) {
    throw new InputError(`The serial must be a whole number from 1 to ${MAX_SERIAL}.`);
  }
  const dns = [...new Set(list(fields.dns, 'dns').map(dnsServer))];
  if (dns.length > MAX_DNS_SERVERS) throw new InputError(`Give at most ${MAX_DNS_SERVERS} DNS servers.`);
  return {
    serial,
    channels: [...new Set(list(fields.channels, 'channels').map(channel))].sort((a, b) => a - b),
    pins: list(fields.pins, 'pins').map(pin),
    prefer: list(fields.prefer, 'prefer').map(link),
    block: list(fields.block, 'block').map(link),
    dns,
    ...limits(fields),
    ...sshKeys(fields.sshKeys),
    ...publicWifi(fields.publicWifi),
  };
}

/** A key that is given again takes its later name. */
function sshKeys(value: unknown): Pick<NetworkSettings, 'sshKeys'> {
  const keys = list(value, 'sshKeys').map(sshKey);
  return keys.length > 0 ? { sshKeys: [...new Map(keys.map((key) => [partsOf(key).base64, key])).values()] } : {};
}

/** What says nothing is left out, so that settings which an earlier release could make are written as it would. */
function limits(fields: Record<string, unknown>): Pick<NetworkSettings, 'lanLimit' | 'lanLimitUp' | 'houseLimits'> {
  const down = lanLimit(fields.lanLimit ?? null);
  const up = fields.lanLimitUp === undefined ? down : lanLimit(fields.lanLimitUp);
  const houseLimits = list(fields.houseLimits, 'houseLimits').map(houseLimit);
  const twice = houseLimits.find(({ node }, index) => houseLimits.findIndex((other) => other.node === node) < index);
  if (twice) throw new InputError(`${JSON.stringify(twice.node)} has two limits. Remove one.`);
  return { lanLimit: down, ...(up !== down && { lanLimitUp: up }), ...(houseLimits.length > 0 && { houseLimits }) };
}

function houseLimit(value: unknown): { node: string } & Limit {
  const { node, down = null, up = null } = (value ?? {}) as Record<string, unknown>;
  if (typeof node !== 'string' || node === '' || node.includes('/') || Buffer.byteLength(node) > MAX_END_BYTES) {
    throw new InputError(`${JSON.stringify(node)} does not name a house. Give the name of its node.`);
  }
  return { node: node.normalize('NFC'), down: lanLimit(down), up: lanLimit(up) };
}

function list(value: unknown, name: string): unknown[] {
  if (value === undefined) return [];
  if (!Array.isArray(value)) throw new InputError(`"${name}" must be a list.`);
  return value;
}

function channel(value: unknown): number {
  return readAt('Channels', () => parseChannel(typeof value === 'object' ? JSON.stringify(value) : String(value)));
}

function end(value: unknown): string {
  if (typeof value === 'string' && value !== '' && Buffer.byteLength(value) <= MAX_END_BYTES) return value;
  throw new InputError(`${JSON.stringify(value)} does not name a node or a radio. Write NODE or NODE/RADIO.`);
}

function pin(value: unknown): NetworkSettings['pins'][number] {
  const fields = (value ?? {}) as Record<string, unknown>;
  const radio = end(fields.radio);
  if (!/.\/./s.test(radio)) throw new InputError(`A pin names a radio, as in ${radio}/wlan0, not only "${radio}".`);
  return { radio, channel: channel(fields.channel) };
}

function link(value: unknown): [string, string] {
  if (!Array.isArray(value) || value.length !== 2) throw new InputError('A link has exactly two ends.');
  if (value[0] === value[1]) throw new InputError(`A link needs two different ends, not "${value[0]}" twice.`);
  return [end(value[0]), end(value[1])];
}

function dnsServer(value: unknown): string {
  if (typeof value === 'string' && /^(0|[1-9]\d{0,2})(\.(0|[1-9]\d{0,2})){3}$/.test(value)) {
    const octets = value.split('.').map(Number);
    if (octets.every((octet) => octet <= 255) && octets[0] > 0 && octets[0] < 224) return value;
  }
  throw new InputError(`${JSON.stringify(value)} cannot be a DNS server. Give an IPv4 address, such as 192.0.2.53.`);
}

function lanLimit(value: unknown): number | null {
  return checkMbits(value, 'LAN limit');
}
