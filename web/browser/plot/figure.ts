// A scene as it lies on the screen: where each node and link is, which stand out, and what is under the pointer.
import { LineUtil, point, type Point } from 'leaflet';
import type { LinkView, NodeView } from '../../../agent/topology/snapshot.js';
import type { Scene } from '../mesh/scene.js';
import { box } from './brush.js';

/** Pixels that a finger may miss by. */
const REACH = { node: 16, link: 8 };
const CURVE_STEPS = 16;
/** In a larger graph, working backups would bury the trees, and steering them round the tags would cost too much. */
export const LARGE_GRAPH = 150;
/** The least pixels between rows that leave room for tags. */
const TAG_ROW = 17;
/** Text needs about this many times as much room across as down. */
const WIDER = 2.5;

export interface Spot {
  node: NodeView;
  at: Point;
}

/** A cubic Bézier curve from the link's `b` end to its `a` end. */
export interface Stroke {
  link: LinkView;
  curve: [Point, Point, Point, Point];
}

export interface Figure {
  spots: Spot[];
  strokes: Stroke[];
  /** Pixels from a node to its nearest neighbour, typically. */
  spacing: number;
  /** The size of a node's tag; null where nodes are markers. */
  tag: Point | null;
}

export type Subject = NodeView | LinkView;

/**
 * `pitch` is the distance between columns and between rows on the screen, or undefined on a map. No tag is wider
 * than `widest`.
 */
export function trace(scene: Scene, points: Map<string, Point>, pitch: Point | undefined, widest: number): Figure {
  const { mesh } = scene;
  const large = pitch !== undefined && mesh.nodes.length > LARGE_GRAPH;
  const emphasis = large ? emphasisOf(scene) : null;
  const spots = mesh.nodes.flatMap((node) => (points.has(node.id) ? { node, at: points.get(node.id)! } : []));
  const tag = pitch ? tagSize(mesh.nodes, pitch, widest) : null;
  const seen = new Map<string, number>();
  const strokes = mesh.links.flatMap((link): Stroke[] => {
    const [from, to] = [points.get(link.b.node), points.get(link.a.node)];
    const spared = large && link.role !== 'uplink' && link.state === 'up' && !emphasis?.has(link);
    if (!from || !to || spared) return [];
    const pair = [link.a.node, link.b.node].sort().join();
    const twins = seen.get(pair) ?? 0;
    seen.set(pair, twins + 1);
    const inTree = pitch !== undefined && twins === 0 && link.role === 'uplink';
    const halfTag = (tag?.x ?? 0) / 2;
    if (inTree) return [{ link, curve: branch(from, to, halfTag) }];
    const bowed = (bows: number): Stroke => ({ link, curve: arc(from, to, halfTag, bows) });
    if (!pitch) return [bowed(twins)];
    const choices = [1, -1, 2, -2].map((bows) => bowed(bows * Math.max(1, twins)));
    return [(tag && !large && choices.find((each) => isClear(each, spots, tag))) || choices[0]];
  });
  return { spots, strokes, tag, spacing: pitch ? Math.min(pitch.x / WIDER, pitch.y) : spacingOf(spots) };
}

function isClear(stroke: Stroke, spots: Spot[], tag: Point): boolean {
  return samples(stroke)
    .slice(1, -1)
    .every(({ x, y }) => {
      return !spots.some(({ at }) => Math.abs(at.x - x) < tag.x / 2 && Math.abs(at.y - y) < tag.y / 2 + 6);
    });
}

function samples(stroke: Stroke): Point[] {
  return Array.from({ length: CURVE_STEPS + 1 }, (_, step) => pointAlong(stroke, step / CURVE_STEPS));
}

/** Bends early, so that the far end runs level and has room for a caption. */
function branch(from: Point, to: Point, halfTag: number): Stroke['curve'] {
  const edge = point(Math.sign(to.x - from.x) * halfTag, 0);
  const [start, end] = [from.add(edge), to.subtract(edge)];
  const across = (share: number): number => start.x + (end.x - start.x) * share;
  return [start, point(across(0.25), from.y), point(across(0.1), to.y), end];
}

