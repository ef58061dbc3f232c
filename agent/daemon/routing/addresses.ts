import { formatAddress, hostOf, networkOf, parseCidr, subnetsOverlap } from '../../../modules/ipv4.js';
import type { NodeNetwork } from '../../protocol/io.js';
import { tryEach } from '../host/chore.js';
import type { Host } from '../host/host.js';
import { readRunFile, writeRunFile } from '../host/run-file.js';

const FILE = 'addresses.json';
/** RFC 7600 sets it aside for a router that has no IPv4 address to use. */
const DUMMY_ADDRESS = '192.0.0.8/32';

/** Marks the route that the kernel makes for an address's subnet. */
export const KERNEL_PROTOCOL = 2;

export interface WantedAddress {
  name: string;
  cidr: string;
}

/** An interface's index outlasts a change of its name. */
interface Claim {
  index: number;
  cidr: string;
}

export function addressesOf({ routerId, lan, interfaces }: NodeNetwork): WantedAddress[] {
  return [
    { name: 'lo', cidr: `${routerId}/32` },
    // A node with no LAN port still answers at its LAN address, where the dashboard looks for it.
    { name: lan.interface ?? 'lo', cidr: lan.address },
    ...interfaces.map(({ name, address }) => ({ name, cidr: address })),
  ];
}

/** Even a loose `rp_filter` is strict on an interface with no address, and would drop what fallback routes bring. */
export function dummyAddresses({ interfaces }: NodeNetwork, meshInterfaces: string[]): WantedAddress[] {
  const unplanned = meshInterfaces.filter((name) => !interfaces.some((each) => each.name === name));
  return unplanned.map((name) => ({ name, cidr: DUMMY_ADDRESS }));
}

/**
 * Keeps this node's IPv4 addresses as planned, and never removes one that it did not want before. Its claims are
 * listed in `run_dir`, which like the addresses outlasts the agent but not a reboot.
 */
export class Addresses {
  private claims: Claim[];

  constructor(private readonly host: Host) {
    this.claims = readClaims(host);
  }

  /** Before there is a plan: removes only what is left from another pool, as after a change of domain. */
  async leaveOtherPools(): Promise<void> {
    const pool = parseCidr(this.host.config.mesh.pool);
    const kept = this.claims.filter(({ cidr }) => cidr === DUMMY_ADDRESS || subnetsOverlap(parseCidr(cidr), pool));
    if (kept.length === this.claims.length) return;
    const links = await this.host.kernel.interfaces();
    const named = kept.flatMap(({ index, cidr }) =>
      links.flatMap((link) => (link.index === index ? { name: link.name, cidr } : [])),
    );
    await this.reconcile(named, () => {});
  }

  /** Calls `onChange` for each address that it has to add or remove. */
  async reconcile(wanted: WantedAddress[], onChange: () => void): Promise<void> {
    const { kernel, log } = this.host;
    const indexes = new Map((await kernel.interfaces()).map(({ name, index }) => [name, index]));
    const locate = (list: WantedAddress[]): (WantedAddress & Claim)[] =>
      list.flatMap((each) => (indexes.has(each.name) ? [{ ...each, index: indexes.get(each.name)! }] : []));
    const held = locate((await kernel.addresses()).map(({ interface: name, cidr }) => ({ name, cidr })));
    const target = locate(wanted);
    const stale = held.filter((each) => has(this.claims, each) && !has(target, each));
    const missing = target.filter((each) => !has(held, each));

    // Claiming comes first, so that a crash at any point leaves nothing unlisted.
    this.claim([...target, ...stale]);
    // Removal comes before adding, since the kernel takes a subnet's later addresses away with its first.
    await tryEach([...stale, ...missing], async (each) => {
      const { name, cidr } = each;
      if (stale.includes(each)) await kernel.deleteAddress(name, cidr);
      else await kernel.addAddress(name, cidr, { broadcast: name === 'lo' ? undefined : broadcastOf(cidr) });
      log('debug', `${name}: ${stale.includes(each) ? 'removed' : 'added'} ${cidr}`);
      onChange();
    });
    this.claim(target);
    await this.restoreSubnets(target, onChange);
  }

  /** The kernel makes a subnet's route only when the address is added, or its interface comes up. */
  private async restoreSubnets(addresses: WantedAddress[], onChange: () => void): Promise<void> {
    const { kernel, log } = this.host;
    const routes = await kernel.routes();
    const links = await kernel.interfaces();
    await tryEach(addresses, async ({ name, cidr }) => {
      const destination = networkOf(cidr);
      const { flags } = links.find((link) => link.name === name) ?? {};
      if (!flags?.up || flags.loopback || parseCidr(cidr).size === 1) return;
      if (routes.some((route) => route.destination === destination && route.protocol === KERNEL_PROTOCOL)) return;
      await kernel.addRoute({ destination, interface: name, source: hostOf(cidr), protocol: KERNEL_PROTOCOL });
      log('warn', `${name}: something deleted the route to ${destination}, so it was put back`);
      onChange();
    });
  }

  private claim(list: Claim[]): void {
    const claims = list.map(({ index, cidr }) => ({ index, cidr }));
    if (claims.length === this.claims.length && claims.every((each) => has(this.claims, each))) return;
    this.claims = claims;
    writeRunFile(this.host, FILE, { claims });
  }
}

function has(list: Claim[], { index, cidr }: Claim): boolean {
  return list.some((each) => each.index === index && each.cidr === cidr);
}

function broadcastOf(cidr: string): string | undefined {
  const { first, size } = parseCidr(cidr);
  return size > 2 ? formatAddress(first + size - 1) : undefined;
}

function readClaims(host: Host): Claim[] {
  try {
    const { claims = [] } = readRunFile<{ claims: Claim[] }>(host, FILE);
    for (const { cidr } of claims) parseCidr(cidr);
    return claims;
  } catch {
    return [];
  }
}
