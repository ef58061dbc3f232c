import { pathKey } from '../../../modules/graph/paths.js';
import { CellSets } from '../../../modules/graph/cell-sets.js';
import { treeOf } from '../../../modules/graph/tree.js';
import { choicesOver } from '../../../modules/links/choices.js';
import { growUplinks } from '../../../modules/links/grow.js';
import type { Width } from '../../../modules/radio-model.js';
import type { Site, SitePath } from '../../../modules/site.js';
import type { Choice } from '../../../modules/types.js';
import { isFaint, LOWEST_RATE } from '../../topology/path-quality.js';
import type { Overrides, PlanRequest } from '../../topology/plan.js';
import { Openings } from './openings.js';
import { pathsBetween, restrict, spectrumOf, wishesOf, type Narrowed } from './overrides.js';
import { safeChoices } from './risk.js';
import { readRunning, type Running } from './running.js';
import { span, type Skeleton } from './skeleton.js';
import { isLastResort, tunnelDelay } from './tunnels.js';

/** What every plan for a request must stand on. `usable` has good paths first, running links first among them, and tunnels last. */
export interface Ground extends Narrowed {
  running: Running;
  /** The usable paths by path key. */
  paths: Map<number, SitePath>;
  skeleton: Skeleton;
  /** By node: the uplinks that modules may pick from, and those before the risky ones were taken out. */
  choices: Choice[][];
  allChoices: Choice[][];
  /** By node: those before the uplinks on radar channels were held. */
  safeChoices: Choice[][];
  openings: Openings;
  /** By radio: the width that its config asks for. */
  wishes: Map<number, Width>;
  /** Paths that an operator prefers. */
  preferred: Set<SitePath>;
  problems: string[];
}

/** A poor link, or a tunnel, gives way only to another that is this many times as fast. */
const POOR_LOYALTY = 2;
/** About where a faint path that has been measured falls to the lowest rate. */
const WORTH_LOWEST_RATE_DBM = -85;

/** `real` is the ground of what really runs, if the request's current plan is only a draft. */
export function groundOf(request: PlanRequest, real?: Ground): Ground {
  const problems: string[] = [];
  const running = readRunning(request.site, request.current);
  const whole = { site: request.site, usable: rankPaths(request.site, running) };
  const narrowed = restrict(whole, request.overrides, problems);
  const lone = new CellSets(narrowed.site);
  const usable = narrowed.usable.filter(({ a, b }) => lone.canJoin(a, b));
  const skeleton = span(narrowed.site, usable);
  const site = withStandIns(narrowed.site, skeleton, problems);
  const paths = new Map(usable.map((path) => [pathKey(site, path.a, path.b), path]));
  const choices = choicesOf(site, usable, skeleton);
  const ground = { site, usable, running, paths, skeleton, choices, preferred: new Set<SitePath>(), problems };
  applyPreferences(ground, request.overrides.prefer);
  const safe = safeChoices(site, paths, choices, running.uplinks);
  const openings = new Openings(site, spectrumOf(request.site, request.overrides), real?.running ?? running);
  const offer = (choice: Choice): Choice => openings.offer(choice, paths.get(pathKey(site, choice.from, choice.to))!);
  const offered = (request.mayRecheck ? safe : openings.hold(safe, paths, request.places)).map((list) =>
    list.map(offer),
  );
  const wishes = wishesOf(site, request.overrides);
  return { ...ground, choices: offered, allChoices: choices, safeChoices: safe, openings, wishes };
}

function rankPaths(site: Site, running: Running): SitePath[] {
  const carries = ({ a, b }: SitePath): boolean =>
    [a, b].some((radio) => running.uplinks[site.radios[radio].node]?.from === radio);
  const rank = (path: SitePath): number => {
    const runs = running.links.has(pathKey(site, path.a, path.b));
    const delay = tunnelDelay(site, path);
    if (delay !== null) return 4 + delay / (carries(path) ? POOR_LOYALTY : 1);
    if (path.grade === 'good') return (runs ? 0 : 1) + 1 / (1 + path.rate);
    return 2 + 1 / (1 + worthOf(path) * (runs ? POOR_LOYALTY : 1));
  };
  return site.paths
    .filter(({ a, b, grade, rate }) => grade !== 'noise' && rate > 0 && site.radios[a].node !== site.radios[b].node)
    .map((path) => ({ path, rank: rank(path) }))
    .sort((x, y) => x.rank - y.rank)
    .map(({ path }) => path);
}

