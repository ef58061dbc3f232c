import { defaultConfig } from '../../agent/config/load.js';
import { seededRandom } from '../../modules/random.js';
import { generateSite } from '../../simulator/scenario/generate.js';
import { Simulation, type SimulationOptions } from '../../simulator/simulation.js';
import { pick } from '../pick.js';
import { inEurope, watchLaw } from './law.js';
import { causeMishap, endPassingMishaps } from './mishaps.js';
import { activity, findClash, findClashBehindGateway } from './watch.js';

/** After the last mishap. Slow cases, such as two cards that refuse each other's channel, wait on rare scans. */
const HEAL_WITHIN = 1800;
/** Longer than the planner waits before it reviews a plan. */
const QUIET_FOR = 300;
/** Parts that meet may hold the same address until their next plan, but no longer, whatever else is going on. */
const CLASH_ENDS_WITHIN = 300;
const LOOK_EVERY = 5;

/** Runs a random site through random mishaps. Returns the invariant that was broken, or null. */
export async function runChaos(seed: number, log?: SimulationOptions['log']): Promise<string | null> {
  const random = seededRandom(seed);
  const european = seed % 5 === 0;
  const nodes = 3 + Math.floor(10 * random() ** 1.5);
  const generated = generateSite({
    nodes,
    gateways: nodes > 4 && random() < 0.35 ? 2 : 1,
    band: european ? '5' : pick(['2.4', '5'], random),
    seed,
  });
  const site = european ? inEurope(generated, random) : generated;
  const names = new Set(site.nodes.flatMap(({ radios }) => radios.map(({ name }) => name)));
  const settings = [
    ...(random() < 0.2 ? [...names].map((name) => `interface.${name}.mode=adhoc`) : []),
    ...(random() < 0.25 ? ['modules.routing=native'] : []),
  ];
  // One site in four goes the ways of a large mesh, and changes over as it grows.
  const largeFrom = seed % 4 === 0 ? 3 : undefined;
  // One in seven shares a key. Of the rest, one in three lets only gateways plan.
  const planners = seed % 7 === 0 ? 'none' : seed % 3 === 0 ? 'gateways' : 'all';
  log?.(
    0,
    'chaos',
    'info',
    `${nodes} nodes on channels ${site.channels.join()}; planners: ${planners}; ${settings.join(' ')}`,
  );
  const simulation = await Simulation.create(site, { seed, config: defaultConfig(settings), largeFrom, planners, log });
  try {
    const lastingClash = watchClashes(simulation);
    const breach = watchLaw(simulation, site);
    let roughUntil = 0;
    for (let left = 2 + Math.floor(8 * random()); left > 0; left--) {
      // Mostly short gaps, so that mishaps land in the middle of a search, a plan or a switch.
      await simulation.runUntil(simulation.seconds + 1 + 90 * random() ** 2);
      const { what, until = 0 } = causeMishap(simulation, random);
      roughUntil = Math.max(roughUntil, until);
      log?.(simulation.seconds, 'chaos', 'info', what);
    }
    await simulation.runUntil(roughUntil);
    endPassingMishaps(simulation);
    log?.(simulation.seconds, 'chaos', 'info', 'the air is still, and every gateway has the Internet');
    for (const { name, config } of simulation.hosts) {
      if (config.node.gateway || random() < 0.5) simulation.setPower(name, true);
    }
    return (await awaitCalm(simulation)) ?? lastingClash() ?? breach();
  } finally {
    await simulation.close();
  }
}

/** What it returns describes the first clash that lasted too long, if there has been one. */
export function watchClashes(simulation: Simulation): () => string | null {
  let present = { clash: null as string | null, since: 0 };
  let lasting: string | null = null;
  simulation.afterSecond.push(() => {
    const { seconds } = simulation;
    if (seconds % LOOK_EVERY !== 0) return;
    const clash = findClashBehindGateway(simulation);
    if (clash !== present.clash) present = { clash, since: seconds };
    if (clash !== null && seconds - present.since > CLASH_ENDS_WITHIN) lasting ??= `from ${present.since} s, ${clash}`;
  });
  return () => lasting;
}

/** Cut paths and broken drivers stay, and so do lost, repeated and reordered packets. */
async function awaitCalm(simulation: Simulation): Promise<string | null> {
  const deadline = simulation.seconds + HEAL_WITHIN;
  let calm = { since: simulation.seconds, activity: -1 };
  let complaint = 'it never ran';
  while (calm.since <= deadline) {
    await simulation.runUntil(simulation.seconds + LOOK_EVERY);
    const stranded = simulation.stranded();
    const busy = activity(simulation) !== calm.activity ? 'the mesh does not go quiet' : null;
    const fault = stranded.length > 0 ? `no route on ${stranded.join(', ')}` : (findClash(simulation) ?? busy);
    if (fault !== null) {
      complaint = fault;
      calm = { since: simulation.seconds, activity: activity(simulation) };
    } else if (simulation.seconds - calm.since >= QUIET_FOR) return null;
  }
  return complaint;
}