/** Bowed, so as to hide neither another link of the same pair nor the nodes of a column. */
function arc(from: Point, to: Point, halfTag: number, bows: number): Stroke['curve'] {
  const side = Math.abs(to.x - from.x) < 1 ? 0 : Math.sign(to.x - from.x);
  const [start, end] = [from.add([(side || 1) * halfTag, 0]), to.add([(-side || 1) * halfTag, 0])];
  const span = end.subtract(start);
  const length = start.distanceTo(end) || 1;
  const bow = Math.min(length / 5 + 10, 36) * bows;
  const aside = point(span.y / length, -span.x / length).multiplyBy(span.y < 0 ? -bow : bow);
  const [first, second] = [1, 2].map((third) => start.add(span.multiplyBy(third / 3)).add(aside));
  return [start, first, second, end];
}

function tagSize(nodes: NodeView[], pitch: Point, widest: number): Point | null {
  const height = Math.min(28, pitch.y * 0.4 + 8);
  const widths = nodes.map(({ name, gateway }) => (name.length + (gateway ? 2 : 0)) * (height >= 24 ? 7.3 : 6.2) + 16);
  // A few long names are cut short rather than widen every tag.
  const wanted = widths.sort((a, b) => a - b)[Math.floor(widths.length * 0.9)] ?? 0;
  // With room for names above markers, tags are worth having only if a caption fits between them.
  const gap = pitch.y >= 2 * TAG_ROW ? 56 : 26;
  const width = Math.min(Math.max(wanted, 64), widest, pitch.x - gap);
  return pitch.y >= TAG_ROW && width >= Math.min(wanted, 80) ? point(width, height) : null;
}

/** The gap that a third of the nodes fall short of, from a sample. */
function spacingOf(spots: Spot[]): number {
  const SAMPLES = 40;
  const gaps = spots
    .filter((_, index) => index % Math.ceil(spots.length / SAMPLES) === 0)
    .map(({ at }) => spots.reduce((least, other) => Math.min(least, at.distanceTo(other.at) || Infinity), Infinity));
  return gaps.sort((a, b) => a - b)[Math.floor(gaps.length / 3)] ?? Infinity;
}

export function pointAlong({ curve }: Stroke, t: number): Point {
  const weights = [(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t ** 2 * (1 - t), t ** 3];
  return curve.reduce((sum, each, index) => sum.add(each.multiplyBy(weights[index])), point(0, 0));
}

export function subjectAt({ spots, strokes, tag }: Figure, at: Point): Subject | undefined {
  const nearest = <Item>(items: Item[], reach: number, distance: (item: Item) => number): Item | undefined => {
    let best: Item | undefined;
    for (const item of items) {
      const away = distance(item);
      if (away < reach) [best, reach] = [item, away];
    }
    return best;
  };
  const fromCurve = (stroke: Stroke): number => {
    const points = samples(stroke);
    return Math.min(...points.slice(1).map((end, step) => LineUtil.pointToSegmentDistance(at, points[step], end)));
  };
  const around = ({ curve }: Stroke): boolean =>
    curve.some(({ x }) => x < at.x + REACH.link) && curve.some(({ x }) => x > at.x - REACH.link);
  return (
    (tag && spots.find((spot) => box(spot.at, tag.x, tag.y).contains(at)))?.node ??
    nearest(spots, REACH.node, (spot) => spot.at.distanceTo(at))?.node ??
    nearest(strokes.filter(around), REACH.link, fromCurve)?.link
  );
}

/** What the reader has picked out: a route, a link, a channel or the matches of a search. Null if nothing. */
export function emphasisOf({ mesh, node: chosen, link, channel, found }: Scene): Set<Subject> | null {
  // With a lost node, what matters is how the rest mend.
  const node = chosen?.online ? chosen : undefined;
  const links: LinkView[] = [];
  if (node) links.push(...mesh.linksOf(node.id), ...mesh.routeOf(node).flatMap((hop) => mesh.nextLinkOf(hop) ?? []));
  if (link) links.push(link);
  if (channel !== null) links.push(...mesh.links.filter((each) => each.channel === channel));
  const ends = links.flatMap(({ a, b }) => [mesh.node(a.node)!, mesh.node(b.node)!]);
  const nothing = !node && !link && channel === null && !found;
  return nothing ? null : new Set([...links, ...ends, ...(found ?? []), ...(node ? [node] : [])]);
}
