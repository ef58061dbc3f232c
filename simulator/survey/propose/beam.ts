import { turn } from '../../terrain/sphere.js';
import { SAME_SPOT_KM, gainTowards } from '../link-budget.js';
import type { Antenna, SurveyRadio } from '../site.js';
import type { Catalogue } from './catalogue.js';
import { COST, weakness } from './costs.js';
import { signalOf, type End, type Hop } from './hops.js';

/** One radio of a parent, and the children that it serves. */
export interface Beam {
  hops: Hop[];
  antenna: Antenna & { kind?: string };
  /** If the list gave the radio, which is then left as it is. */
  given?: SurveyRadio;
  /** Of the antennas at both ends, and of the signals; Infinity if a child cannot link. */
  cost: number;
}

/** How much a child's signal matters. */
export type Weight = (hop: Hop) => number;

/** The antenna and bearing that serve all the hops best. */
export function beamFor(hops: Hop[], given: SurveyRadio | undefined, catalogue: Catalogue, weight: Weight): Beam {
  const withAntenna = (antenna: Beam['antenna'], price: number, most: number): Beam => {
    let cost = price;
    for (let at = hops.length - 1; at >= 0 && cost < most; at--) cost += answer(hops[at], antenna, weight).cost;
    return { hops, antenna, given, cost };
  };
  if (given) return withAntenna(given, 0, Infinity);
  let best: Beam | undefined;
  for (const bearing of bearingsFor(hops)) {
    for (const { kind, band, gain, beamWidth, power, price } of catalogue[hops[0].band]) {
      const antenna = { kind, band, gain, beamWidth, power, bearing: beamWidth < 360 ? bearing : 0 };
      const beam = withAntenna(antenna, price, best?.cost ?? Infinity);
      if (!best || beam.cost < best.cost) best = beam;
    }
  }
  return best!;
}

/** The child's best end of a hop, given the parent's antenna. */
export function answer(hop: Hop, antenna: Antenna, weight: Weight): { end: End; signal: number; cost: number } {
  const near = { radio: antenna, gain: gainTowards(antenna, hop.sight.out, hop.sight.km) };
  let best = { end: hop.childEnds[0], signal: -Infinity, cost: Infinity };
  if (antenna.band !== hop.band) return best;
  const offBeam = hop.sight.km < SAME_SPOT_KM ? 0 : COST.offBeamDb * Math.max(0, antenna.gain - near.gain - 3);
  for (const end of hop.childEnds) {
    const signal = signalOf(near, end, hop.loss);
    const cost = end.price + offBeam + weight(hop) * weakness(signal);
    if (cost < best.cost) best = { end, signal, cost };
  }
  return best;
}

/** In whole degrees: the middle of the children, the one that needs the gain most, and half-way between those. */
function bearingsFor(hops: Hop[]): Set<number> {
  const apart = hops.filter(({ sight }) => sight.km >= SAME_SPOT_KM);
  if (apart.length === 0) return new Set([0]);
  const sorted = apart.map(({ sight }) => sight.out).sort((a, b) => a - b);
  const gaps = sorted.map((bearing, at) => (sorted[at + 1] ?? sorted[0] + 360) - bearing);
  const widest = Math.max(...gaps);
  const middle = sorted[gaps.indexOf(widest)] + widest / 2 + 180;
  const neediest = apart.reduce((a, b) => (b.loss > a.loss ? b : a)).sight.out;
  const bearings = [middle, neediest, middle + turn(middle, neediest) / 2];
  return new Set(bearings.map((bearing) => Math.round(bearing) % 360));
}
