import { blockOf } from '../../modules/radio-model.js';
import type { Random } from '../../modules/random.js';
import type { Card } from '../../simulator/air/card.js';
import { FULL_POWER, lawfulPower, radiosByName } from '../../simulator/law/law.js';
import type { Scenario } from '../../simulator/scenario/scenario.js';
import type { Simulation } from '../../simulator/simulation.js';

const CHECK_TAKES = 60;
const LEAVE_WITHIN = 10;

/** Outdoors in much of Europe. */
export const EUROPE = {
  country: 'ES',
  channels: [36, 40, 100, 104, 108, 112, 116, 132, 136, 140, 149, 157, 165],
  limits: Object.fromEntries([
    ...[36, 40].map((channel) => [channel, { eirp: 23, indoor: true }]),
    ...[100, 104, 108, 112, 116, 132, 136, 140].map((channel) => [channel, { eirp: 26, radar: true }]),
    ...[149, 157, 165].map((channel) => [channel, { eirp: 13 }]),
  ]),
} satisfies Partial<Scenario>;

/** A 5 GHz site under those rules, with mixed antennas. Its paths are as good at lawful power as they were at full. */
export function inEurope(site: Scenario, random: Random): Scenario {
  const nodes = site.nodes.map((node) => ({
    ...node,
    radios: node.radios.map((radio) => ({ ...radio, radar: true, gain: [8, 12, 19][Math.floor(3 * random())] })),
  }));
  const radios = radiosByName({ ...site, nodes });
  const cut = (name: string): number => FULL_POWER - lawfulPower(EUROPE, radios.get(name)!, 100)!;
  const paths = site.paths.map(({ a, b, rssi }) => ({ a, b, rssi: rssi + cut(a), back: rssi + cut(b) }));
  return { ...site, ...EUROPE, nodes, paths, foreign: [] };
}

/** Looks at every radio each second, and at every scan. What it returns describes the first breach, if there was one. */
export function watchLaw(simulation: Simulation, scenario: Scenario): () => string | null {
  const radios = radiosByName(scenario);
  const nameOf = (card: Card): string => `${simulation.hosts[card.node].name}/${card.label}`;
  const isRadar = (channel: number): boolean => scenario.limits?.[channel]?.radar === true;
  const tooLoud = (card: Card, channel: number): boolean =>
    card.power > (lawfulPower(scenario, radios.get(nameOf(card))!, channel) ?? -Infinity);
  let breach: string | null = null;
  const note = (card: Card, what: string): string => (breach ??= `at ${simulation.seconds} s, ${nameOf(card)} ${what}`);
  const stays = new Map<Card, { channel: number | null; since: number; clearAt: number }>();

  simulation.air.scanTap = (card, { channels, quiet }) => {
    const loud = channels.find((channel) => !quiet.includes(channel) && (isRadar(channel) || tooLoud(card, channel)));
    if (loud) note(card, `probes on ${loud}`);
  };
  simulation.afterSecond.push(() => {
    const { seconds } = simulation;
    for (const card of simulation.hosts.flatMap(({ cards }) => cards)) {
      const { channel } = card;
      const before = stays.get(card);
      const stay = before && before.channel === channel ? before : { channel, since: seconds, clearAt: seconds };
      stays.set(card, stay);
      const block = card.tuning ? blockOf(card.tuning.channel, card.width)! : [];
      if (card.detector.radarAmong(block, 1000 * seconds).length === 0) stay.clearAt = seconds;
      if (block.some((part) => tooLoud(card, part))) note(card, `sends at ${card.power} dBm on ${channel}`);
      if (block.some(isRadar) && seconds - stay.since < CHECK_TAKES)
        note(card, `is on ${channel} before its check is over`);
      if (seconds - stay.clearAt >= LEAVE_WITHIN) note(card, `is on ${channel} after radar`);
    }
  });
  return () => breach;
}
