// npm run bench:healing [-- NODES…]: how long generated sites take to have all routes again after each kind of event.
import { defaultConfig } from '../agent/config/load.js';
import { seededRandom } from '../modules/random.js';
import { generateSite } from '../simulator/scenario/generate.js';
import { nodeOf } from '../simulator/scenario/scenario.js';
import { Simulation } from '../simulator/simulation.js';
import { table } from '../text/terminal.js';
import { watchRecovery } from './chaos/watch.js';
import { pick } from './pick.js';

const WATCH_FOR = 200;
const given = process.argv.slice(2).map(Number);
if (!given.every((size) => Number.isSafeInteger(size) && size >= 2)) {
  console.error('usage: npm run bench:healing [-- NODES…], with whole numbers from 2');
  process.exit(2);
}
const sizes = given.length > 0 ? given : [12, 12, 12, 30, 30, 60, 120];
const results = new Map<string, { times: number[]; outage: number; renumbered: number }>();

/** Whether planned links that avoid the uplink of `child` still lead from it to a gateway. */
function hasBackup(simulation: Simulation, child: string, parent: string): boolean {
  const { nodes, links } = simulation.snapshot();
  const name = new Map(nodes.map((node) => [node.id, node.name]));
  const pairs = links
    .filter(({ role, state }) => role !== 'contact' && state === 'up')
    .map(({ a, b }) => [name.get(a.node), name.get(b.node)]);
  const reached = new Set<string | undefined>([child]);
  for (const node of reached) {
    for (const ends of pairs)
      if (ends.includes(node) && !(ends.includes(child) && ends.includes(parent)))
        ends.forEach((end) => reached.add(end));
  }
  return nodes.some((node) => node.gateway && reached.has(node.name));
}

for (const [index, size] of sizes.entries()) {
  const seed = index + 1;
  const random = seededRandom(seed);
  const site = generateSite({ nodes: size, seed });
  const late = pick(
    site.nodes.filter(({ gateway }) => !gateway),
    random,
  );
  late.startsAt = 1e9;
  const simulation = await Simulation.create(site, { seed, config: defaultConfig() });
  const measure = async (what: string, cause: () => void): Promise<void> => {
    cause();
    const start = simulation.seconds;
    const { routedAfter, longestBystanderOutage, renumbered } = await watchRecovery(simulation, WATCH_FOR);
    // A fault that leaves nobody to reconnect says nothing about healing.
    const trivial = routedAfter !== null && routedAfter < 1;
    const result = results.get(what) ?? { times: [], outage: 0, renumbered: 0 };
    if (!trivial) result.times.push(routedAfter ?? Infinity);
    result.outage = Math.max(result.outage, longestBystanderOutage);
    result.renumbered += renumbered.length;
    results.set(what, result);
    console.error(
      `${size} nodes, seed ${seed}, at ${start} s: ${what}: ${routedAfter} s, bystanders ${longestBystanderOutage} s`,
    );
  };
  const uplinks = (): [string, string][] =>
    simulation.report().nodes.flatMap(({ name, uplink }) => (uplink ? [[name, nodeOf(uplink.to)]] : []));

  await measure('cold start', () => {});
  await measure('new node', () => simulation.setPower(late.name, true));
  await measure('restart of all, with state', () => {
    for (const on of [false, true]) for (const { name } of site.nodes) simulation.setPower(name, on);
  });
  for (const backup of [true, false]) {
    const cut = pick(
      uplinks().filter((ends) => hasBackup(simulation, ...ends) === backup),
      random,
    );
    if (!cut) continue;
    await measure(`uplink cut, ${backup ? 'with' : 'no'} backup`, () => simulation.apply({ at: 0, cut }));
    await measure('cut mended', () => simulation.apply({ at: 0, mend: cut }));
  }
  const relays = uplinks().map(([, parent]) => parent);
  const relay = pick(
    relays.filter((name) => !simulation.host(name).config.node.gateway),
    random,
  );
  // On a small site every node may link to a gateway.
  if (relay) {
    await measure('relay off', () => simulation.setPower(relay, false));
    await measure('relay back, state lost', () => simulation.apply({ at: 0, up: relay, wiped: true }));
  }
  const { nodes, planner } = simulation.snapshot();
  const gateway = nodes.filter(({ id }) => id === planner)[0].name;
  await measure('planning gateway off', () => simulation.setPower(gateway, false));
  await measure('planning gateway back', () => simulation.setPower(gateway, true));
  await simulation.close();
}

const rows = [...results].map(([what, { times, outage, renumbered }]) => {
  times.sort((a, b) => a - b);
  return [what, times.length, times[times.length >> 1] ?? null, times.at(-1) ?? null, outage, renumbered];
});
console.log(table([['event', 'runs', 'median s', 'worst s', 'worst bystander outage s', 'renumbered'], ...rows]));
