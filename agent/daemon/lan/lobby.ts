// A lobby address is one that a port has only until a plan gives it a subnet, so that a phone can reach the node's page.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseCidr, subnetsOverlap } from '../../../modules/ipv4.js';
import type { Interface } from '../../../netlink-binding/index.js';
import type { Host } from '../host/host.js';

/** Private ranges that home routers do not use. No pool is wide enough to hold both. */
const RANGES = ['172.27', '10.227'];

/** It follows from the interface alone, so it stays the same from set-up to the first plan, with nothing saved. */
function addressesFor(index: number): string[] {
  return RANGES.map((range) => `${range}.${index % 256}.1/24`);
}

function isInPool(cidr: string, { config }: Host): boolean {
  return subnetsOverlap(parseCidr(cidr), parseCidr(config.mesh.pool));
}

/** A bridge may have taken one over from its port. */
export function isLobbyAddress({ index, kind }: Interface, cidr: string): boolean {
  return addressesFor(kind === 'bridge' ? Number(cidr.split('.')[2]) : index).includes(cidr);
}

/** Gives the address, in CIDR form. */
export async function addLobbyAddress(host: Host, { name, index }: Interface): Promise<string> {
  const address = addressesFor(index).find((cidr) => !isInPool(cidr, host))!;
  await host.kernel.addAddress(name, address);
  return address;
}

/** Null if the port has none. `planned` is its address in the plan, which in a wide pool may look like one. */
export async function lobbyAddressOf(host: Host, port: Interface, planned?: string): Promise<string | null> {
  const held = await host.kernel.addresses(port.name);
  return held.find(({ cidr }) => cidr !== planned && isLobbyAddress(port, cidr))?.cidr ?? null;
}

export async function removeLobbyAddress(host: Host, port: Interface): Promise<void> {
  const address = await lobbyAddressOf(host, port);
  if (address) await host.kernel.deleteAddress(port.name, address);
}

export function leaseFileOf({ config }: Host, name = 'dnsmasq'): string {
  return join(config.node.runDir, `${name}.leases`);
}

/** The addresses that are leased on the LAN; null if that is not known. */
export function readLeases(host: Host): string[] | null {
  try {
    return [...readFileSync(leaseFileOf(host), 'utf8').matchAll(/^\d+ \S+ ([\d.]+) /gm)].map(([, address]) => address);
  } catch {
    return null;
  }
}
