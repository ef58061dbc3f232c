// The tables and the chart of `rooftop compare`.
import { WARM_UP } from '../../simulator/scoring/steadiness.js';
import { printable, table } from '../../text/terminal.js';
import { count } from '../../web/model/words.js';
import { TOO_SHORT } from '../sim/summary.js';
import { renderChart } from './chart.js';
import { rounded, type Figures, type Run } from './measure.js';

export interface Comparison {
  scenario: string;
  variants: { name: string; set: string[]; mean: Figures; runs: Run[] }[];
}

const PLAYED =
  'In ns-3 all nodes download at once. Goodput is their geometric mean in Mbit/s, under the best common cap.';

export function describeComparisons(comparisons: Comparison[], seeds: number): string {
  const heading = ['', 'capacity', 'range', 'vs default', 'slowest', 'hops', 'most hops', 'single points', 'settled'];
  const sections = comparisons.map(({ scenario, variants }) => {
    const base = variants[0].mean.capacity;
    const rows = variants.map(({ name, mean, runs }) => {
      const capacities = runs.map(({ capacity }) => capacity);
      return [
        name,
        ...spreadOf(mean.capacity, capacities, base),
        ...[mean.slowest, mean.meanHops, mean.mostHops, mean.singlePoints].map(rounded),
        `${Math.round(mean.settledAt)} s`,
      ];
    });
    const problems = variants.flatMap(({ name, runs }) =>
      [...new Set(runs.flatMap((run) => run.problems))].map((problem) => printable(`! ${name}: ${problem}`)),
    );
    const tables = [table([heading, ...rows]), ...describePackets(variants), ...describeSteadiness(variants)];
    return [printable(scenario), ...tables, ...problems].join('\n');
  });
  const note = `Means of ${count(seeds, 'seed')}. Capacity and slowest are estimates of each node's TCP goodput in Mbit/s; 0 if a node has no route.`;
  const notes = [note, ...(arePlayed(comparisons) ? [PLAYED] : []), ...(areLong(comparisons) ? [] : [TOO_SHORT])];
  return [...sections, notes.join('\n')].join('\n\n');
}

/** The cells for a mean, its range, and its ratio to the default's. */
function spreadOf(mean: number, values: number[], base: number): (string | number | null)[] {
  const range = [Math.min(...values), Math.max(...values)].map(rounded).join('-');
  return [rounded(mean), range, base > 0 ? `${(mean / base).toFixed(2)}x` : null];
}

function arePlayed(comparisons: Comparison[]): boolean {
  return comparisons[0].variants[0].mean.packets !== undefined;
}

function describePackets(variants: Comparison['variants']): string[] {
  const base = variants[0].mean.packets;
  if (!base) return [];
  const rows = variants.map(({ name, mean, runs }) => {
    const { goodput, slowest } = mean.packets!;
    const goodputs = runs.map(({ packets }) => packets!.goodput);
    return [name, ...spreadOf(goodput, goodputs, base.goodput), rounded(slowest)];
  });
  return ['', table([['in ns-3', 'goodput', 'range', 'vs default', 'slowest'], ...rows])];
}

function areLong(comparisons: Comparison[]): boolean {
  return comparisons.every(({ variants }) => variants.every(({ mean }) => mean.outagePercent !== null));
}

function steadinessOf({ outagePercent, longestOutage, retunesPerRadioDay, meanCapacity }: Figures): (number | null)[] {
  return [outagePercent, longestOutage, retunesPerRadioDay, meanCapacity].map((value) => value && rounded(value));
}

function describeSteadiness(variants: Comparison['variants']): string[] {
  if (variants.every(({ mean }) => mean.outagePercent === null)) return [];
  const heading = [`after ${WARM_UP} s`, 'outage %', 'longest s', 'retunes a radio-day', 'mean capacity'];
  return ['', table([heading, ...variants.map(({ name, mean }) => [name, ...steadinessOf(mean)])])];
}

export function chartOf(comparisons: Comparison[]): string {
  const long = areLong(comparisons);
  return renderChart({
    title: 'Variants compared (rates are TCP goodput for each node)',
    panels: [
      ...(arePlayed(comparisons) ? ['in ns-3, Mbit/s'] : []),
      'estimated capacity, Mbit/s',
      'estimated slowest, Mbit/s',
      'mean hops',
      'single points of failure',
      'settled, s',
      ...(long ? ['outage, %', 'retunes a radio-day'] : []),
    ],
    groups: comparisons.map(({ scenario, variants }) => ({
      name: scenario,
      bars: variants.map(({ name, mean }) => ({
        name,
        values: [
          ...(mean.packets ? [mean.packets.goodput] : []),
          mean.capacity,
          mean.slowest,
          mean.meanHops,
          mean.singlePoints,
          mean.settledAt,
          ...(long ? [mean.outagePercent ?? 0, mean.retunesPerRadioDay ?? 0] : []),
        ],
      })),
    })),
  });
}
