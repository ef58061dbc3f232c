import type { ScenarioPath } from '../scenario/scenario.js';
import { sightBetween, type Sight } from '../terrain/sphere.js';
import type { Landscape } from './landscape.js';
import { signalOver } from './link-budget.js';
import type { Antenna, SurveySite } from './site.js';

/** The other sites that the list does not hide from this one, and the line to each. */
export function* inSightOf(from: SurveySite, others: SurveySite[]): Generator<[SurveySite, Sight]> {
  const blocked = new Set([from.name, ...from.blocked]);
  for (const to of others) if (!blocked.has(to.name)) yield [to, sightBetween(from, to)];
}

/** The signal between two antennas over the ground, which is looked at only if they could hear each other without it. */
export function signalAcross(
  landscape: Landscape,
  [from, to]: [SurveySite, SurveySite],
  sight: Sight,
  a: Antenna,
  b: Antenna,
): number | null {
  if (signalOver(sight, a, b) === null) return null;
  if (signalOver(sight, a, b, landscape.leastLoss(from, to, a.band)) === null) return null;
  return signalOver(sight, a, b, landscape.loss(from, to, a.band));
}

export function* pathsBetween(from: SurveySite, others: SurveySite[], landscape: Landscape): Generator<ScenarioPath> {
  for (const [to, sight] of inSightOf(from, others)) {
    for (const a of from.radios) {
      for (const b of to.radios) {
        const rssi = signalAcross(landscape, [from, to], sight, a, b);
        if (rssi === null) continue;
        const [out, back] = [a, b].map(({ power }) => rssi + power - Math.min(a.power, b.power));
        yield { a: `${from.name}/${a.name}`, b: `${to.name}/${b.name}`, rssi: out, ...(back !== out && { back }) };
      }
    }
  }
}
