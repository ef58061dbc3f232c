// npm run bench:weather [-- SECONDS [SEEDS]]: how steady generated sites are in weather, and beside a node that reboots.
import { defaultConfig } from '../agent/config/load.js';
import { meanOf, measure, rounded, type Run } from '../cli/compare/measure.js';
import { rebootLoop, withWeather } from '../simulator/scenario/generate-weather.js';
import { generateSite, type SiteRecipe } from '../simulator/scenario/generate.js';
import type { Scenario } from '../simulator/scenario/scenario.js';
import { Simulation } from '../simulator/simulation.js';
import { WARM_UP } from '../simulator/scoring/steadiness.js';
import { loadsOf, Connectivity, routesOf } from '../simulator/survey/reach.js';
import { table } from '../text/terminal.js';

/** Long enough on to be planned in again, and never long enough to be of use. In seconds. */
const LOOP = { from: WARM_UP + 100, off: 20, on: 45 };
const LONGEST_LOOP_RUN = 3600;

const given = process.argv.slice(2).map(Number);
const [seconds = 14_400, seeds = 3] = given;
if (given.length > 2 || !given.every(Number.isSafeInteger) || seconds <= LOOP.from || seeds < 1) {
  console.error(`usage: npm run bench:weather [-- SECONDS [SEEDS]], with whole numbers and over ${LOOP.from} seconds`);
  process.exit(2);
}

/** Reboots the relay or the gateway that carries most nodes which have another way. The rest are owed no route. */
async function withLoop(site: Scenario, seed: number, gateway: boolean): Promise<Scenario> {
  const simulation = await Simulation.create(site, { seed, config: defaultConfig() });
  await simulation.runUntil(LOOP.from);
  const gateways = site.nodes.filter((node) => node.gateway).map(({ name }) => name);
  const dependants = new Connectivity(site).dependants();
  const loads = [...loadsOf(routesOf(simulation.report(), gateways))].map(
    ([name, load]) => [name, load - (dependants.get(name)?.length ?? 0)] as const,
  );
  await simulation.close();
  const [[busiest]] = loads.filter(([name]) => gateways.includes(name) === gateway).sort((a, b) => b[1] - a[1]);
  const lasts = Math.min(seconds, LONGEST_LOOP_RUN);
  const cycles = Math.ceil((lasts - LOOP.from) / (LOOP.off + LOOP.on));
  return { ...site, seconds: lasts, events: rebootLoop(busiest, { ...LOOP, cycles }) };
}

const inWeather = (recipe: SiteRecipe) => (seed: number) =>
  withWeather(generateSite({ ...recipe, seed }), { seed, seconds });
const cases: Record<string, (seed: number) => Scenario | Promise<Scenario>> = {
  '12 nodes, weather': inWeather({ nodes: 12 }),
  '25 nodes on 2.4 GHz, weather': inWeather({ nodes: 25, band: '2.4' }),
  '30 nodes, weather': inWeather({ nodes: 30, gateways: 2 }),
  '12 nodes, a relay reboots': (seed) => withLoop(generateSite({ nodes: 12, seed }), seed, false),
  '12 nodes, one of two gateways reboots': (seed) =>
    withLoop(generateSite({ nodes: 12, gateways: 2, seed }), seed, true),
};

const rows: (string | number | null)[][] = [];
for (const [name, make] of Object.entries(cases)) {
  const runs: Run[] = [];
  for (let seed = 1; seed <= seeds; seed++) {
    const scenario = await make(seed);
    const run = await measure(scenario, defaultConfig(), seed, scenario.seconds);
    console.error(
      `${name}, seed ${seed}: ${run.outagePercent}%, ${run.longestOutage} s, ${run.retunesPerRadioDay} retunes`,
    );
    runs.push(run);
  }
  const { outagePercent, retunesPerRadioDay, meanCapacity } = meanOf(runs);
  const longest = Math.max(...runs.map(({ longestOutage }) => longestOutage ?? 0));
  rows.push([
    name,
    ...[outagePercent, longest, retunesPerRadioDay, meanCapacity].map((value) => value && rounded(value)),
  ]);
}
console.log(table([['site', 'outage %', 'longest s', 'retunes a radio-day', 'mean Mbit/s'], ...rows]));
console.log(`\nMeans of seeds 1 to ${seeds}, and the longest outage of any.`);
