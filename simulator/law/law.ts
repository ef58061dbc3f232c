// What a scenario's rules leave of its radios and paths. Agents work out their own share from what their cards report.
import type { ChannelRule } from '../../agent/protocol/io.js';
import { bandOf } from '../../modules/radio-model.js';
import type { Scenario, ScenarioRadio } from '../scenario/scenario.js';

/** The most dBm of a card that states none, and the power at which its paths hold. */
export const FULL_POWER = 17;

export type Rules = Pick<Scenario, 'channels' | 'limits'>;

export function radiosByName({ nodes }: Scenario): Map<string, ScenarioRadio> {
  return new Map(nodes.flatMap((node) => node.radios.map((radio) => [`${node.name}/${radio.name}`, radio])));
}

/** What a kernel would report for the radio: it knows nothing of the antenna or the roof. */
export function rulesFor({ channels, limits, widths = [20] }: Scenario, radio: ScenarioRadio): ChannelRule[] {
  return channels
    .filter((channel) => bandOf(channel) === radio.band)
    .map((channel) => {
      const { eirp = null, radar = false, indoor = false, widest = 80 } = limits?.[channel] ?? {};
      const most = Math.min(radio.power ?? FULL_POWER, eirp ?? Infinity);
      const allowed = widths.findLast((width) => width <= widest) ?? 20;
      return { channel, eirp, most, indoor, radar, widest: radio.band === '5' ? allowed : 20 };
    });
}

/** The most dBm that a radio may use on a channel outdoors; null if it may not be there at all. */
export function lawfulPower({ limits }: Rules, radio: ScenarioRadio, channel: number): number | null {
  const { eirp = Infinity, radar = false, indoor = false } = limits?.[channel] ?? {};
  const room = Math.floor(eirp - (radio.gain ?? 0));
  if (bandOf(channel) !== radio.band || indoor || (radar && !radio.radar) || room < 0) return null;
  return Math.min(radio.power ?? FULL_POWER, room);
}

/** The dB that the rules take from each of two radios on their best common channel; null if they have none. */
export function leastCuts(rules: Rules, ...ends: ScenarioRadio[]): number[] | null {
  const options = rules.channels.flatMap((channel) => {
    const cuts = ends.map((end) => (end.power ?? FULL_POWER) - (lawfulPower(rules, end, channel) ?? -Infinity));
    return cuts.includes(Infinity) ? [] : [cuts];
  });
  return options.sort((x, y) => Math.max(...x) - Math.max(...y))[0] ?? null;
}

/** The site with each path as it is on its best lawful channel, and without those that have none. */
export function atLawfulPower<Site extends Scenario>(scenario: Site): Site {
  if (!scenario.limits) return scenario;
  const radios = radiosByName(scenario);
  const paths = scenario.paths.flatMap((path) => {
    const cuts = leastCuts(scenario, radios.get(path.a)!, radios.get(path.b)!);
    return cuts ? { ...path, rssi: path.rssi - cuts[0], back: (path.back ?? path.rssi) - cuts[1] } : [];
  });
  const lowered = (radio: ScenarioRadio): ScenarioRadio => {
    const [cut] = leastCuts(scenario, radio) ?? [0];
    return cut > 0 ? { ...radio, power: (radio.power ?? FULL_POWER) - cut } : radio;
  };
  return { ...scenario, paths, nodes: scenario.nodes.map((node) => ({ ...node, radios: node.radios.map(lowered) })) };
}
