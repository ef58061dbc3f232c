// The airtime model: links that hear each other take turns at their 20 MHz rates, and nothing is wasted.
import { busyShare } from './channels/busy.js';
import { treeOf } from './graph/tree.js';
import { lossBetween, rateAfter } from './limits.js';
import { onlyChoices } from './links/choices.js';
import { frequencyOf } from './radio-model.js';
import { Earshot } from './search/earshot.js';
import type { Site } from './site.js';
import type { Uplink } from './types.js';

/** Even a foreign network that never pauses yields this share of the air to one that contends for it. */
const LEAST_AIRTIME = 0.1;
/** Mbit/s of a link on a channel whose limit leaves it too weak. */
const LEAST_RATE = 0.001;

/**
 * By node: its max-min fair Mbit/s when all send to their gateways at once; null for a gateway or a node that reaches
 * none. `channels` is by radio. `freeAirtime` replaces the estimate of what foreign networks leave to an uplink.
 * It is blind to hidden stations, so `estimateGoodput` is the better guide.
 */
export function fairRates(
  site: Site,
  uplinks: readonly (Uplink | null)[],
  channels: readonly (number | null)[],
  freeAirtime?: (uplink: Uplink) => number,
): (number | null)[] {
  const routed = onlyChoices(site, uplinks).map((list) => list.at(0) ?? null);
  const { parent } = treeOf(site, routed);
  const offered = new Set(site.radios.flatMap((radio) => radio.channels));
  const earshot = new Earshot(site);
  const links = routed.flatMap((choice, node) => {
    if (!choice) return [];
    const { from, to } = choice;
    const channel = offered.has(channels[from]!) ? channels[from] : null;
    const rate = channel === null ? choice.rate : rateAfter(choice, lossBetween(site, from, to)(channel));
    const busy = channel === null ? 0 : busyShare(site, [from, to], channel);
    const route = [];
    for (let above = node; routed[above]; above = parent[above]) route.push(above);
    const free = freeAirtime?.(choice) ?? Math.max(LEAST_AIRTIME, 1 - busy);
    const heard = new Set([...earshot.of(from), ...earshot.of(to)]);
    return { node, from, to, channel, airtime: 1 / Math.max(rate, LEAST_RATE), free, route, heard };
  });
  type Link = (typeof links)[number];
  const clash = (one: Link, other: Link): boolean => {
    if (one.channel === null || other.channel === null) return one === other;
    const gap = Math.abs(frequencyOf(one.channel) - frequencyOf(other.channel));
    const meet = [other.node, parent[other.node]].some((node) => node === one.node || node === parent[one.node]);
    return (meet && gap <= 20) || (gap < 20 && (one.heard.has(other.from) || one.heard.has(other.to)));
  };
  /** By stretch of air: the seconds of it that each node's megabit takes. */
  const costs = links.map((link) => {
    const airtimes = new Map(links.filter((other) => clash(link, other)).map(({ node, airtime }) => [node, airtime]));
    return links
      .map(({ node, route }) => ({ node, cost: route.reduce((sum, hop) => sum + (airtimes.get(hop) ?? 0), 0) }))
      .filter(({ cost }) => cost > 0);
  });

  const rates = site.nodes.map((): number | null => null);
  for (;;) {
    const levels = costs.map((users, link) => {
      const taken = users.reduce((sum, { node, cost }) => sum + cost * (rates[node] ?? 0), 0);
      const rising = users.reduce((sum, { node, cost }) => sum + (rates[node] === null ? cost : 0), 0);
      return rising > 0 ? (links[link].free - taken) / rising : Infinity;
    });
    const level = Math.min(...levels);
    if (level === Infinity) return rates;
    for (const { node } of costs[levels.indexOf(level)]) rates[node] ??= level;
  }
}

/** The geometric mean of the rates, in Mbit/s; 0 if there are none. */
export function capacityOf(rates: readonly (number | null)[]): number {
  const known = rates.filter((rate) => rate !== null);
  return known.length === 0 ? 0 : Math.exp(known.reduce((sum, rate) => sum + Math.log(rate), 0) / known.length);
}
