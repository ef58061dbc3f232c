import { isIP } from 'node:net';
import { networkOf, parseCidr, subnetsOverlap } from '../../modules/ipv4.js';
import { ValueError, quoted } from '../../text/place.js';
import { parseRate, splitRates } from '../../text/rates.js';
import { parseNumber } from '../../text/values.js';
import type { Speed } from '../topology/snapshot.js';

/** A /20 still has room for a handful of LANs and the links between them. */
const LONGEST_POOL_PREFIX = 20;
const UNROUTABLE = ['0.0.0.0/8', '127.0.0.0/8', '169.254.0.0/16', '224.0.0.0/3'];

/** Its errors never show the text. */
export function parseKey(text: string): Uint8Array {
  const digits = text.replace(/^0x|[\s:]/gi, '');
  if (/^[0-9a-f]{64}$/i.test(digits)) return Buffer.from(digits, 'hex');
  const fault = digits.length === 64 ? 'has a character other than 0-9 and a-f' : `has ${digits.length} characters`;
  throw new ValueError(
    `a key is 64 hex digits, and this ${fault}. Copy it again, or run "rooftop init" for a new one.`,
  );
}

export function parseDomainCode(text: string): string {
  if (/^[a-z0-9][a-z0-9_-]{0,31}$/i.test(text)) return text.toLowerCase();
  throw new ValueError(`${quoted(text)} is not a domain code. Use up to 32 letters, digits, "-" and "_".`);
}

/** A radio is named as its interface is. */
export function parseRadioName(text: string): string {
  if (/^\w[\w.+@-]{0,14}$/.test(text)) return text;
  throw new ValueError(`${quoted(text)} cannot name an interface. Use up to 15 letters and digits, such as wlan0.`);
}

export function parseInterfaceName(text: string): string {
  parseRadioName(text);
  // Case matters to Linux (enP2p1s0, a bridge called LAN), but the names that it gives never begin with a capital.
  const kernelName = /^(eth|wlan|wwan|usb|br|bond|(en|wl)[dops])\d|^(en|wl)x[0-9a-f]{12}/i.test(text);
  return kernelName && /^[A-Z]/.test(text) ? text.toLowerCase() : text;
}

export function parsePool(text: string): string {
  const cidr = text.replace(/\s/g, '');
  const [address, length] = cidr.split('/');
  if (isIP(address) !== 4 || !/^[\d.]+\/([12]?\d|3[0-2])$/.test(cidr)) {
    throw new ValueError(`${quoted(text)} is not an IPv4 subnet. Write one such as 10.0.0.0/8.`);
  }
  const pool = parseCidr(cidr);
  if (pool.length < 8 || pool.length > LONGEST_POOL_PREFIX) {
    throw new ValueError(
      `a /${length} is too ${pool.length < 8 ? 'large' : 'small'}. Use /8 to /${LONGEST_POOL_PREFIX}.`,
    );
  }
  if (pool.host !== pool.first) throw new ValueError(`${cidr} is inside a subnet. Did you mean "${networkOf(cidr)}"?`);
  if (UNROUTABLE.some((special) => subnetsOverlap(pool, parseCidr(special)))) {
    throw new ValueError(`${cidr} cannot be routed. Use private addresses, such as 10.0.0.0/8 or 172.16.0.0/12.`);
  }
  return networkOf(cidr);
}

export function parseAddress(text: string, families: number[]): string {
  if (families.includes(isIP(text))) return text;
  throw new ValueError(
    `${quoted(text)} is not an IPv${families.join(' or IPv')} address. Write one such as 192.0.2.1.`,
  );
}

/** A LAN's subnet is planned, so a host on it is given by its number, as `.5`. */
export function parseServiceAddress(text: string): string | number {
  if (isIP(text) === 4) return text;
  if (/^\.\d+$/.test(text)) return parseNumber(text.slice(1), { min: 2, max: 254, whole: true });
  throw new ValueError(
    `${quoted(text)} is no address. Write .5 for the fifth address of this node's LAN, or one such as 192.168.1.20 beside a gateway.`,
  );
}

/** `50/10` is 50 Mbit/s down and 10 up; one figure stands for both. */
export function parseSpeed(text: string): Speed {
  const [down, up] = splitRates(text, 'speed', '50/10').map((half) => parseRate(half, { min: 0.1, max: 10_000 }));
  return { down, up };
}

export function parseServiceName(text: string): string {
  if (/^[a-z0-9][\w-]{0,31}$/i.test(text)) return text.toLowerCase();
  throw new ValueError(
    `${quoted(text)} cannot name a service. Write up to 32 letters and digits, as in [service.wiki].`,
  );
}

export function parseTiles(text: string): string {
  if (/^https?:\/\/[^\s"<>]+$/i.test(text) && ['{x}', '{y}', '{z}'].every((part) => text.includes(part))) return text;
  throw new ValueError('this is not a tile address. Write one such as https://tiles.example.org/{z}/{x}/{y}.png');
}

/** `shed <-> ridge/wlan1, a <-> b` */
export function parseLinks(text: string): [string, string][] {
  const items = text.split(/[,;]/).filter((item) => item.trim() !== '');
  return items.map((item) => {
    const ends = item.split('<->').map((end) => end.trim().normalize('NFC'));
    if (ends.length !== 2 || !ends.every((end) => /^[^/]+(\/[^/]+)?$/.test(end)) || ends[0] === ends[1]) {
      throw new ValueError(`${quoted(item.trim())} is not a link. Write its two ends as: shed <-> ridge/wlan1`);
    }
    return [ends[0], ends[1]];
  });
}
