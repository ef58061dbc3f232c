// Colour says the channel, or a wire or a tunnel, and nothing else. State and role show in the line itself, for those who see no colour.
import type { LinkView } from '../../agent/topology/snapshot.js';

/** Mid tones, which show on white and on black. */
const COLOURS = new Map([
  [1, '#2f74e0'],
  [6, '#e07b00'],
  [11, '#12a074'],
  [36, '#8f55e0'],
  [40, '#0ba5cc'],
  [44, '#dd47a5'],
  [48, '#74a312'],
  [149, '#a9652f'],
  [153, '#4a62d8'],
  [157, '#cfa400'],
  [161, '#128a80'],
  [165, '#f0705a'],
]);
const WIRE = '#76828f';
const TUNNEL = '#b0367a';

/** What a link or a radio runs on. */
export type Medium = Pick<LinkView, 'channel' | 'width' | 'tunnel'>;

/** A channel keeps its colour from one picture to the next. The rarer channels share those of the common ones. */
export function channelColour({ channel, tunnel }: Medium): string {
  if (channel === null) return tunnel ? TUNNEL : WIRE;
  const step = channel > 14 ? Math.floor(channel / 4) : channel;
  return COLOURS.get(channel) ?? [...COLOURS.values()][step % COLOURS.size];
}

export interface LinkStyle {
  colour: string;
  width: number;
  dash: number[];
}

/** Mbit/s that earns the widest line: the most that one 802.11n stream carries. */
const FULL_RATE = 65;

export function linkStyle(link: Medium & Pick<LinkView, 'role' | 'state' | 'rate'>): LinkStyle {
  const colour = channelColour(link);
  if (link.state === 'down') return { colour, width: 2, dash: [0.1, 5] };
  const speed = Math.min(1, (link.rate ?? FULL_RATE / 2) / FULL_RATE);
  const width = link.role === 'uplink' ? Math.round(18 + 20 * speed) / 10 : 1.2;
  if (link.state === 'poor') return { colour, width, dash: [9, 5, 0.1, 5] };
  if (link.tunnel) return { colour, width: Math.max(width, 2), dash: [14, 5, 0.1, 4, 0.1, 5] };
  return { colour, width, dash: link.role === 'uplink' ? [] : [5, 5] };
}

type LineKind = readonly [string, LinkStyle];

const LINE_KINDS: LineKind[] = [
  ['fast uplink', linkStyle({ channel: null, role: 'uplink', state: 'up', rate: FULL_RATE })],
  ['slow uplink', linkStyle({ channel: null, role: 'uplink', state: 'up', rate: 0 })],
  ['backup', linkStyle({ channel: null, role: 'backup', state: 'up', rate: 0 })],
  ['poor', linkStyle({ channel: null, role: 'uplink', state: 'poor', rate: 0 })],
  ['down', linkStyle({ channel: null, role: 'uplink', state: 'down', rate: 0 })],
];

/** The kinds of line, for a legend. */
export function lineKinds(links: readonly LinkView[]): LineKind[] {
  const tunnel = links.find((link) => link.tunnel);
  return tunnel ? [...LINE_KINDS, ['tunnel', linkStyle({ ...tunnel, role: 'backup', state: 'up' })]] : LINE_KINDS;
}
