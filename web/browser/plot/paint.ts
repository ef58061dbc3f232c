// One canvas stays quick at a thousand nodes, where as many elements would not. Text is drawn only where it fits.
import { bounds } from 'leaflet';
import { linkStyle } from '../../model/link-style.js';
import { channelText, phrase, strengthText } from '../../model/words.js';
import type { Scene } from '../mesh/scene.js';
import { box, rounded, type Brush } from './brush.js';
import { emphasisOf, pointAlong, type Figure, type Spot, type Stroke, type Subject } from './figure.js';
import { drawMarker, drawName, drawTag } from './paint-nodes.js';

const FADED = 0.35;
/** Node spacings, in pixels, from which there is room for names and channels, and for signals too. */
const ROOM = { names: 17, signals: 44 };
/** No more than this many nodes and links, when picked out, are all named however crowded they are. */
const FEW = 60;

export function paint(brush: Brush, scene: Scene, figure: Figure, hovered: Subject | undefined): void {
  const { spacing, tag } = figure;
  const radius = Math.min(10, Math.max(2.5, spacing / 3.6));
  const crowded = spacing < ROOM.names;
  const emphasis = emphasisOf(scene);
  const picked = (subject: Subject): boolean => [hovered, scene.node, scene.link].includes(subject);
  const stressed = (subject: Subject): boolean => picked(subject) || (emphasis?.has(subject) ?? false);
  const fade = (subject: Subject, usual = 1): void => {
    const lost = 'online' in subject && !subject.online;
    brush.set({ globalAlpha: lost || stressed(subject) ? 1 : usual * (emphasis ? FADED : 1) });
  };
  const reach = brush.screen.pad(0.1);
  const spots = figure.spots.filter(({ at }) => reach.contains(at));
  const urgency = ({ link }: Stroke): number =>
    8 * Number(picked(link)) +
    4 * Number(stressed(link)) +
    2 * Number(link.state !== 'up') +
    Number(link.role === 'uplink');
  const strokes = figure.strokes.filter(({ curve }) => reach.intersects(bounds(curve)));
  strokes.sort((a, b) => urgency(a) - urgency(b));

  for (const stroke of strokes) {
    const { link } = stroke;
    fade(link, link.role === 'uplink' || spacing >= ROOM.signals ? 1 : 0.55);
    drawStroke(brush, stroke, picked(link) ? 1.8 : Math.max(stressed(link) ? 0.9 : 0.4, Math.min(1, radius / 8)));
  }
  for (const spot of spots) {
    fade(spot.node);
    if (tag) drawTag(brush, spot, tag, picked(spot.node));
    else drawMarker(brush, spot, radius, picked(spot.node));
  }
  // Other links pass behind tags, so dots show where they really end.
  for (const { link, curve } of strokes.filter((stroke) => tag && stroke.link.role !== 'uplink')) {
    fade(link);
    const { colour } = linkStyle(link);
    for (const end of [curve[0], curve[3]]) brush.shape(rounded(end, 5, 5, 2.5), brush.colours.card, colour, 1.5);
  }
  const named = (subject: Subject): boolean => picked(subject) || (stressed(subject) && emphasis!.size <= FEW);
  const rank = ({ node }: Spot): number =>
    8 * Number(picked(node)) + 4 * Number(named(node)) + 2 * Number(!node.online) + Number(node.gateway);
  for (const spot of tag ? [] : spots.toSorted((a, b) => rank(b) - rank(a))) {
    fade(spot.node);
    if (!crowded || rank(spot) > 0) drawName(brush, spot, radius, rank(spot) > 0);
  }
  for (const stroke of strokes.toReversed()) {
    const { link } = stroke;
    const roomy = spacing >= ROOM.signals || picked(link);
    const minor = link.role !== 'uplink' && link.state === 'up' && !stressed(link);
    fade(link);
    if (roomy || !(crowded || minor)) drawCaption(brush, stroke, roomy, tag !== null);
  }
}

function drawStroke(brush: Brush, { link, curve: [from, first, second, to] }: Stroke, scale: number): void {
  const { colour, width, dash } = linkStyle(link);
  const context = brush.set({ strokeStyle: colour, lineWidth: Math.max(0.8, width * scale) });
  context.setLineDash(dash.map((length) => length * Math.max(0.6, scale)));
  context.beginPath();
  context.moveTo(from.x, from.y);
  context.bezierCurveTo(first.x, first.y, second.x, second.y, to.x, to.y);
  context.stroke();
  context.setLineDash([]);
}

/** The longest wording that leaves enough of the line to show its pattern; at the least, the channel's number. */
function drawCaption(brush: Brush, stroke: Stroke, roomy: boolean, fanned: boolean): void {
  const { colours } = brush;
  const { channel, state, role } = stroke.link;
  const trouble = state !== 'up' && state;
  const wordings = [roomy && phrase(channelText(stroke.link), trouble), trouble, String(channel ?? '')];
  const [from, , , to] = stroke.curve;
  const tree = fanned && role === 'uplink';
  const span = tree ? Math.abs(to.x - from.x) : from.distanceTo(to);
  const [font, height, padding] = roomy ? ['11px', 17, 12] : ['10px', 13, 7];
  for (const words of wordings.filter((each): each is string => Boolean(each))) {
    const width = brush.measure(words, font) + padding;
    if (width > span * 0.7) continue;
    // Links that fan out from one node are furthest apart at their far ends.
    const steps = tree ? [0.8, 0.72, 0.6] : [0.5, 0.62, 0.38];
    const centre = brush.claim(steps.map((t) => box(pointAlong(stroke, t), width, height)));
    if (!centre) continue;
    brush.shape(rounded(centre, width, height, height / 2), colours.card, linkStyle(stroke.link).colour, 1);
    const fillStyle = { up: colours.ink, poor: colours.warn, down: colours.bad }[state];
    brush.set({ fillStyle }).fillText(words, centre.x, centre.y + 0.5);
    const below = (roomy && strengthText(stroke.link)) || '';
    const at = below && brush.claim([box(centre.add([0, height - 1]), brush.measure(below, font), 12)]);
    if (at) brush.label(below, at, colours.soft);
    return;
  }
}
