import { afterEach, expect, onTestFinished } from 'vitest';
import { defaultConfig } from '../../../agent/config/load.js';
import { EUROPE, watchLaw } from '../../../bench/chaos/law.js';
import { readJsonScenario } from '../../fixtures/scenario-file.js';
import type { Scenario } from '../../../simulator/scenario/scenario.js';
import { Simulation } from '../../../simulator/simulation.js';

export const example = (name) => readJsonScenario(`etc/scenarios/${name}.json`);

/** A site from lines such as `gate/0 hill/1 -70`. Nodes whose names start with "gate" are gateways. */
export function siteOf(lines: string[], extra: Partial<Scenario> = {}): Scenario {
  const radios = new Map<string, Set<string>>();
  const paths = lines.map((line) => {
    const [a, b, rssi = '-62'] = line.replaceAll('/', '/wlan').split(' ');
    for (const [node, radio] of [a, b].map((end) => end.split('/'))) {
      radios.set(node, (radios.get(node) ?? new Set<string>()).add(radio));
    }
    return { a, b, rssi: Number(rssi) };
  });
  const nodes = [...radios].map(([name, names]) => ({
    name,
    gateway: name.startsWith('gate'),
    radios: [...names].sort().map((radio) => ({ name: radio, band: '5' as const })),
  }));
  const channels = [36, 44, 149, 157, 165];
  return { name: 'test', country: 'NZ', channels, nodes, paths, foreign: [], events: [], ...extra };
}

export function startingLate(site: Scenario, ...names: string[]): Scenario {
  return { ...site, nodes: site.nodes.map((node) => (names.includes(node.name) ? { ...node, startsAt: 1e9 } : node)) };
}

const running: Simulation[] = [];
afterEach(async () => void (await Promise.all(running.splice(0).map((simulation) => simulation.close()))));

/** A simulation with its log, and a few shorthands. */
export async function start(
  site: Scenario,
  { seed = 1, set = [] as string[], largeFrom = undefined, planners = undefined } = {},
) {
  const lines: string[] = [];
  const log = (_seconds, node, _level, message) => void lines.push(`${node}: ${message}`);
  const simulation = await Simulation.create(site, { seed, config: defaultConfig(set), largeFrom, planners, log });
  running.push(simulation);
  const node = (name) => simulation.report().nodes.find((candidate) => candidate.name === name)!;
  return Object.assign(simulation, {
    lines,
    node,
    wait: (seconds) => simulation.runUntil(simulation.seconds + seconds),
    parentOf: (name) => node(name).uplink?.to.split('/')[0] ?? null,
    viewFrom: (name) => simulation.host(name).agent!.snapshot(simulation.host(name).now),
    /** Stops an agent as `systemctl stop` would. */
    stopAgent(host) {
      host.agent.handle(host.now, { type: 'stopping' });
      host.drain();
      host.killAgent();
    },
    /** Runs until a log line that has not yet been written matches. */
    async waitForLog(pattern: RegExp, seconds = 300) {
      const [from, deadline] = [lines.length, simulation.seconds + seconds];
      while (!lines.slice(from).some((line) => pattern.test(line))) {
        if (simulation.seconds > deadline) throw new Error(`no log line matched ${pattern}`);
        await simulation.runUntil(simulation.seconds + 0.05);
      }
    },
  });
}

export async function settled(site: Scenario, options = {}) {
  const mesh = await start(site, options);
  await mesh.wait(70);
  return mesh;
}

/** A site in Spain. Its cards detect radar, unless `radio` says otherwise. */
export function european(lines: string[], radio): Scenario {
  const site = siteOf(lines, EUROPE);
  const nodes = site.nodes.map((node) => ({
    ...node,
    radios: node.radios.map((own) => ({ ...own, radar: true, ...radio })),
  }));
  return { ...site, nodes };
}

/** Runs for `seconds`. The test fails if any radio breaks a rule before it ends. */
export async function lawful(site: Scenario, seconds: number) {
  const mesh = await start(site);
  const breach = watchLaw(mesh, site);
  onTestFinished(() => expect(breach()).toBeNull());
  await mesh.wait(seconds);
  return mesh;
}

export const SHARED_KEY = { planners: 'none' };
export const CHAIN = ['gate/0 a/0', 'a/1 b/0', 'b/1 c/0'];
export const RING = ['gate/0 a/0', 'a/1 b/0', 'b/1 c/0 -70', 'c/1 gate/1'];
/** `leaf` has one radio, and a spare path that it cannot use at the same time. */
export const SPARE_PATH = ['gate/0 a/0', 'gate/1 b/0', 'a/1 leaf/0', 'b/1 leaf/0 -78', 'b/1 c/0'];

/** Runs on, and counts the seconds in which any of the nodes has no route. */
export async function secondsWithoutRoute(mesh, names: string[], seconds: number) {
  let count = 0;
  for (let second = 0; second < seconds; second++) {
    await mesh.wait(1);
    if (!names.every((name) => mesh.hasRoute(name))) count++;
  }
  return count;
}
