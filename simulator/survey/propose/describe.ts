import { quoted } from '../../../text/place.js';
import type { Landscape } from '../landscape.js';
import type { SurveySite } from '../site.js';
import { linesFor, listOf, namesOf } from '../wording.js';

/** What a proposal added to the sites. */
export function describeProposal(before: SurveySite[], after: SurveySite[], { terrain }: Landscape): string[] {
  const bare = before.filter(({ radios }) => radios.length === 0);
  const radios = after.flatMap((site) => site.radios).filter(({ proposed }) => proposed);
  const counts = new Map<string, number>();
  for (const { gain, beamWidth, proposed } of radios.toSorted((a, b) => a.gain - b.gain)) {
    const antenna = `${gain} dBi ${proposed!.kind}${proposed!.kind === 'sector' ? ` of ${beamWidth}°` : ''}`;
    counts.set(antenna, (counts.get(antenna) ?? 0) + 1);
  }
  const bands = listOf([...new Set(radios.map(({ band }) => band))]);
  const antennas = listOf([...counts].map(([antenna, count]) => `${count} × ${antenna}`));
  const raised = after.filter(({ height }, at) => height !== before[at].height);
  const masts = raised.map(({ name, height }) => `${quoted(name)} (${height} m)`);
  return [
    `no radios are given for ${namesOf(bare)}, so Rooftop assumed ${bands} GHz cards that detect radar, with these antennas: ${antennas}`,
    ...(terrain ? [] : ['the proposal assumes level ground, so a hill may block any of its links. Add --terrain']),
    ...(raised.length > 0 ? [`taller masts are proposed at ${listOf(masts, 10)}`] : []),
  ];
}

export function describeUnreached(sites: SurveySite[]): string[] {
  return linesFor(
    sites.filter(({ unreached }) => unreached),
    ({ name, unreached }) => `${quoted(name)} cannot be reached: ${unreached!.why}`,
    (rest) => `${namesOf(rest, Infinity)} cannot be reached either. The page that --out writes says why`,
  );
}
