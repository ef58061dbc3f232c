// What NetJSON and GeoJSON both leave to the producer. These names are a promise.
import type { LinkView } from '../../agent/topology/snapshot.js';
import type { Node } from '../model/internet.js';

/** Of the fields that Rooftop adds to other people's formats. */
export const PROPERTIES_VERSION = 1;

export function nodeProperties(node: Node): Record<string, unknown> {
  const { name, online, gateway, role, description, address, lan, hops } = node;
  const internet = { internet: node.internet.online, cause: node.internet.cause?.message ?? null };
  return { name, online, gateway, role, description, address, lan, hops, ...internet };
}

export function linkProperties(link: LinkView): Record<string, unknown> {
  const { a, b, cell, channel, width = null, role, state, signal, delivery, rate } = link;
  const radios = { source_radio: a.radio, target_radio: b.radio };
  const tunnel = link.tunnel && { tunnel: true, round_trip: link.tunnel.roundTrip };
  return { ...radios, cell, channel, width, role, state, signal, delivery, rate, ...tunnel };
}
