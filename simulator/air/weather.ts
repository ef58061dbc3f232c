import { nodeOf, type ForeignNetwork, type Scenario, type ScenarioPath, type Weather } from '../scenario/scenario.js';

/** The same for two names in either order. */
export function pairKey(ends: readonly string[]): string {
  return [...ends].sort().join(' to ');
}

/** The dB by which weather has raised a signal; negative in a fade. */
export function shiftAt({ waves = [], dips = [] }: Weather, seconds: number): number {
  const swell = waves.reduce(
    (sum, [dB, period, phase]) => sum + dB * Math.sin((2 * Math.PI * seconds) / period + phase),
    0,
  );
  return dips.reduce((sum, { at, lasts, dB }) => {
    const progress = (seconds - at) / lasts;
    return progress > 0 && progress < 1 ? sum - dB * Math.sin(Math.PI * progress) : sum;
  }, swell);
}

export function isOnAir({ from = 0, until = Infinity }: ForeignNetwork, seconds: number): boolean {
  return seconds >= from && seconds < until;
}

/** A link is only as good as its weaker direction. */
export function weakerSignal({ rssi, back = rssi }: ScenarioPath): number {
  return Math.min(rssi, back);
}

/** The site held still: each path at its weaker signal then, and only the gateways and foreign networks that are on. */
export function frozenAt<Site extends Scenario>(scenario: Site, seconds: number): Site {
  const { weather = [] } = scenario;
  const shifts = new Map(weather.map((entry) => [pairKey(entry.between), shiftAt(entry, Math.floor(seconds))]));
  const paths = scenario.paths.map((path) => {
    const shift = shifts.get(pairKey([nodeOf(path.a), nodeOf(path.b)])) ?? 0;
    return { a: path.a, b: path.b, rssi: Math.round(weakerSignal(path) + shift) };
  });
  const offline = new Set<string>();
  for (const event of scenario.events.filter(({ at }) => at <= seconds).sort((a, b) => a.at - b.at)) {
    if ('offline' in event) offline.add(event.offline);
    if ('online' in event) offline.delete(event.online);
  }
  const nodes = scenario.nodes.map((node) => (offline.has(node.name) ? { ...node, gateway: false } : node));
  return {
    ...scenario,
    nodes,
    weather: [],
    paths,
    foreign: scenario.foreign.filter((network) => isOnAir(network, seconds)),
  };
}
