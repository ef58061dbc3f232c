import { USABLE_DBM } from '../../modules/radio-model.js';
import { printable, table } from '../../text/terminal.js';
import type { Advice, LeftOut } from './advice.js';
import type { ExtraRadio } from './extra-radio.js';
import { FARTHEST_KM } from './landscape.js';
import { listOf } from './wording.js';

/** More than a reader takes in; the JSON has them all. */
const MOST_LINES = 12;
const MOST_NAMES = 6;

interface Section {
  title: string;
  lines: string[];
}

export function describeAdvice(advice: Advice): string {
  return Object.values(adviceSections(advice))
    .map(({ title, lines }) => [title, ...lines.map((line) => `  ${printable(line)}`)].join('\n'))
    .join('\n\n');
}

export function adviceSections(advice: Advice): Record<'leftOut' | 'links' | 'points' | 'radios', Section> {
  const { capacity, leftOut, weakestLinks, singlePoints, extraRadios } = advice;
  const links = table([
    ['FROM', 'TO', 'KM', 'SIGNAL', 'MARGIN', 'EST. MBIT/S', 'CARRIES'],
    ...weakestLinks.map(({ from, to, km, signal, margin, goodput, carries }) => [
      from,
      to,
      km?.toFixed(1) ?? null,
      `${signal} dBm`,
      `${+margin.toFixed(1)} dB`,
      goodput || null,
      `${carries} node${carries === 1 ? '' : 's'}`,
    ]),
  ]);
  const points = singlePoints.map(
    ({ node, gateway, cutsOff }) => `Losing ${gateway ? 'the gateway ' : ''}${node} cuts off ${names(cutsOff)}.`,
  );
  const radios = extraRadios.map((radio) => describeRadio(radio, capacity));
  if (!leftOut.every(isAstray) && extraRadios[0]?.goal !== 'reach') {
    radios.unshift('No single radio connects those left out: turn an antenna, fit one at each end, or add a relay.');
  }
  return {
    leftOut: section('Left out', leftOut.map(describeLeftOut), 'Nobody.'),
    links: section('Weakest links', weakestLinks.length > 0 ? links.split('\n') : [], 'No radio link is in use.'),
    points: section('Single points of failure', points, 'None.'),
    radios: section('Where one more radio would help most', radios, 'No single radio makes a clear difference.'),
  };
}

function section(title: string, lines: string[], otherwise: string): Section {
  const rest = lines.length > MOST_LINES ? [`…and ${lines.length - MOST_LINES} more.`] : [];
  return { title, lines: lines.length === 0 ? [otherwise] : [...lines.slice(0, MOST_LINES), ...rest] };
}

const names = (all: string[]): string => listOf(all, MOST_NAMES);

function isAstray({ nearest }: LeftOut): boolean {
  return nearest !== null && nearest.km > FARTHEST_KM;
}

export function describeLeftOut(leftOut: LeftOut): string {
  const { node, bestPath, island, routed, nearest } = leftOut;
  if (nearest && isAstray(leftOut)) {
    return `${node}: it is ${nearest.km.toFixed(0)} km from ${nearest.node}, the nearest connected node, so the place of one of them looks wrong. Check the signs and the order of latitude and longitude.`;
  }
  const cause = bestPath
    ? `its best path, to ${bestPath.to}, is ${+(USABLE_DBM - bestPath.signal).toFixed(1)} dB too weak (${bestPath.signal} dBm)`
    : 'it hears no connected node';
  const company = island.length > 0 ? ` It can link with ${names(island)} only.` : '';
  return `${node}: ${cause}.${company}${routed ? ' It gets a route, but one that loses most packets.' : ''}`;
}

function describeRadio(radio: ExtraRadio, capacity: number): string {
  const { node, band, towards, signal, antenna } = radio;
  const aim = antenna ? `${antenna.gain} dBi, bearing ${antenna.bearing}°, ` : '';
  return `At ${node}, aimed at ${towards} (${band} GHz, ${aim}${signal} dBm): ${benefitOf(radio, capacity)}.`;
}

function benefitOf(radio: ExtraRadio, capacity: number): string {
  switch (radio.goal) {
    case 'reach':
      return `connects ${names(radio.connects)}`;
    case 'backup':
      return `gives ${names(radio.protects)} a way round ${names(radio.bypasses)}`;
    case 'capacity':
      return `raises the estimated download from ${capacity} to ${radio.capacity} Mbit/s a node`;
  }
}
