import { domainToASCII } from 'node:url';
import { hostOf } from '../../../modules/ipv4.js';
import { PAGE_NAME } from '../../../text/page-name.js';
import type { FleetNode } from '../../topology/fleet.js';

export const ZONE = 'internal';
const LONGEST_LABEL = 63;
const LABEL = /^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?$/;

export type Named = Pick<FleetNode, 'id' | 'name' | 'online' | 'lan'>;

/** The address of each name in the zone. Every node works out the same ones, whatever the order of `nodes`. */
export function nodeNames(nodes: Named[]): Map<string, string> {
  const ranked = nodes
    .flatMap((node) => (node.lan ? { ...node, address: hostOf(node.lan), label: plainLabel(node.name) } : []))
    .sort(
      (a, b) =>
        Number(b.online) - Number(a.online) ||
        Number(b.label === b.name) - Number(a.label === a.name) ||
        (a.id < b.id ? -1 : 1),
    );
  const names = new Map<string, string>();
  const claim = (label: string, address: string): void => {
    const name = `${label}.${ZONE}`;
    if (LABEL.test(label) && name !== PAGE_NAME && !names.has(name)) names.set(name, address);
  };
  // A lost node's subnet may have gone to another, which must not be taken for it.
  const inUse = new Set(ranked.flatMap(({ online, address }) => (online ? address : [])));
  const named = ranked.filter(({ online, address }) => online || !inUse.has(address));
  const ids = new Set(nodes.map(({ id }) => id));
  for (const { name, label, address } of named) {
    if (!ids.has(label)) claim(label, address);
    if (/\P{ASCII}/u.test(name)) claim(domainToASCII(dashed(name, /[^\p{L}\p{M}\p{N}]+/gu)), address);
  }
  // dnsmasq answers a reverse query with the first name of an address, so these come last.
  for (const { id, address } of named) claim(id, address);
  return names;
}

function plainLabel(name: string): string {
  const bare = name.normalize('NFKD').replace(/[\p{M}'’]/gu, '');
  return dashed(bare.slice(0, LONGEST_LABEL), /[^\p{L}\p{N}-]+/gu);
}

function dashed(name: string, gaps: RegExp): string {
  return name
    .toLowerCase()
    .replace(gaps, '-')
    .replace(/^-+|-+$/g, '');
}
