// Measures the TCP goodput of a reported network in ns-3. docs/simulator.md has the assumptions.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { InputError } from '../../text/input-error.js';
import type { Scenario } from '../scenario/scenario.js';
import { compiledPlayer } from './compile.js';
import { networkOf, type PlayedReport } from './network.js';
import { capsFor, hasStalled } from './ramp.js';
import { scriptOf } from './script.js';

export interface PlayOptions {
  /** The nodes upload instead. */
  up?: boolean;
  /** How often a card sends a frame before it gives up; 7 by default. */
  tries?: number;
  /** The same seed gives the same result; 1 by default. */
  seed?: number;
  /** Plays this one cap, in Mbit/s, and no rising ones. */
  cap?: number;
}

/** What the nodes got under one cap. Rates are Mbit/s. */
export interface Step {
  cap: number;
  /** The geometric mean of `rates`. */
  goodput: number;
  slowest: number;
  /** By node; 0 for one that is stranded. Gateways, and nodes that no plan could connect, are not in it. */
  rates: Map<string, number>;
}

/** The step with the best goodput, and all that were played. */
export interface Played extends Step {
  steps: Step[];
}

/** A site of this size takes some minutes. */
const MOST_PLAYED_NODES = 150;
/** In simulated seconds. */
const [WARM_UP, STEP] = [0.7, 1];
/** A node that got less counts as this in the mean, which would otherwise be 0 and rank nothing. */
const LEAST_RATE = 0.01;
const NOTHING: Step = { cap: 0, goodput: 0, slowest: 0, rates: new Map() };

export function checkPlayable({ name, nodes }: Scenario): void {
  if (nodes.length <= MOST_PLAYED_NODES) return;
  throw new InputError(
    `${name} has ${nodes.length} nodes, and packets are played for at most ${MOST_PLAYED_NODES}. Use a smaller site.`,
  );
}

/** Has every node download from its gateway at once, under one cap that rises. Each call has a process of its own. */
export async function playPackets(
  scenario: Scenario,
  report: PlayedReport,
  options: PlayOptions = {},
): Promise<Played> {
  const { up = false, tries = 7, seed = 1, cap } = options;
  checkPlayable(scenario);
  if (!Number.isInteger(tries) || tries < 1 || tries > 255) throw new RangeError('tries must be whole, from 1 to 255');
  if (!Number.isSafeInteger(seed) || seed < 0) throw new RangeError('seed must be a whole number, 0 or more');
  if (cap !== undefined && !(cap > 0 && cap < Infinity)) throw new RangeError('cap must be a number above 0');

  const network = networkOf(scenario, report);
  const routed = [...network.routes.keys()];
  const stranded = network.stranded.map((name) => [name, 0] as const);
  if (routed.length === 0) return { ...NOTHING, rates: new Map(stranded), steps: [] };
  // A node with cable all the way gains from any cap, so it has no say in when to stop.
  const overAir = routed.filter((name) => network.routes.get(name)!.some(({ air }) => air));
  const deciding = overAir.length > 0 ? overAir : routed;

  const caps = cap === undefined ? capsFor(network) : [cap];
  const schedule = [{ cap: caps[0], seconds: WARM_UP }, ...caps.map((each) => ({ cap: each, seconds: STEP }))];
  const steps: Step[] = [];
  const scores: number[] = [];
  let warm = false;
  for await (const bytes of perform(scriptOf(network, { up, tries, seed, steps: schedule }))) {
    if (warm) {
      const rates = new Map([
        ...routed.map((name, flow) => [name, (8 * bytes[flow]) / STEP / 1e6] as const),
        ...stranded,
      ]);
      const all = [...rates.values()];
      steps.push({ cap: caps[steps.length], goodput: geometricMean(all), slowest: Math.min(...all), rates });
      scores.push(geometricMean(deciding.map((name) => rates.get(name)!)));
      if (hasStalled(scores)) break;
    }
    warm = true;
  }
  return { ...steps.reduce((best, step) => (step.goodput > best.goodput ? step : best)), steps };
}

/** Of rates in Mbit/s. */
export function geometricMean(rates: number[]): number {
  return Math.exp(rates.reduce((sum, rate) => sum + Math.log(Math.max(LEAST_RATE, rate)), 0) / rates.length);
}

/** Yields the numbers of each line that the player prints. It has the whole script, so it never waits for us. */
async function* perform(script: string): AsyncGenerator<number[]> {
  const player = spawn(await compiledPlayer());
  await once(player, 'spawn');
  const closed = once(player, 'close');
  let complaint = '';
  player.stderr.on('data', (chunk: Buffer) => (complaint += chunk.toString()));
  // A player that dies before it has read the script is reported by its status.
  player.stdin.on('error', () => {}).end(script);
  try {
    for await (const line of createInterface({ input: player.stdout })) yield line.split(' ').map(Number);
    const [status, signal] = (await closed) as [number | null, string | null];
    if (status !== 0) throw new Error(`ns-3 stopped with ${signal ?? `status ${status}`}. ${complaint}`.trim());
  } finally {
    player.kill();
    player.stdout.resume();
    await closed;
  }
}
