// Forming a large mesh from nothing takes minutes to simulate, nearly all of it spent on plans that are soon replaced.
import type { Config } from '../../agent/config/types.js';
import { Signer } from '../../agent/identity/keys.js';
import { createPlanner } from '../../agent/planning/planner.js';
import { cellPrefix, rendezvousCell } from '../../agent/protocol/names.js';
import { formatSavedState } from '../../agent/protocol/saved-state.js';
import { deedOf } from '../../agent/protocol/trust/deeds.js';
import { addressesIn } from '../../agent/topology/claims.js';
import type { Assignment, Overrides } from '../../agent/topology/plan.js';
import { hashOf } from '../../modules/hash.js';
import { USABLE_DBM } from '../../modules/radio-model.js';
import type { Site, SitePath } from '../../modules/site.js';
import { siteOf } from '../scoring/known-site.js';
import { atLawfulPower } from '../law/law.js';
import { nodeOf, type Scenario } from '../scenario/scenario.js';
import type { Simulation } from '../simulation.js';
import { Connectivity } from './reach.js';
import type { Survey } from './survey.js';

/** A list of up to this many sites forms its mesh from nothing. */
export const MOST_COLD_SITES = 50;
const LEAST_MARGIN_DB = 6;
/** In seconds: for the last links to reach everyone's records, and the most to wait for a route. */
const STEADY_FOR = 10;
const GIVE_UP_AFTER = 600;

/**
 * Has the planner make one plan from the calculated signals, and puts each node's share on its disk. The agents then
 * start as after a power cut. Call it before the simulation runs. Returns the planner's problems.
 */
export async function giveHeadStart(
  simulation: Simulation,
  scenario: Scenario,
  config: Config,
  seed: number,
): Promise<string[]> {
  const planner = await createPlanner(config.modules, { thread: false, strict: true });
  const domain = cellPrefix(config.mesh);
  const [taken, problems]: [Assignment[], string[]] = [[], []];
  try {
    for (const site of partsOf(scenario, simulation)) {
      const plan = await planner.plan({
        site,
        current: site.nodes.map(() => null),
        overrides: overridesOf(site, config),
        reserved: taken.flatMap(addressesIn),
        reservedCells: [rendezvousCell(config.mesh), ...taken.flatMap(({ radios }) => radios.map(({ cell }) => cell))],
        pool: config.mesh.pool,
        cellPrefix: domain,
        seed,
      });
      problems.push(...plan.problems);
      const withDeed = deedsFrom(simulation.host(site.nodes.find(({ gateway }) => gateway)!.name).config);
      plan.assignments?.forEach((planned, node) => {
        const { id, name } = site.nodes[node];
        const assignment = withDeed(id, planned);
        const host = simulation.host(name);
        const cards = host.cards.map((card, slot) => ({ slot, mac: card.permanentMac, name: card.name }));
        const blank = { paths: [], busy: [], settings: { documents: [], undone: 0 } };
        host.disk = formatSavedState({ id, domain, cards, assignment, ...blank });
        taken.push(assignment);
      });
    }
  } finally {
    await planner.close();
  }
  return problems;
}

/** Signs assignments as the node with this config would. */
function deedsFrom({ identity, mesh: { domain } }: Config): (node: number, assignment: Assignment) => Assignment {
  if (!identity) return (_node, assignment) => assignment;
  const [signer, planner] = [new Signer(identity.seed), identity.certificate.grant.id];
  const sign = (bytes: Buffer): string => signer.sign({ purpose: 'deed', domain, bytes });
  return (node, assignment) => ({ ...assignment, deed: deedOf(node, assignment, planner, sign) });
}

/** Runs until every node that can have a route has had one for a moment. */
export async function runUntilConnected(simulation: Simulation, onSecond: () => void): Promise<void> {
  for (let steady = 0; steady < STEADY_FOR && simulation.seconds < GIVE_UP_AFTER; onSecond()) {
    await simulation.runUntil(simulation.seconds + 1);
    steady = simulation.stranded().length === 0 ? steady + 1 : 0;
  }
}

/** A planner takes one connected part at a time. Those without a gateway are left to their agents. */
function partsOf(scenario: Scenario, { hosts }: Simulation): Site[] {
  const reach = new Connectivity(atLawfulPower(scenario));
  const ids = new Map(
    hosts.map(({ name, config }, node) => [name, config.identity?.certificate.grant.id ?? (hashOf(node) >>> 1 || 1)]),
  );
  const parts: Set<string>[] = [];
  for (const gateway of reach.gateways) if (!parts.some((part) => part.has(gateway))) parts.push(reach.from([gateway]));
  return parts.map((part) => {
    const nodes = scenario.nodes.filter(({ name }) => part.has(name));
    const paths = scenario.paths.filter(({ a, b }) => part.has(nodeOf(a)) && part.has(nodeOf(b)));
    const { site } = siteOf({ ...scenario, nodes, paths });
    return {
      ...site,
      paths: site.paths.map(withMargin),
      nodes: site.nodes.map((node) => ({ ...node, id: ids.get(node.name)! })),
    };
  });
}

/** In calm air a planner would take any path that works, and nobody should build on one that barely does. */
function withMargin(path: SitePath): SitePath {
  return path.grade === 'good' && path.signal! < USABLE_DBM + LEAST_MARGIN_DB ? { ...path, grade: 'poor' } : path;
}

/** What the nodes' config asks of a plan. */
function overridesOf({ nodes, radios }: Site, { interfaces, overrides }: Config): Overrides {
  const wishes = radios.map(({ node, name }) => ({ radio: `${nodes[node].name}/${name}`, ...interfaces.get(name) }));
  return {
    channels: [],
    pins: wishes.flatMap(({ radio, channel }) => (channel ? { radio, channel } : [])),
    widths: wishes.flatMap(({ radio, width }) => (width ? { radio, width } : [])),
    ...overrides,
  };
}

/** A survey of given radios on level ground forms from nothing at any size, since scripts read the times of that run. */
export function isWorthHeadStart({ survey, landscape }: Survey): boolean {
  const isProposal = survey.some(({ radios }) => radios.some(({ proposed }) => proposed));
  return survey.length > MOST_COLD_SITES && (isProposal || landscape.terrain !== null);
}
