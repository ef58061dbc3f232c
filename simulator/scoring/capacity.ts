import { capacityOf } from '../../modules/capacity.js';
import { estimateGoodput } from '../../modules/goodput/estimate.js';
import { treeOf } from '../../modules/graph/tree.js';
import type { Width } from '../../modules/radio-model.js';
import type { Site } from '../../modules/site.js';
import type { Arrangement, Uplink } from '../../modules/types.js';
import { siteOf } from './known-site.js';
import type { Report } from './report.js';
import { withServingGateways, type Scenario } from '../scenario/scenario.js';
import { frozenAt } from '../air/weather.js';

export interface Score {
  /** The geometric mean of the nodes' estimated downloads in Mbit/s; 0 if a node that could be connected is not. */
  capacity: number;
  /** The lowest of those rates. */
  slowest: number;
  meanHops: number;
  mostHops: number;
  /** By name, for every node that has a route. */
  rates: Map<string, number>;
}

type Reported = Pick<Report, 'nodes'> & { seconds?: number };

/** Scores the routes of a report by the goodput model, with the true signals and foreign networks at its time. */
export function scoreReport(scenario: Scenario, report: Reported & Pick<Report, 'stranded'>): Score {
  const { site, plan } = reportedPlan(scenario, report);
  const rates = estimateGoodput(site, plan);
  const named = new Map(rates.flatMap((rate, node) => (rate === null ? [] : [[site.nodes[node].name, rate] as const])));
  const hops = treeOf(site, plan.uplinks).depth.filter((depth) => depth > 0);
  const whole = report.stranded.length === 0 && named.size > 0;
  return {
    capacity: whole ? capacityOf(rates) : 0,
    slowest: whole ? Math.min(...named.values()) : 0,
    meanHops: hops.reduce((sum, depth) => sum + depth, 0) / Math.max(1, hops.length),
    mostHops: Math.max(0, ...hops),
    rates: named,
  };
}

/** The site is without its rules, since a report states the powers that they led to. */
export function reportedPlan(scenario: Scenario, { nodes, seconds }: Reported): { site: Site; plan: Arrangement } {
  const still = seconds === undefined ? scenario : frozenAt(scenario, seconds);
  const { site, radioNamed } = siteOf({ ...still, nodes: withServingGateways(still, nodes), limits: undefined });
  const reported = new Map(nodes.map((node) => [node.name, node]));
  const radios = site.radios.map(({ node, name }) =>
    reported.get(site.nodes[node].name)?.radios.find((radio) => radio.name === name),
  );
  const uplinks = site.nodes.map(({ name }): Uplink | null => {
    const uplink = reported.get(name)?.uplink;
    const [from, to] = uplink ? [radioNamed.get(`${name}/${uplink.radio}`), radioNamed.get(uplink.to)] : [];
    return from === undefined || to === undefined ? null : { from, to };
  });
  const settings = radios.map((radio) => ({
    width: (radio?.width ?? 20) as Width,
    power: radio?.power ?? null,
    rts: radio?.rts ?? false,
  }));
  return { site, plan: { uplinks, channels: radios.map((radio) => radio?.channel ?? null), settings } };
}
