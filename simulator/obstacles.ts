import { FULL_POWER, leastCuts, radiosByName, type Rules } from './law.js';
import { CLEAR_DBM } from './propagation.js';
import { nodeOf, type Scenario, type ScenarioRadio } from './scenario.js';

/**
 * For each of the `apart` nodes that only the rules keep from the `connected` ones: that, and what would connect it.
 * Those in `barely` have a route all the same.
 */
export function lawfulObstacles(
  scenario: Scenario,
  apart: string[],
  connected: Set<string>,
  barely: string[],
): string[] {
  const radios = radiosByName(scenario);
  return (scenario.limits ? apart : []).flatMap((node) => {
    const ways = scenario.paths.flatMap(({ a, b, rssi, back = rssi }) => {
      const far = nodeOf(a) === node ? b : nodeOf(b) === node ? a : null;
      if (far === null || !connected.has(nodeOf(far)) || Math.min(rssi, back) < CLEAR_DBM) return [];
      const ends = [radios.get(a)!, radios.get(b)!];
      const shortBy = (cuts: number[] | null): number =>
        cuts ? CLEAR_DBM - Math.min(rssi - cuts[0], back - cuts[1]) : Infinity;
      const withRadar = shortBy(leastCuts(scenario, ...ends.map((end) => ({ ...end, radar: true }))));
      const eirp = Math.max(...[rssi, back].map((heard, at) => eirpOf(ends[at]) - (heard - CLEAR_DBM)));
      return {
        a,
        b,
        short: shortBy(leastCuts(scenario, ...ends)),
        withRadar,
        eirp: Math.max(eirp, ...ends.map(({ gain = 0 }) => gain)),
      };
    });
    const [way] = ways.sort((x, y) => Math.max(x.withRadar, 0) - Math.max(y.withRadar, 0) || x.eirp - y.eirp);
    if (!way || ways.some(({ short }) => short <= 0)) return [];
    const why =
      way.short === Infinity
        ? 'have no lawful channel in common'
        : `are ${Math.ceil(way.short)} dB short at lawful power`;
    const cures = [
      way.withRadar <= 0 && 'cards that detect radar at both ends',
      way.short < Infinity && `${Math.ceil(way.short)} dB more antenna gain at both ends`,
      way.withRadar === Infinity && `antennas of at most ${highestLimit(scenario)} dBi`,
      'a relay between them',
      `a licence for ${Math.ceil(way.eirp)} dBm EIRP`,
    ].filter(Boolean);
    const lacks = barely.includes(node) ? `gives ${node} a usable link` : `connects ${node}`;
    return `No lawful plan ${lacks}: ${way.a} and ${way.b} ${why}. It would take ${cures.slice(0, -1).join(', ')} or ${cures.at(-1)}.`;
  });
}

const eirpOf = ({ power = FULL_POWER, gain = 0 }: ScenarioRadio): number => power + gain;

function highestLimit({ channels, limits }: Rules): number {
  return Math.max(0, ...channels.map((channel) => (limits?.[channel]?.indoor ? 0 : (limits?.[channel]?.eirp ?? 0))));
}
