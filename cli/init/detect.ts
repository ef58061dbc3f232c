import { existsSync, readFileSync, readdirSync, readlinkSync } from 'node:fs';
import { isWireless } from '../../agent/daemon/interfaces/ethernet.js';
import { isCompanion } from '../../netlink-binding/nl80211/companion.js';

/** What the box can tell about itself, without root. */
export interface Box {
  radios: string[];
  /** Ethernet sockets. */
  ports: string[];
  /** The interface of the default route. */
  upstream: string | null;
  /** A guess from the time zone: good enough to offer, not to transmit by. */
  country: string | null;
}

const NET = '/sys/class/net';

export function detectBox(): Box {
  const names = attempt(() => readdirSync(NET).sort()) ?? [];
  const radios = names.filter((name) => isWireless(name) && !isCompanion(name));
  const routes = attempt(() => readFileSync('/proc/net/route', 'utf8')) ?? '';
  return {
    radios,
    ports: names.filter((name) => existsSync(`${NET}/${name}/device`) && !isWireless(name)),
    upstream: /^(\S+)\t0{8}(?:\t\S+){5}\t0{8}\t/m.exec(routes)?.[1] ?? null,
    country: attempt(countryOfTimeZone),
  };
}

function countryOfTimeZone(): string | null {
  const zone = readlinkSync('/etc/localtime').split('zoneinfo/')[1];
  const rows = readFileSync('/usr/share/zoneinfo/zone.tab', 'utf8').split('\n');
  return rows.find((row) => zone && row.split('\t')[2] === zone)?.slice(0, 2) ?? null;
}

function attempt<T>(read: () => T): T | null {
  try {
    return read();
  } catch {
    return null;
  }
}
