import { parseSpeed } from '../../agent/config/values.js';
import { DisjointSets } from '../../modules/graph/disjoint-sets.js';
import { hashOf } from '../../modules/hash.js';
import { overlaps, rateAt } from '../../modules/radio-model.js';
import type { Site, SitePath, SiteRadio } from '../../modules/site.js';
import { atLawfulPower, lawfulPower, rulesFor } from '../law/law.js';
import { CLEAR_DBM } from '../air/propagation.js';
import type { Scenario } from '../scenario/scenario.js';
import { weakerSignal } from '../air/weather.js';

/** Mbit/s on a cable, and what is left of the lowest rate on a path that loses half its packets each way. */
const WIRE_RATE = 1000;
const POOR_RATE = 1.6;
/** Weaker paths deliver next to nothing. */
const POOR_DBM = CLEAR_DBM - 4;

/** The site that a planner would have if it knew a scenario perfectly, for scoring and benchmarks. Agents never see it. */
export function siteOf(given: Scenario): { site: Site; radioNamed: Map<string, number> } {
  const scenario = atLawfulPower(given);
  const radios: SiteRadio[] = [];
  const radioNamed = new Map<string, number>();
  const anyGateway = scenario.nodes.some(({ gateway }) => gateway);
  const anyMain = scenario.nodes.some(({ gateway, backup }) => gateway && !backup);
  const nodes = given.nodes.map(({ name, gateway = false, speed, backup, radios: own }, node) => ({
    id: hashOf(node) || 1,
    name,
    gateway: anyGateway ? gateway && !(backup && anyMain) : node === 0,
    ...(gateway && speed && { speed: parseSpeed(speed) }),
    radios: own.map((radio, slot) => {
      const id = `${name}/${radio.name}`;
      const limits = rulesFor(given, radio).flatMap(({ channel, eirp, radar, widest }) => {
        const power = lawfulPower(given, radio, channel);
        return power === null ? [] : { first: channel, last: channel, power, eirp, radar, widest, licensed: false };
      });
      const channels = limits.map(({ first }) => first);
      radioNamed.set(id, radios.length);
      const busy = channels.map((channel) => ({ channel, share: foreignShare(scenario, id, channel) }));
      const wired = radio.band === 'wired';
      const card = { node, slot, name: radio.name, wired, channels, busy: busy.filter(({ share }) => share > 0) };
      const tunnel = radio.tunnel !== undefined && { tunnel: { roundTrip: radio.tunnel } };
      return radios.push(wired ? { ...card, ...tunnel } : { ...card, limits, gain: radio.gain ?? 0 }) - 1;
    }),
  }));

  const paths = scenario.paths.map((path): SitePath => {
    const { a, b } = path;
    const rssi = Math.round(weakerSignal(path));
    const grade = rssi >= CLEAR_DBM ? 'good' : rssi >= POOR_DBM ? 'poor' : 'noise';
    const rate = grade === 'poor' ? POOR_RATE : rateAt(rssi);
    return { a: radioNamed.get(a)!, b: radioNamed.get(b)!, signal: rssi, delivery: null, rate, grade };
  });
  const segments = new DisjointSets(radios.length);
  for (const { a, b } of scenario.wires ?? []) segments.join(radioNamed.get(a)!, radioNamed.get(b)!);
  const ports = radios.flatMap(({ wired }, radio) => (wired ? [radio] : []));
  for (const a of ports) {
    for (const b of ports.filter((port) => port > a && segments.together(a, port))) {
      paths.push({ a, b, signal: null, delivery: 1, rate: WIRE_RATE, grade: 'good' });
    }
  }
  return { site: { nodes, radios, paths }, radioNamed };
}

function foreignShare({ foreign }: Scenario, radio: string, channel: number): number {
  const heard = foreign.filter((network) => radio in network.heardBy && overlaps(network.channel, channel));
  return Math.min(
    1,
    heard.reduce((sum, { busy }) => sum + busy, 0),
  );
}
