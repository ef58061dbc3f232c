// The words that pictures and pages share, so that a thing reads the same in each.
import type { LinkView, NodeView, RadioView } from '../../agent/topology/snapshot.js';
import { isCutOff, isHouse } from './internet.js';
import type { Medium } from './link-style.js';
import type { Mesh } from './mesh.js';
import { shorten } from './text.js';

export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`;
}

/** Leaves out the parts that are not known. */
export function phrase(...parts: (string | null | undefined | false)[]): string {
  return parts.filter(Boolean).join(' · ');
}

export function channelText({ channel, width = 20, tunnel }: Medium): string {
  if (tunnel) return 'tunnel';
  return channel === null ? 'wire' : `ch ${channel}${width > 20 ? `/${width}` : ''}`;
}

/** Such as "7 dBm · RTS"; empty for a wire, or a node that does not say. */
export function powerText({ power, rts }: RadioView): string {
  return phrase(power != null && `${power} dBm`, rts && 'RTS');
}

export function signalText(signal: number | null): string | null {
  return signal === null ? null : `${Math.round(signal)} dBm`.replace('-', '−');
}

/** A radio link's signal, or a tunnel's round trip. */
export function strengthText({ signal, tunnel }: LinkView): string | null {
  return tunnel ? `${tunnel.roundTrip} ms` : signalText(signal);
}

export function radioUse(radio: RadioView): string {
  if (radio.checking) return 'radar check';
  if (radio.state !== 'planned') return radio.state;
  return channelText(radio);
}

export function nodeMark(node: NodeView): string | null {
  if (!node.online) return node.gateway ? 'lost gateway' : 'lost';
  if (node.gateway) return node.upstream ? 'gateway' : 'gateway, no upstream';
  return isCutOff(node) ? 'no Internet' : null;
}

/** Why a node has no Internet, unless its mark says it all. */
export function causeText({ id, internet }: NodeView): string | null {
  const cause = internet?.cause;
  return !cause || (cause.code === 'node-down' && cause.node === id) ? null : cause.message;
}

/** What stands beside a link in a picture: its cell, and then its channel and state. `farName` helps trace a backup. */
export function linkCaption(link: LinkView, farName?: string): [string, string] {
  const role = farName === undefined ? link.role : `${link.role} to ${shorten(farName, 16)}`;
  return [
    phrase(link.cell ?? 'no cell', link.role !== 'uplink' && role),
    phrase(channelText(link), link.state, strengthText(link)),
  ];
}

export function linkTitle(mesh: Mesh, { a, b }: LinkView): string {
  return `${mesh.nameOf(a.node)}/${a.radio} – ${mesh.nameOf(b.node)}/${b.radio}`;
}

export function meshTitle(domain: string): string {
  return domain === 'default' ? 'Rooftop mesh' : `Rooftop mesh: ${domain}`;
}

export function meshSummary(mesh: Mesh): string {
  const lost = mesh.nodes.filter((node) => !node.online).length;
  const offline = mesh.nodes.filter((node) => isHouse(node) && !node.internet.online).length;
  return phrase(
    count(mesh.nodes.length, 'node') + (lost > 0 ? ` (${lost} lost)` : ''),
    offline > 0 && `${count(offline, 'house')} without Internet`,
    count(mesh.links.length, 'link'),
    `seen from ${mesh.nameOf(mesh.snapshot.self)}`,
  );
}
