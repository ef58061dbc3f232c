import { FULL_POWER, leastCuts, radiosByName, type Rules } from './law.js';
import { CLEAR_DBM } from '../air/propagation.js';
import { nodeOf, type Scenario, type ScenarioPath, type ScenarioRadio } from '../scenario/scenario.js';
import { weakerSignal } from '../air/weather.js';

/** A path that would be clear at full power, and what the rules do to it. */
interface Hindered {
  a: string;
  b: string;
  /** The dB that it lacks at lawful power; Infinity if its ends have no lawful channel in common. */
  short: number;
  /** The same, if both cards could detect radar. */
  shortWithRadar: number;
  /** The dBm of EIRP at which it would be clear. */
  eirp: number;
}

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
  if (!scenario.limits) return [];
  const radios = radiosByName(scenario);
  return apart.flatMap((node) => {
    const leadsIn = (near: string, far: string): boolean => nodeOf(near) === node && connected.has(nodeOf(far));
    const ways = scenario.paths
      .filter((path) => (leadsIn(path.a, path.b) || leadsIn(path.b, path.a)) && weakerSignal(path) >= CLEAR_DBM)
      .map((path) => underRules(scenario, path, [radios.get(path.a)!, radios.get(path.b)!]))
      .sort((x, y) => Math.max(x.shortWithRadar, 0) - Math.max(y.shortWithRadar, 0) || x.eirp - y.eirp);
    if (ways.length === 0 || ways.some(({ short }) => short <= 0)) return [];
    const lacks = barely.includes(node) ? `gives ${node} a usable link` : `connects ${node}`;
    return `No lawful plan ${lacks}: ${causeAndCures(scenario, ways[0])}`;
  });
}

function underRules(rules: Rules, { a, b, rssi, back = rssi }: ScenarioPath, ends: ScenarioRadio[]): Hindered {
  const shortWith = (cards: ScenarioRadio[]): number => {
    const cuts = leastCuts(rules, ...cards);
    return cuts ? CLEAR_DBM - Math.min(rssi - cuts[0], back - cuts[1]) : Infinity;
  };
  const needed = [rssi, back].map((heard, sender) => eirpOf(ends[sender]) - (heard - CLEAR_DBM));
  return {
    a,
    b,
    short: shortWith(ends),
    shortWithRadar: shortWith(ends.map((end) => ({ ...end, radar: true }))),
    // No card is set below 0 dBm.
    eirp: Math.max(...needed, ...ends.map(({ gain = 0 }) => gain)),
  };
}

function causeAndCures(rules: Rules, { a, b, short, shortWithRadar, eirp }: Hindered): string {
  const cause =
    short === Infinity ? 'have no lawful channel in common' : `are ${Math.ceil(short)} dB short at lawful power`;
  const cures = [
    shortWithRadar <= 0 && 'cards that detect radar at both ends',
    short < Infinity && `${Math.ceil(short)} dB more antenna gain at both ends`,
    shortWithRadar === Infinity && `antennas of at most ${highestLimit(rules)} dBi`,
    'a relay between them',
  ].filter(Boolean);
  return `${a} and ${b} ${cause}. It would take ${cures.join(', ')} or a licence for ${Math.ceil(eirp)} dBm EIRP.`;
}

const eirpOf = ({ power = FULL_POWER, gain = 0 }: ScenarioRadio): number => power + gain;

function highestLimit({ channels, limits }: Rules): number {
  return Math.max(0, ...channels.map((channel) => (limits?.[channel]?.indoor ? 0 : (limits?.[channel]?.eirp ?? 0))));
}
