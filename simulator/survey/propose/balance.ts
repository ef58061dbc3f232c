import type { SurveySite } from '../site.js';
import { beamFor, type Beam, type Weight } from './beam.js';
import type { Catalogue } from './catalogue.js';
import { COST } from './costs.js';
import { hasRoom, type Tree } from './grow.js';
import type { Hop } from './hops.js';

/** Less than this is rounding. */
const WORTH = 1e-6;

/**
 * Shares each parent's children out anew among its radios, now that it is known how many sites lie behind each.
 * Returns the weights that the antennas were chosen with.
 */
export function balance(tree: Tree, catalogue: Catalogue): Weight {
  const loads = new Map<SurveySite, number>();
  for (const [site, { uplink }] of [...tree].reverse()) {
    loads.set(site, (loads.get(site) ?? 0) + 1);
    if (uplink) loads.set(uplink.parent, (loads.get(uplink.parent) ?? 0) + loads.get(site)!);
  }
  const weight: Weight = ({ child }) => Math.sqrt(loads.get(child)!);
  const beamsOf = (...groups: Hop[][]): Beam[] =>
    groups.filter((hops) => hops.length > 0).map((hops) => beamFor(hops, undefined, catalogue, weight));
  const costOf = (beams: Beam[]): number =>
    beams.reduce((sum, { hops, cost }) => {
      const load = hops.reduce((sites, { child }) => sites + loads.get(child)!, 0);
      return sum + cost + COST.radio + COST.crowding * load ** 2;
    }, 0);

  for (const [site, branch] of tree) {
    if (site.radios.length > 0) continue;
    branch.beams = beamsOf(...branch.beams.map(({ hops }) => hops));
    for (;;) {
      let best = { gain: WORTH, beams: branch.beams };
      for (const { old, groups } of changes(branch.beams, hasRoom(site, branch))) {
        const fresh = beamsOf(...groups);
        const gain = costOf(old) - costOf(fresh);
        if (gain > best.gain) best = { gain, beams: [...branch.beams.filter((beam) => !old.includes(beam)), ...fresh] };
      }
      if (best.beams === branch.beams) break;
      branch.beams = best.beams;
    }
  }
  return weight;
}

/** Moving one child to another radio, merging two radios, and cutting one in two at a bearing. */
function* changes(beams: Beam[], room: boolean): Generator<{ old: Beam[]; groups: Hop[][] }> {
  for (const from of beams) {
    const round = from.hops.toSorted((a, b) => a.sight.out - b.sight.out);
    for (const [at, hop] of round.entries()) {
      const rest = round.filter((other) => other !== hop);
      for (const to of beams) if (to !== from) yield { old: [from, to], groups: [rest, [...to.hops, hop]] };
      if (room) yield { old: [from], groups: [rest, [hop]] };
      if (room) yield { old: [from], groups: [round.slice(0, at), round.slice(at)] };
    }
    for (const to of beams) if (to !== from) yield { old: [from, to], groups: [[...from.hops, ...to.hops]] };
  }
}