/** The rates of faint paths are guesses or all at the floor, so those are compared by power: 3 dB is twice as good. */
function worthOf({ rate, signal, delivery }: SitePath): number {
  const rated = signal === null || !isFaint(signal) || (delivery !== null && rate > LOWEST_RATE);
  return rated ? rate : LOWEST_RATE * 10 ** ((signal - WORTH_LOWEST_RATE_DBM) / 10);
}

/** Nodes that no choice of channels can join to a gateway are planned as a part of their own. */
function withStandIns(site: Site, { parts }: Skeleton, problems: string[]): Site {
  const served = new Set(site.nodes.flatMap(({ gateway }, node) => (gateway ? [parts.find(node)] : [])));
  const nodes = site.nodes.map((node, index) => {
    if (served.has(parts.find(index))) return node;
    served.add(parts.find(index));
    problems.push(`${node.name} cannot be linked to a gateway: its radios share no channel with the cells they hear.`);
    return { ...node, gateway: true };
  });
  return { ...site, nodes };
}

/** Every good path, and those poor ones and tunnels without which some node would have no gateway. */
function choicesOf(site: Site, usable: SitePath[], skeleton: Skeleton): Choice[][] {
  const gateways = site.nodes.flatMap(({ gateway }, node) => (gateway ? [node] : []));
  const isLast = (path: SitePath): boolean => isLastResort(site, path);
  const needed = new Set(skeleton.links.some(isLast) ? span(site, usable, gateways).links : []);
  const choices = choicesOver(
    site,
    usable.filter((path) => !isLast(path) || needed.has(path)),
  );
  // An order that owes nothing to the running plan or to small changes of signal.
  return choices.map((list) => list.sort((x, y) => x.to - y.to || x.from - y.from));
}

/** Makes a preferred link the only choice of the end that is further from a gateway, or failing that a backup. */
function applyPreferences(
  ground: Omit<Ground, 'allChoices' | 'safeChoices' | 'openings' | 'wishes'>,
  prefer: Overrides['prefer'],
): void {
  const { site, choices, running, problems } = ground;
  const depths = (): number[] =>
    treeOf(
      site,
      growUplinks(ground, (_, above) => above + 1),
    ).depth;
  const bound = new Set<number>();
  for (const ends of prefer) {
    const named = pathsBetween(ground, ends);
    const good = typeof named === 'string' ? [] : named.filter(({ grade }) => grade === 'good');
    if (good.length === 0) {
      const reason = typeof named === 'string' ? named : 'no good path joins them';
      problems.push(`The preference for ${ends.join(' <-> ')} is not applied: ${reason}.`);
      continue;
    }
    for (const path of good) ground.preferred.add(path);
    const isPreferred = (uplink: { from: number; to: number } | null): boolean =>
      uplink !== null && good.includes(ground.paths.get(pathKey(site, uplink.from, uplink.to))!);
    const depth = depths();
    const claim = (node: number): number => (isPreferred(running.uplinks[node]) ? site.nodes.length : depth[node]);
    const candidates = [good[0].a, good[0].b]
      .map((radio) => site.radios[radio].node)
      .filter((node) => !site.nodes[node].gateway && !bound.has(node))
      .sort((x, y) => claim(y) - claim(x) || x - y);
    for (const node of candidates) {
      const all = choices[node];
      choices[node] = all.filter(isPreferred);
      if (!depths().includes(-1)) {
        bound.add(node);
        break;
      }
      choices[node] = all;
    }
  }
}
