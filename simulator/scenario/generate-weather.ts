import { seededRandom, type Random } from '../../modules/random.js';
import { bandOf } from '../../modules/radio-model.js';
import { nodeOf, type ForeignNetwork, type Scenario, type ScenarioEvent, type Weather } from './scenario.js';
import { pairKey } from '../air/weather.js';

export interface WeatherRecipe {
  seed: number;
  /** By default the scenario's own, or else two hours. A shorter run gets the start of a longer one's weather. */
  seconds?: number;
}

type Range = readonly [least: number, most: number];

const DEFAULT_SECONDS = 7200;
/** Masts and trees in the wind, layers of air that drift, and the turn of the day. Periods are in seconds. */
const WAVES: { dB: Range; period: Range }[] = [
  { dB: [0.5, 2.5], period: [20, 90] },
  { dB: [1, 2.5], period: [600, 2400] },
  { dB: [1, 3], period: [10_000, 45_000] },
];
/** A shower wets the leaves along some of the paths. */
const SHOWERS = { gap: [1800, 5400], lasts: [900, 2100], dB: [3, 9], share: 0.4 } as const;
/** Cards differ in power, and roofs in noise. */
const ONE_SIDED = { dB: [1, 6], share: 0.3 } as const;
const BUSY_LINKS = { share: 0.15, burst: 0.5 };
const NEWCOMER = { from: [1200, 2700], busy: 0.6, dBm: -60 } as const;
/** A flat battery recovers without its load, starts the node, and sags again. That happens once a day. */
const SOLAR = { share: 0.08, first: [1500, 6000], off: [60, 180], on: [45, 120], cycles: 4, every: 86_400 } as const;

/** Adds made-up weather, busy links, a new foreign network and flat batteries. What the scenario already says stays. */
export function withWeather<Site extends Scenario>(scenario: Site, recipe: WeatherRecipe): Site & { seconds: number } {
  const seconds = recipe.seconds ?? scenario.seconds ?? DEFAULT_SECONDS;
  // Each part draws from a stream of its own, so that a longer run changes no other.
  const seeds = seededRandom(recipe.seed);
  const stream = (): Random => seededRandom(seeds() * 2 ** 32);
  const weather = swayingPairs(scenario, stream());
  addShowers(weather, seconds, stream());
  const lopsided = stream();
  return {
    ...scenario,
    seconds,
    paths: scenario.paths.map((path) => {
      if (path.back !== undefined || lopsided() >= ONE_SIDED.share) return path;
      return { ...path, back: Math.max(-120, path.rssi - Math.round(within(ONE_SIDED.dB, lopsided))) };
    }),
    weather: [...(scenario.weather ?? []), ...weather],
    multicastLoss: scenario.multicastLoss ?? { ...BUSY_LINKS },
    foreign: [...scenario.foreign, ...newcomer(scenario, stream())],
    events: [...scenario.events, ...brownOuts(scenario, seconds, stream())],
  };
}

/** A node that goes off at `from`, and is then off and on by turns. It ends up on. Times are in seconds. */
export function rebootLoop(
  node: string,
  loop: { from: number; off: number; on: number; cycles: number },
): ScenarioEvent[] {
  return Array.from({ length: loop.cycles }, (_, cycle) => loop.from + cycle * (loop.off + loop.on)).flatMap((at) => [
    { at, down: node },
    { at: at + loop.off, up: node },
  ]);
}

function within([least, most]: Range, random: Random): number {
  return Math.round(10 * (least + (most - least) * random())) / 10;
}

function swayingPairs({ paths, weather = [] }: Scenario, random: Random): Required<Weather>[] {
  const taken = new Set(weather.map(({ between }) => pairKey(between)));
  return paths.flatMap(({ a, b }) => {
    const between: Weather['between'] = [nodeOf(a), nodeOf(b)];
    if (between[0] === between[1] || taken.has(pairKey(between))) return [];
    taken.add(pairKey(between));
    const waves = WAVES.map(({ dB, period }): [number, number, number] => [
      within(dB, random),
      within(period, random),
      within([0, 2 * Math.PI], random),
    ]);
    return { between, waves, dips: [] };
  });
}

function addShowers(pairs: Required<Weather>[], seconds: number, random: Random): void {
  for (let at = within(SHOWERS.gap, random); at < seconds;) {
    const lasts = within(SHOWERS.lasts, random);
    for (const { dips } of pairs)
      if (random() < SHOWERS.share) dips.push({ at, lasts, dB: within(SHOWERS.dB, random) });
    at = Math.round(at + lasts + within(SHOWERS.gap, random));
  }
}

/** It moves in where it hurts most: beside a gateway. */
function newcomer({ nodes, channels }: Scenario, random: Random): ForeignNetwork[] {
  const gateways = nodes.filter(({ gateway }) => gateway);
  const { name, radios } = gateways[Math.floor(random() * gateways.length)] ?? nodes[0];
  const audible = channels.filter((channel) => radios.some(({ band }) => band === bandOf(channel)));
  if (audible.length === 0) return [];
  const channel = audible[Math.floor(random() * audible.length)];
  const heard = radios.filter(({ band }) => band === bandOf(channel));
  const heardBy = Object.fromEntries(heard.map((radio) => [`${name}/${radio.name}`, NEWCOMER.dBm]));
  const from = Math.round(within(NEWCOMER.from, random));
  return [{ essid: 'newcomer', mode: 'ap', channel, busy: NEWCOMER.busy, heardBy, from }];
}

function brownOuts({ nodes, events }: Scenario, seconds: number, random: Random): ScenarioEvent[] {
  const scripted = new Set(events.flatMap((event) => ('down' in event ? event.down : 'up' in event ? event.up : [])));
  const free = nodes.filter(({ name, gateway, startsAt }) => !gateway && !startsAt && !scripted.has(name));
  const count = Math.min(free.length, Math.ceil(SOLAR.share * nodes.length));
  const added = Array.from({ length: count }).flatMap(() => {
    const [{ name }] = free.splice(Math.floor(random() * free.length), 1);
    const [first, off, on] = [SOLAR.first, SOLAR.off, SOLAR.on].map((range) => Math.round(within(range, random)));
    return Array.from({ length: Math.ceil(seconds / SOLAR.every) }).flatMap((_, day) =>
      rebootLoop(name, { from: first + day * SOLAR.every, off, on, cycles: SOLAR.cycles }),
    );
  });
  return added.filter(({ at }) => at <= seconds).sort((a, b) => a.at - b.at);
}
