import { resolve } from 'node:path';
import { parseLocation } from '../../text/coordinates.js';
import { parseBoolean, parseChoice, parseLabel, parseName, parseNumber, splitList } from '../../text/values.js';
import { IDENTITY_KEYS } from './identity.js';
import {
  parseBand,
  parseChannel,
  parseChannels,
  parseCountry,
  parseGain,
  parseLicence,
  parsePlacement,
  parseWidth,
} from './radio-values.js';
import { SSH_KEYS } from './ssh.js';
import { TUNNEL_KEYS } from './tunnels.js';
import { UPDATE_KEYS } from './updates.js';
import {
  parseAddress,
  parseDomainCode,
  parseInterfaceName,
  parseKey,
  parseLinks,
  parsePool,
  parseServiceAddress,
  parseSpeed,
  parseTiles,
} from './values.js';
import { WIFI_KEYS } from './wifi.js';

/** `folder` is what a relative path starts from. */
export type Parser<T = unknown> = (text: string, folder: string) => T;

function oneOf<const T extends string>(...choices: T[]): Parser<T> {
  return (text) => parseChoice(text, choices);
}

const path: Parser<string> = (text, folder) => resolve(folder, parseLabel(text, 1024));
const port: Parser<number> = (text) => parseNumber(text, { min: 1, max: 65535, whole: true });

/** A file becomes an absolute path. Built-in modules and npm packages have names in lower case. */
const moduleName: Parser<{ name: string; from: string }> = (text, folder) => {
  const isFile = /^\.{0,2}\/|^[^@].*\.[cm]?[jt]s$/.test(text);
  return { name: isFile ? path(text, folder) : parseLabel(text, 214).toLowerCase(), from: folder };
};

/** What a domain may have of its own. */
const NETWORK = {
  key: parseKey,
  key_file: path,
  second_key: parseKey,
  link_key: parseKey,
  operator_key: parseKey,
  // An ESSID has 32 bytes, and the domain's tag and the cell's number take 11.
  prefix: (text: string) => parseLabel(text, 21),
  channels: parseChannels,
  pool: parsePool,
  port,
  encryption: oneOf('none', 'sae'),
};

/** Every key of every section, with the function that reads its value. */
export const KEYS = {
  node: {
    name: parseName,
    gateway: parseBoolean,
    planner: parseBoolean,
    role: (text: string) => parseLabel(text, 63),
    description: (text: string) => parseLabel(text, 255),
    location: parseLocation,
    placement: parsePlacement,
    gain: parseGain,
    state_dir: path,
    run_dir: path,
    site_file: path,
    domain: parseDomainCode,
    channels: parseChannels,
  },
  mesh: { ...NETWORK, country: parseCountry, licence: parseLicence, domain: parseDomainCode },
  identity: IDENTITY_KEYS,
  domain: { ...NETWORK, aliases: (text: string) => splitList(text).map(parseDomainCode) },
  interface: {
    type: oneOf('radio', 'wired', 'lan', 'access', 'ignore'),
    driver: oneOf('auto', 'nl80211', 'wext'),
    mode: oneOf('auto', 'mesh', 'adhoc'),
    band: parseBand,
    channel: parseChannel,
    // The longest wait for an acknowledgement that 802.11 can be told is for about 114 km.
    distance: (text: string) => parseNumber(text, { min: 1, max: 114_000, units: { m: 1, km: 1000 } }),
    gain: parseGain,
    power: (text: string) => parseNumber(text, { min: 0, max: 36, whole: true, units: { dbm: 1 } }),
    width: parseWidth,
    rts: parseBoolean,
    serves: oneOf('both', 'house', 'public'),
    placement: parsePlacement,
  },
  modules: { links: moduleName, channels: moduleName, addresses: moduleName, routing: moduleName },
  overrides: { prefer: parseLinks, block: parseLinks },
  lan: { dhcp: parseBoolean, dns: parseBoolean },
  gateway: {
    nat: parseBoolean,
    upstream: parseInterfaceName,
    probe: (text: string) => parseAddress(text, [4]),
    speed: parseSpeed,
    backup: parseBoolean,
  },
  firewall: {
    policy: oneOf('open', 'closed'),
    dashboard: (text: string) => splitList(text).map((address) => parseAddress(address, [4])),
  },
  service: {
    address: parseServiceAddress,
    port: (text: string) => splitList(text).map((each) => port(each, '')),
    protocol: oneOf('tcp', 'udp'),
  },
  tunnels: TUNNEL_KEYS,
  wifi: WIFI_KEYS,
  web: {
    enabled: parseBoolean,
    port,
    listen: (text: string) => splitList(text).map((address) => parseAddress(address, [4, 6])),
    tiles: parseTiles,
    respondd: parseBoolean,
    installer: parseBoolean,
    setup_wifi: parseBoolean,
  },
  updates: UPDATE_KEYS,
  ssh: SSH_KEYS,
  log: { level: oneOf('error', 'warn', 'info', 'debug'), format: oneOf('text', 'json') },
} satisfies Record<string, Record<string, Parser>>;

export type SectionKind = keyof typeof KEYS;

export type Values<Kind extends SectionKind> = {
  [Key in keyof (typeof KEYS)[Kind]]?: (typeof KEYS)[Kind][Key] extends Parser<infer Value> ? Value : never;
};

/** Sections that the site, a domain and a node may each have. */
export const SHARED_SECTIONS: SectionKind[] = [
  'modules',
  'overrides',
  'lan',
  'gateway',
  'firewall',
  'web',
  'updates',
  'ssh',
  'log',
];
