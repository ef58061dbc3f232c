import { scoreReport } from '../../simulator/scoring/capacity.js';
import type { Report } from '../../simulator/scoring/report.js';
import type { Scenario } from '../../simulator/scenario/scenario.js';
import { WARM_UP } from '../../simulator/scoring/steadiness.js';
import { printable, table } from '../../text/terminal.js';

const MOST_ROWS = 60;
export const TOO_SHORT = `Outage and retunes are counted from ${WARM_UP} s on. Run longer with --seconds, or try --weather.`;

function describeSteadiness({ outagePercent, longestOutage, retunesPerRadioDay }: Report): string {
  return outagePercent === null
    ? TOO_SHORT
    : `After the first ${WARM_UP} s: outage ${outagePercent}%, ${longestOutage} s at the longest; ${retunesPerRadioDay} retunes a radio-day.`;
}

/** Counts the nodes that have a route now, since `connectedAt` speaks only of those that could have one, and of then. */
function describeConnected({ nodes, stranded, unreachable, barelyConnected, off, connectedAt }: Report): string {
  const connected = nodes.length - stranded.length - unreachable.length - off.length;
  const barely = barelyConnected.length > 0 ? `, ${barelyConnected.length} of them barely` : '';
  if (connected < nodes.length || barely) return `${connected} of ${nodes.length} connected${barely}`;
  return connectedAt === null ? 'All connected' : `All connected after ${connectedAt.toFixed(1)} s`;
}

/** What a simulation made, for a person to read. */
export function summarise(scenario: Scenario, report: Report): string {
  const score = scoreReport(scenario, report);
  const gateways = new Set(scenario.nodes.filter(({ gateway }) => gateway).map(({ name }) => name));
  const routeless = new Set([...report.stranded, ...report.unreachable]);
  const whyNoUplink = (name: string): string => {
    if (report.off.includes(name)) return '(off)';
    return gateways.has(name) && !routeless.has(name) ? '(gateway)' : '(no route)';
  };
  const rows = report.nodes.slice(0, MOST_ROWS).map(({ name, address, lan, uplink, radios }) => {
    const radio = radios.find((candidate) => candidate.name === uplink?.radio);
    const way = uplink ? `${uplink.radio} -> ${uplink.to}` : whyNoUplink(name);
    return [
      name,
      address,
      lan,
      way,
      radio?.cell ?? null,
      radio?.channel ?? null,
      radio?.width ?? null,
      radio?.power ?? null,
      score.rates.get(name)?.toFixed(1) ?? null,
    ];
  });
  const inUse = report.nodes.flatMap(({ radios }) => radios.filter(({ address }) => address !== null));
  const cells = new Set(inUse.map(({ cell }) => cell)).size;
  const channels = [...new Set(inUse.flatMap(({ channel }) => channel ?? []))].sort((a, b) => a - b);
  const listed = (what: string, names: string[]): string[] =>
    names.length > 0 ? [`${what}: ${names.join(', ')}`] : [];

  const facts = [
    ...(report.nodes.length > MOST_ROWS
      ? [`… and ${report.nodes.length - MOST_ROWS} more nodes; --json lists all.`]
      : []),
    '',
    `${describeConnected(report)}; the last change was at ${report.settledAt} s.`,
    `Cells: ${cells}. Channels: ${channels.join(', ') || 'none'}.`,
    `Estimated download, with all nodes at once: ${score.capacity.toFixed(2)} Mbit/s a node (geometric mean), ${score.slowest.toFixed(2)} at the slowest.`,
    `Control traffic: ${report.controlBytesPerRadioSecond} bytes a second for each radio.`,
    describeSteadiness(report),
    ...listed('Without a route', report.stranded),
    ...listed('Out of reach of any gateway', report.unreachable),
    ...listed('Connected only over a path that loses most packets', report.barelyConnected),
    ...listed('Switched off', report.off),
    ...report.problems.map((problem) => `Problem: ${problem}`),
  ];
  return [
    printable(`${scenario.name}: ${report.nodes.length} nodes, after ${report.seconds} simulated seconds`),
    '',
    table([['node', 'address', 'LAN', 'uplink', 'cell', 'channel', 'MHz', 'dBm', 'est. Mbit/s'], ...rows]),
    ...facts.map(printable),
  ].join('\n');
}
