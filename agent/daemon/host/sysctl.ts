import { readFileSync, writeFileSync } from 'node:fs';
import { messageOf } from '../../../text/input-error.js';

const ROOT = '/proc/sys/net';
/** They are a second apart, so this is about as patient as OSPF is on a watched link. */
const NEIGHBOUR_CHECKS = 30;

/** Writes only a value that differs, so a system that is set up already may keep /proc/sys read-only. */
function setSysctl(path: string, value: number): void {
  try {
    if (readSysctl(path) !== value) writeFileSync(`${ROOT}/${path}`, String(value));
  } catch (error) {
    const name = `net.${path.replaceAll('/', '.')}`;
    throw new Error(`cannot set ${name} to ${value} (${messageOf(error)}); set it in /etc/sysctl.d`);
  }
}

function readSysctl(path: string): number {
  return Number(readFileSync(`${ROOT}/${path}`, 'utf8'));
}

export function enableForwarding(): void {
  setSysctl('ipv4/ip_forward', 1);
  // The kernel sends redirects if either this or the interface's own setting is on.
  setSysctl('ipv4/conf/all/send_redirects', 0);
}

/** Whether no interface can turn the check of a packet's source off. */
export function checksEveryReversePath(): boolean {
  return readSysctl('ipv4/conf/all/rp_filter') > 0;
}

export function loosenReversePath(name: string): void {
  const strictness = Math.max(...['all', name].map((each) => readSysctl(`ipv4/conf/${each}/rp_filter`)));
  if (strictness === 1) setSysctl(`ipv4/conf/${name}/rp_filter`, 2);
}

/** Runs `listen` while an interface takes packets from sources that it has no route to, as far as `all` allows. */
export async function withoutReversePathCheck<T>(name: string, listen: () => Promise<T>): Promise<T> {
  const path = `ipv4/conf/${name}/rp_filter`;
  const before = readSysctl(path);
  setSysctl(path, 0);
  return listen().finally(() => setSysctl(path, before));
}

/** Goes on past a setting that fails, and then throws the first failure. */
export function prepareMeshInterface(name: string): void {
  const settings: Record<string, number> = {
    // The link-local address must be usable the moment a radio joins; the agent finds duplicate cards itself.
    [`ipv6/conf/${name}/accept_dad`]: 0,
    // Anyone in range can send a router advertisement.
    [`ipv6/conf/${name}/accept_ra`]: 0,
    [`ipv6/conf/${name}/disable_ipv6`]: 0,
    [`ipv4/conf/${name}/forwarding`]: 1,
    // Two radios of one cell may not hear each other, so a short cut between them can lead nowhere.
    [`ipv4/conf/${name}/send_redirects`]: 0,
    [`ipv4/conf/${name}/accept_redirects`]: 0,
    // Replies may come by another path. The higher of this and `all` counts, and 2 is the loose check.
    [`ipv4/conf/${name}/rp_filter`]: checksEveryReversePath() ? 2 : 0,
    // Two radios of one node may be in one cell, and each must answer only for its own address.
    [`ipv4/conf/${name}/arp_ignore`]: 1,
    [`ipv4/conf/${name}/arp_announce`]: 2,
    // The kernel would stop forwarding to a neighbour after three unanswered checks, which a full link causes.
    [`ipv4/neigh/${name}/mcast_resolicit`]: NEIGHBOUR_CHECKS,
    [`ipv6/neigh/${name}/mcast_resolicit`]: NEIGHBOUR_CHECKS,
  };
  const failures = Object.entries(settings).flatMap(([path, value]) => {
    try {
      setSysctl(path, value);
      return [];
    } catch (error) {
      return [error];
    }
  });
  if (failures.length > 0) throw failures[0];
}
