import { existsSync } from 'node:fs';
import type { Interface } from '../../../netlink-binding/index.js';

/** A card's own socket, a socket of a built-in switch, and a container's. */
const KINDS = [null, 'dsa', 'veth'];

export function isWireless(name: string): boolean {
  return ['phy80211', 'wireless'].some((entry) => existsSync(`/sys/class/net/${name}/${entry}`));
}

/** The interfaces that a cable can be plugged into, and that no bridge or bond has taken. */
export function ethernetPorts(links: Interface[]): Interface[] {
  return links.filter(
    ({ name, kind, mac, master, flags }) =>
      KINDS.includes(kind) && mac !== null && master === null && flags.broadcast && !isWireless(name),
  );
}
