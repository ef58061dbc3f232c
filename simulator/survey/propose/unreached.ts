import { USABLE_DBM } from '../../../modules/radio-model.js';
import { quoted } from '../../../text/place.js';
import { nearestTo } from '../../terrain/sphere.js';
import { FARTHEST_KM, type Landscape } from '../landscape.js';
import { clearingOf, describeClearing } from '../clearing.js';
import type { SurveySite } from '../site.js';
import { LONGEST_HOP_KM, bestSignal, type Hop, type Hops } from './hops.js';

/** Why a site cannot join those that are `reached`, and the one that it comes closest to linking with. */
export function whyUnreached(
  site: SurveySite,
  reached: SurveySite[],
  hops: Hops,
  landscape: Landscape,
): { towards: SurveySite; why: string } {
  const nearest = nearestTo(site, reached)!;
  const away = `the nearest site that has a route, ${quoted(nearest.site.name)}, is ${nearest.km.toFixed(0)} km away`;
  if (nearest.km > FARTHEST_KM)
    return { towards: nearest.site, why: `${away}. The place of one of them looks wrong: check it` };
  if (nearest.km > LONGEST_HOP_KM)
    return { towards: nearest.site, why: `${away}, and no link of over ${LONGEST_HOP_KM} km is proposed` };

  let best: Hop | undefined;
  const open = reached
    .filter(({ name }) => !site.blocked.includes(name))
    .flatMap((parent) => hops.open(parent, site))
    .filter(({ sight }) => sight.km <= LONGEST_HOP_KM)
    .sort((a, b) => b.openSignal - a.openSignal);
  for (const candidate of open) {
    if (best && candidate.openSignal <= bestSignal(best)) break;
    for (const hop of hops.overGround(candidate)) if (!best || bestSignal(hop) > bestSignal(best)) best = hop;
  }
  if (!best) return { towards: nearest.site, why: 'every site in range is blocked from it, or is in another band' };
  return { towards: best.parent, why: whyNot(best, landscape) };
}

function whyNot(hop: Hop, landscape: Landscape): string {
  const { parent, child, band, sight, openSignal, ground } = hop;
  const link = `its best link, to ${quoted(parent.name)} (${sight.km.toFixed(1)} km),`;
  if (bestSignal(hop) >= USABLE_DBM) return `${link} needs a radio of its own there, and that site has none to spare`;
  if (openSignal < USABLE_DBM) {
    const antennas = parent.radios.length + child.radios.length > 0 ? 'the antennas in the list' : 'the best antennas';
    const share = ground >= 1 ? `, and the ground takes ${ground.toFixed(0)} dB` : '';
    return `${link} is ${USABLE_DBM - bestSignal(hop)} dB too weak with ${antennas} at lawful power${share}`;
  }
  const clearing = describeClearing(clearingOf(landscape, child, parent, band), child, parent);
  return `${link} loses ${ground.toFixed(0)} dB to the ground even with the tallest masts allowed. ${clearing}`;
}
