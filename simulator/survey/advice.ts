import { linkGoodput } from '../../modules/goodput/link-speed.js';
import { USABLE_DBM, rateAt, type Width } from '../../modules/radio-model.js';
import { scoreReport } from '../scoring/capacity.js';
import { atLawfulPower } from '../law/law.js';
import type { Report } from '../scoring/report.js';
import { nodeOf } from '../scenario/scenario.js';
import { nearestTo, sightBetween } from '../terrain/sphere.js';
import { frozenAt } from '../air/weather.js';
import { extraRadios, type ExtraRadio } from './extra-radio.js';
import { Connectivity, loadsOf, routesOf } from './reach.js';
import type { SurveyScenario } from './site.js';

/** What to know before climbing. It is printed as JSON, so only ever add to it. */
export interface Advice {
  version: 1;
  /** The geometric mean of the estimated downloads of the nodes that have a route, in Mbit/s. */
  capacity: number;
  leftOut: LeftOut[];
  /** The uplinks with the least signal, the weakest first. */
  weakestLinks: WeakLink[];
  /** Nodes whose loss cuts others off whatever the mesh does, the worst first. */
  singlePoints: { node: string; gateway: boolean; cutsOff: string[] }[];
  extraRadios: ExtraRadio[];
}

export interface LeftOut {
  node: string;
  /** Its strongest path to a node that can be connected; null if it hears none. */
  bestPath: { from: string; to: string; signal: number } | null;
  /** The nodes that it can link with, which are left out too. */
  island: string[];
  /** Whether it has a route all the same, over a path that loses most packets. */
  routed: boolean;
  /** The closest node that can be connected; null if places are not known. */
  nearest: { node: string; km: number } | null;
}

export interface WeakLink {
  from: string;
  to: string;
  signal: number;
  /** dB above the weakest usable signal. */
  margin: number;
  /** Mbit/s of its frames at 20 MHz, and an estimate of what a download gets with the air to itself. */
  rate: number;
  goodput: number;
  km: number | null;
  /** How many nodes send over it. */
  carries: number;
}

const WEAKEST_LISTED = 5;

/** Signals are those of calm air, at lawful power, in each path's weaker direction. */
export function adviseOn(site: SurveyScenario, report: Report): Advice {
  const scenario = frozenAt({ ...lawfulSite(site), weather: [] }, report.seconds);
  const reach = new Connectivity(scenario);
  const routes = routesOf(report, reach.gateways);
  const { capacity } = scoreReport(scenario, { nodes: report.nodes, stranded: [] });
  return {
    version: 1,
    capacity: +capacity.toPrecision(3),
    leftOut: leftOut(scenario, reach, routes),
    weakestLinks: uplinksOf(scenario, report, loadsOf(routes))
      .sort((a, b) => a.signal - b.signal || b.carries - a.carries)
      .slice(0, WEAKEST_LISTED),
    singlePoints: [...reach.dependants()]
      .map(([node, others]) => ({ node, gateway: reach.gateways.includes(node), cutsOff: others.sort() }))
      .sort((a, b) => b.cutsOff.length - a.cutsOff.length),
    extraRadios: extraRadios(scenario, report, reach, capacity),
  };
}

export function lawfulSite(site: SurveyScenario): SurveyScenario {
  const lawful = atLawfulPower(site);
  const survey = site.survey?.map((roof, node) => ({
    ...roof,
    radios: roof.radios.map((radio, at) => ({ ...radio, power: lawful.nodes[node].radios[at].power ?? radio.power })),
  }));
  return { ...lawful, survey };
}

function leftOut(scenario: SurveyScenario, reach: Connectivity, routes: Map<string, string[]>): LeftOut[] {
  const connected = reach.from(reach.gateways);
  const bestPaths = new Map<string, LeftOut['bestPath']>();
  for (const { a, b, rssi } of scenario.paths) {
    if (connected.has(nodeOf(a)) === connected.has(nodeOf(b))) continue;
    const [from, to] = connected.has(nodeOf(a)) ? [b, a] : [a, b];
    if (rssi > (bestPaths.get(nodeOf(from))?.signal ?? -Infinity))
      bestPaths.set(nodeOf(from), { from, to, signal: rssi });
  }
  const placed = scenario.nodes.flatMap(({ name, lat, lon }) =>
    lat === undefined || lon === undefined ? [] : { name, lat, lon },
  );
  const others = placed.filter(({ name }) => connected.has(name));
  return scenario.nodes
    .filter(({ name }) => !connected.has(name))
    .map(({ name }) => {
      const place = placed.find((node) => node.name === name);
      const nearest = place && nearestTo(place, others);
      return {
        node: name,
        bestPath: bestPaths.get(name) ?? null,
        island: [...reach.from([name])].slice(1).sort(),
        routed: routes.has(name),
        nearest: nearest ? { node: nearest.site.name, km: +nearest.km.toFixed(2) } : null,
      };
    });
}

function uplinksOf(scenario: SurveyScenario, report: Report, loads: Map<string, number>): WeakLink[] {
  const signals = new Map(scenario.paths.map(({ a, b, rssi }) => [[a, b].sort().join('\n'), rssi]));
  const places = new Map(
    scenario.nodes.map(({ name, lat, lon }) => [name, lat === undefined || lon === undefined ? null : { lat, lon }]),
  );
  return report.nodes.flatMap(({ name, uplink, radios }) => {
    const from = `${name}/${uplink?.radio}`;
    const signal = signals.get([from, uplink?.to].sort().join('\n'));
    if (!uplink || signal === undefined) return [];
    const [here, there] = [places.get(name), places.get(nodeOf(uplink.to))];
    const km = here && there ? +sightBetween(here, there).km.toFixed(2) : null;
    const rate = rateAt(signal);
    const width = (radios.find((radio) => radio.name === uplink.radio)?.width ?? 20) as Width;
    return {
      from,
      to: uplink.to,
      signal,
      margin: signal - USABLE_DBM,
      rate,
      goodput: +linkGoodput({ rate, signal }, width).toPrecision(2),
      km,
      carries: loads.get(name) ?? 0,
    };
  });
}
