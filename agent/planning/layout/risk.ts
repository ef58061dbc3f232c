// Which uplinks are safe enough to offer. A risk is a guess at the share of time that a route is out.
import { usualSpread } from '../../../modules/goodput/spread.js';
import { pathKey } from '../../../modules/graph/paths.js';
import { Heap } from '../../../modules/graph/heap.js';
import { sameUplink } from '../../../modules/graph/tree.js';
import { USABLE_DBM } from '../../../modules/radio-model.js';
import type { Site, SitePath } from '../../../modules/site.js';
import type { Choice, Uplink } from '../../../modules/types.js';

/** Each spread of its signal that a path has in hand makes a fade e times rarer. In moving air, none is less than this. */
const LEAST_SPREAD = 1.5;
/** Of passing through a node that keeps restarting: as bad as a path that is at its limit. */
const UNSTEADY_RISK = 1;
/** How much riskier than a node's safest way a new uplink may be, and how much the one that it has. */
const TOLERANCE = { fresh: 0.03, running: 0.15 };

/** Gives the risk of each path. Weather is shared, so what the measured paths show is expected of the others too. */
function fadeRisks(site: Site): (path: SitePath) => number {
  const floor = usualSpread(site) > 0 ? LEAST_SPREAD : 0;
  return ({ signal, spread = 0 }) => {
    const scale = Math.max(floor, spread);
    return signal === null || scale === 0 ? 0 : Math.min(0.5 * Math.exp((USABLE_DBM - 0.5 - signal) / scale), 0.5);
  };
}

/** Leaves each node the choices that are not much riskier than its safest. Every node that had a way keeps one. */
export function safeChoices(
  site: Site,
  paths: Map<number, SitePath>,
  choices: Choice[][],
  running: (Uplink | null)[],
): Choice[][] {
  const fadeRisk = fadeRisks(site);
  const parentOf = ({ to }: Uplink): number => site.radios[to].node;
  const riskOf = (choice: Choice): number =>
    fadeRisk(paths.get(pathKey(site, choice.from, choice.to))!) +
    (site.nodes[parentOf(choice)].unsteady ? UNSTEADY_RISK : 0);
  const below = site.nodes.map((): Choice[] => []);
  for (const choice of choices.flat()) below[parentOf(choice)].push(choice);

  const safest = site.nodes.map(() => Infinity);
  const offers = new Heap<number>();
  site.nodes.forEach(({ gateway }, node) => gateway && offers.push(0, node));
  for (const { key: risk, item: node } of offers.drain()) {
    if (safest[node] < Infinity) continue;
    safest[node] = risk;
    for (const choice of below[node]) offers.push(risk + riskOf(choice), site.radios[choice.from].node);
  }
  return choices.map((list, node) =>
    list.filter((choice) => {
      const risk = safest[parentOf(choice)] + riskOf(choice);
      if (!sameUplink(choice, running[node])) return risk <= safest[node] + TOLERANCE.fresh;
      return risk <= safest[node] + TOLERANCE.running + Math.min(safest[node], 0.1);
    }),
  );
}
