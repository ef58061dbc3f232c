import { lineKinds } from '../../model/link-style.js';
import { h, svg, type Child } from '../dom.js';
import { channelButton } from '../mesh/parts.js';
import type { Scene } from '../mesh/scene.js';
import { markerOf, MARKERS } from './markers.js';

/** The key under a plot. Its channels are buttons that pick out their links. */
export function key({ mesh, channel }: Scene): Child {
  const channels = mesh.channels().map((each) => channelButton(each, channel));
  const used = Object.entries(MARKERS).filter(
    ([, marker]) => marker !== MARKERS.node && mesh.nodes.some((node) => markerOf(node) === marker),
  );
  const markers = used.map(([words, { outline, fill, stroke }]) => {
    const style = `fill: var(--${fill}); stroke: var(--${stroke}); stroke-width: 2`;
    return entry(words, { width: 14, viewBox: '-12 -12 24 24' }, svg('path', { d: outline, style }));
  });
  const lines = lineKinds(mesh.links).map(([words, { width, dash }]) => {
    const style = `stroke: currentColor; stroke-linecap: round; stroke-width: ${width}; stroke-dasharray: ${dash.join(' ') || 'none'}`;
    return entry(words, { width: 32 }, svg('path', { d: 'M2 7H30', style }));
  });
  return [h('p', { class: 'chips', hidden: channels.length === 0 }, channels), markers, lines];
}

function entry(words: string, frame: { width: number; viewBox?: string }, sample: Child): HTMLElement {
  return h('span', {}, svg('svg', { ...frame, height: 14, 'aria-hidden': 'true' }, sample), words);
}
