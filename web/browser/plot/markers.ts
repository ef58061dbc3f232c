// A node's kind shows in its shape, so that it needs no colour. The canvas and the key draw from the same outlines.
import type { NodeView } from '../../../agent/topology/snapshot.js';
import { isCutOff } from '../../model/internet.js';

export type Colour = 'bg' | 'card' | 'ink' | 'soft' | 'accent' | 'warn' | 'bad';

export interface Marker {
  /** SVG path data, about 10 units from the centre to each side. */
  outline: string;
  fill: Colour;
  stroke: Colour;
  size: number;
}

export const MARKERS = {
  node: { outline: 'M0-10L9-2V8H-9V-2Z', fill: 'card', stroke: 'ink', size: 1 },
  gateway: { outline: 'M0-10L10 0 0 10-10 0Z', fill: 'ink', stroke: 'ink', size: 1.25 },
  'no upstream': { outline: 'M0-10L10 0 0 10-10 0Z', fill: 'card', stroke: 'warn', size: 1.25 },
  'no Internet': { outline: 'M0-10L10 8H-10Z', fill: 'bad', stroke: 'bad', size: 1 },
  'gateway, no Internet': { outline: 'M0-10L10 0 0 10-10 0Z', fill: 'card', stroke: 'bad', size: 1.25 },
  lost: { outline: 'M-9-6L-6-9 0-3 6-9 9-6 3 0 9 6 6 9 0 3-6 9-9 6-3 0Z', fill: 'bad', stroke: 'bad', size: 0.9 },
} satisfies Record<string, Marker>;

export function markerOf(node: NodeView): Marker {
  if (!node.online) return MARKERS.lost;
  if (isCutOff(node)) return MARKERS[node.gateway ? 'gateway, no Internet' : 'no Internet'];
  if (node.gateway) return node.upstream ? MARKERS.gateway : MARKERS['no upstream'];
  return MARKERS.node;
}
