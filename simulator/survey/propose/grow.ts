// Grows a tree from the gateways, always by the site that can join most cheaply.
import { Heap } from '../../../modules/graph/heap.js';
import type { SurveyRadio, SurveySite } from '../site.js';
import { answer, beamFor, type Beam } from './beam.js';
import { COST, mastCost, weakness } from './costs.js';
import { isPossible, leastCost, type Hop, type Hops } from './hops.js';

const MOST_RADIOS = 4;
const MOST_ROUNDS = 8;
/** A site that pays this much more than its best hop promised was crowded out of it. */
const REGRET = 2;
const UNREACHED = 1000;

export interface Branch {
  uplink: Hop | null;
  /** The radio of the uplink, if the list gave it. */
  uplinkRadio?: object;
  /** The cost of its way to the gateway. */
  distance: number;
  mast: number;
  beams: Beam[];
}

/** Each site that has a way to a gateway, after its parent. */
export type Tree = Map<SurveySite, Branch>;

const alike = (): number => 1;
const pairOf = ({ parent, child }: Hop): string => `${parent.name}/${child.name}`;

/** Near sites join first, and may use up the radios that a far one needs. So such a site goes first in the next round. */
export function growTree(sites: SurveySite[], hops: Hops, progress: (joined: number) => void): Tree {
  const first = new Set<string>();
  let most = 0;
  let best: { tree: Tree; cost: number } | undefined;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const { tree, missed } = growOnce(sites, hops, first, (joined) => progress((most = Math.max(most, joined))));
    const cost = costOf(tree) + UNREACHED * (sites.length - tree.size);
    const better = !best || cost < best.cost;
    if (better) best = { tree, cost };
    // A parent has few radios to set aside, so each takes only its worst case in a round.
    const worst = new Map(missed.map((hop) => [hop.parent, hop]));
    if (worst.size === 0 || (!better && missed.every(({ child }) => tree.has(child)))) break;
    for (const hop of worst.values()) first.add(pairOf(hop));
  }
  return best!.tree;
}

function growOnce(
  sites: SurveySite[],
  hops: Hops,
  first: Set<string>,
  progress: (joined: number) => void,
): { tree: Tree; missed: Hop[] } {
  const tree: Tree = new Map();
  // A hop is queued at the least that it can cost, and looked at more closely each time that it comes to the front.
  const queue = new Heap<{ hop: Hop; open: boolean }>();
  const promises = new Map<SurveySite, { hop: Hop; distance: number }>();
  const keyOf = (hop: Hop, cost: number): number =>
    tree.get(hop.parent)!.distance + (first.has(pairOf(hop)) ? cost / UNREACHED : cost);
  const reachOut = (parent: SurveySite): void => {
    const blocked = new Set(parent.blocked);
    for (const child of sites.filter((site) => !tree.has(site) && !blocked.has(site.name))) {
      for (const hop of hops.open(parent, child).filter(isPossible))
        queue.push(keyOf(hop, leastCost(hop)), { hop, open: true });
    }
    progress(tree.size);
  };
  const gateways = sites.filter(({ gateway }) => gateway);
  for (const site of gateways) tree.set(site, branchOf(site, null, 0));
  gateways.forEach(reachOut);

  for (const { key, item } of queue.drain()) {
    const { hop, open } = item;
    if (tree.has(hop.child)) continue;
    if (open) {
      for (const real of hops.isHidden(hop) ? [] : hops.overGround(hop).filter(isPossible))
        queue.push(keyOf(real, leastCost(real)), { hop: real, open: false });
      continue;
    }
    const parent = tree.get(hop.parent)!;
    if (!promises.has(hop.child) && !first.has(pairOf(hop))) promises.set(hop.child, { hop, distance: key });
    const place = placeFor(hop, parent, hops);
    if (!place) continue;
    const masts = mastCost(parent.mast, hop.masts[0]) + mastCost(hop.child.height ?? Infinity, hop.masts[1]);
    const price = keyOf(hop, 1 + hop.doubt + place.cost + masts);
    if (price > key) {
      queue.push(price, item);
      continue;
    }
    parent.beams[place.at] = place.beam;
    parent.mast = Math.max(parent.mast, hop.masts[0]);
    const { end, signal } = answer(hop, place.beam.antenna, alike);
    const distance = parent.distance + 1 + hop.doubt + weakness(signal);
    tree.set(hop.child, { ...branchOf(hop.child, hop, distance), uplinkRadio: end.radio });
    reachOut(hop.child);
  }
  const missed = [...promises.values()]
    .map(({ hop, distance }) => ({ hop, regret: (tree.get(hop.child)?.distance ?? UNREACHED) - distance }))
    .filter(({ regret }) => regret > REGRET)
    .sort((a, b) => a.regret - b.regret);
  return { tree, missed: missed.map(({ hop }) => hop) };
}

/** Of every site's way to its gateway, with the signals as they are once all have joined. */
function costOf(tree: Tree): number {
  const distances = new Map<SurveySite, number>();
  for (const [site, { beams }] of tree) {
    for (const { hops, antenna } of beams) {
      for (const hop of hops) {
        const own = 1 + hop.doubt + weakness(answer(hop, antenna, alike).signal);
        distances.set(hop.child, (distances.get(site) ?? 0) + own);
      }
    }
  }
  return [...distances.values()].reduce((sum, distance) => sum + distance, 0);
}

function branchOf({ height, radios }: SurveySite, uplink: Hop | null, distance: number): Branch {
  const idle = (given: SurveyRadio): Beam => ({ hops: [], antenna: given, given, cost: 0 });
  // A height that is not stated is never proposed.
  return { uplink, distance, mast: Math.max(height ?? Infinity, uplink?.masts[1] ?? 0), beams: radios.map(idle) };
}

export function hasRoom(site: SurveySite, { uplink, beams }: Branch): boolean {
  return site.radios.length === 0 && beams.length + Number(uplink !== null) < MOST_RADIOS;
}

/** The parent's radio, old or new, that takes one more child most cheaply. */
function placeFor(hop: Hop, parent: Branch, { catalogue }: Hops): { at: number; beam: Beam; cost: number } | null {
  const places = parent.beams.map(({ hops, given, cost }, at) => {
    const beam = beamFor([...hops, hop], given, catalogue, alike);
    const repeats = given !== undefined && given === parent.uplinkRadio;
    return { at, beam, cost: beam.cost - cost + COST.sharing * hops.length + (repeats ? COST.repeating : 0) };
  });
  if (hasRoom(hop.parent, parent)) {
    const beam = beamFor([hop], undefined, catalogue, alike);
    places.push({ at: places.length, beam, cost: beam.cost + COST.radio });
  }
  return places.filter(({ cost }) => cost < Infinity).sort((a, b) => a.cost - b.cost)[0] ?? null;
}
