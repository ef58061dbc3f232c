import { scoreReport } from './capacity.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Simulation } from '../simulation.js';
import { WARM_UP } from './steadiness.js';

const SAMPLE_EVERY = 60;

/**
 * Scores the nodes that are served, once a minute after the warm-up. Call it before the run. What it returns gives the
 * mean so far in Mbit/s, or null before the first sample.
 */
export function followCapacity(simulation: Simulation, scenario: Scenario): () => number | null {
  let [sum, samples] = [0, 0];
  simulation.afterSecond.push(() => {
    const { seconds, steadiness } = simulation;
    if (seconds <= WARM_UP || seconds % SAMPLE_EVERY !== 0) return;
    const nodes = simulation.reportNodes().filter((_, node) => steadiness.served.has(node));
    sum += scoreReport(scenario, { seconds, nodes, stranded: [] }).capacity;
    samples++;
  });
  return () => (samples === 0 ? null : sum / samples);
}
