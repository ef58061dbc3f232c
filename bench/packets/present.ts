import { renderChart } from '../../cli/compare/chart.js';
import { rounded } from '../../cli/compare/measure.js';
import { geometricMean } from '../../simulator/packets/play.js';
import { printable } from '../../text/terminal.js';
import { PATIENT_TRIES, type Figures, type SiteResult } from './measure.js';

const HEADING = ['Site', 'Down', 'Up', `${PATIENT_TRIES} tries`, 'Estimate', 'Error', 'One channel', 'Simple modules'];

function meanOf(runs: Figures[]): Figures {
  const keys = Object.keys(runs[0]) as (keyof Figures)[];
  return Object.fromEntries(keys.map((key) => [key, geometricMean(runs.map((run) => run[key]))])) as Figures;
}

function errorOf({ estimate, down }: Figures): number {
  return down > 0 ? estimate / down - 1 : 0;
}

function rowOf(name: string, runs: Figures[]): string[] {
  const mean = meanOf(runs);
  const rate = (value: number): string => (value < 100 ? value.toPrecision(3) : String(rounded(value)));
  const error = Math.round(100 * errorOf(mean));
  return [
    printable(name).replace(/[\\|`*_[\]<>&]/g, '\\$&'),
    ...[mean.down, mean.up, mean.patient, mean.estimate].map(rate),
    `${error > 0 ? '+' : ''}${error}%`,
    ...[mean.oneChannel, mean.simple].map(rate),
  ];
}

export function markdownOf(results: SiteResult[]): string {
  const all = results.flatMap(({ runs }) => runs);
  const rows = [HEADING, ...results.map(({ name, runs }) => rowOf(name, runs)), rowOf('Geometric mean', all)];
  const widths = HEADING.map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const lines = rows
    .toSpliced(
      1,
      0,
      widths.map((width) => '-'.repeat(width)),
    )
    .map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`);
  const rms = Math.sqrt(all.reduce((sum, run) => sum + errorOf(run) ** 2, 0) / all.length);
  const seeds = results[0].runs.length;
  return [
    ...lines,
    '',
    `Mbit/s of TCP goodput for each node, ${seeds > 1 ? `as geometric means of seeds 1 to ${seeds}` : 'with seed 1'}.`,
    `The estimate's RMS error against each run's downloads is ${Math.round(100 * rms)}%.`,
  ].join('\n');
}

export function chartOf(results: SiteResult[]): string {
  return renderChart({
    title: 'TCP downloads on simulated sites, played in ns-3',
    panels: ['Mbit/s for each node'],
    groups: results.map(({ name, runs }) => {
      const { down, simple, oneChannel } = meanOf(runs);
      const bars = Object.entries({ default: down, 'simple modules': simple, 'one channel': oneChannel });
      return { name, bars: bars.map(([label, value]) => ({ name: label, values: [value] })) };
    }),
  });
}
