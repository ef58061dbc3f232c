import { USABLE_DBM, type Band } from '../../modules/radio-model.js';
import { nodeOf, type Scenario } from '../scenario/scenario.js';
import { freeRadioName } from '../site-list/radios.js';
import { inSightOf, pathsBetween, signalAcross } from './paths.js';
import type { Antenna, SurveyScenario } from './site.js';
import { isSurvey, type Survey } from './survey.js';

/** A new radio on `node`, with a usable path to a radio that exists. */
export interface Offer {
  node: string;
  towards: string;
  band: Band;
  signal: number;
  /** A survey can try any antenna. A scenario knows only the paths of the radio that the new one is a twin of. */
  source: { antenna: Antenna } | { twin: string };
}

export function offersOf(scenario: SurveyScenario): Iterable<Offer> {
  return isSurvey(scenario) ? aimedOffers(scenario) : twinOffers(scenario);
}

/** Each has the best antenna that the survey uses in that band, so nothing unusual has to be bought. */
function* aimedOffers({ survey: sites, landscape }: Survey): Generator<Offer> {
  const byGain = sites.flatMap(({ radios }) => radios).sort((a, b) => a.gain - b.gain);
  const best = new Map(byGain.map(({ band, gain, beamWidth, power }) => [band, { band, gain, beamWidth, power }]));
  for (const site of sites) {
    for (const [other, sight] of inSightOf(site, sites)) {
      for (const radio of other.radios) {
        const antenna = { ...best.get(radio.band)!, bearing: sight.out };
        const signal = signalAcross(landscape, [site, other], sight, antenna, radio);
        if (signal === null || signal < USABLE_DBM) continue;
        yield {
          node: site.name,
          towards: `${other.name}/${radio.name}`,
          band: radio.band,
          signal,
          source: { antenna },
        };
      }
    }
  }
}

function* twinOffers({ nodes, paths }: Scenario): Generator<Offer> {
  const bands = new Map(nodes.flatMap((node) => node.radios.map(({ name, band }) => [`${node.name}/${name}`, band])));
  for (const { a, b, rssi } of paths) {
    if (rssi < USABLE_DBM || nodeOf(a) === nodeOf(b)) continue;
    const band = bands.get(a) as Band;
    yield { node: nodeOf(a), towards: b, band, signal: rssi, source: { twin: a } };
    yield { node: nodeOf(b), towards: a, band, signal: rssi, source: { twin: b } };
  }
}

/** The scenario with the radio fitted, and all that it would hear. */
export function withOffer(
  scenario: SurveyScenario,
  { node, band, source }: Offer,
): { fitted: Scenario; radio: string } {
  const host = scenario.nodes.find(({ name }) => name === node)!;
  const radio = freeRadioName(host);
  let added: Scenario['paths'];
  if ('twin' in source) {
    const heard = scenario.paths.filter(({ a, b }) => a === source.twin || b === source.twin);
    added = heard.map(({ a, b, rssi }) => ({ a: `${node}/${radio}`, b: a === source.twin ? b : a, rssi }));
  } else {
    const { survey, landscape } = scenario as Survey;
    const site = survey.find(({ name }) => name === node)!;
    added = [...pathsBetween({ ...site, radios: [{ ...source.antenna, name: radio }] }, survey, landscape)];
  }
  const foreign = scenario.foreign.map((network) =>
    'twin' in source && source.twin in network.heardBy
      ? { ...network, heardBy: { ...network.heardBy, [`${node}/${radio}`]: network.heardBy[source.twin] } }
      : network,
  );
  const nodes = scenario.nodes.map((each) =>
    each === host ? { ...host, radios: [...host.radios, { name: radio, band }] } : each,
  );
  return { fitted: { ...scenario, nodes, foreign, paths: [...scenario.paths, ...added] }, radio };
}

/** The `count` items that rank highest, without holding all of them. Those that rank 0 or less are left out. */
export function mostPromising<T>(items: Iterable<T>, count: number, rank: (item: T) => number): T[] {
  let kept: [number, T][] = [];
  const trim = (): [number, T][] => kept.sort((a, b) => b[0] - a[0]).slice(0, count);
  for (const item of items) {
    const value = rank(item);
    if (value > 0 && kept.push([value, item]) > 4 * count + 256) kept = trim();
  }
  return trim().map(([, item]) => item);
}
