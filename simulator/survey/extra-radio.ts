import type { Band } from '../../modules/radio-model.js';
import type { Report } from '../scoring/report.js';
import { nodeOf } from '../scenario/scenario.js';
import { bestForCapacity } from './more-capacity.js';
import { mostPromising, offersOf, type Offer } from './offers.js';
import { routesOf, type Connectivity } from './reach.js';
import type { SurveyScenario } from './site.js';

interface Fitting {
  node: string;
  band: Band;
  /** The `node/radio` to aim at. */
  towards: string;
  signal: number;
  /** Known for a survey only. */
  antenna: { gain: number; bearing: number } | null;
}

export type ExtraRadio = Fitting &
  (
    | { goal: 'reach'; connects: string[] }
    /** The nodes in `protects` would outlive the loss of a node in `bypasses`. */
    | { goal: 'backup'; bypasses: string[]; protects: string[] }
    | { goal: 'capacity'; capacity: number }
  );

/** A smaller gain is within what the model can tell, and not worth a climb. */
const WORTHWHILE_GAIN = 1.03;
const BACKUP_TRIALS = 100;

/** The best place for one more radio for each goal that one can serve, the most pressing goal first. */
export function extraRadios(
  scenario: SurveyScenario,
  report: Report,
  reach: Connectivity,
  capacity: number,
): ExtraRadio[] {
  const best = bestForCapacity(scenario, report, routesOf(report, reach.gateways));
  const faster = best && best.capacity > capacity * WORTHWHILE_GAIN ? best : null;
  return [
    bestForReach(scenario, reach),
    bestForBackup(scenario, reach),
    faster && { goal: 'capacity' as const, ...fittingOf(faster.offer), capacity: +faster.capacity.toPrecision(3) },
  ].filter((radio) => radio !== null);
}

function fittingOf({ node, band, towards, signal, source }: Offer): Fitting {
  const antenna =
    'antenna' in source ? { gain: source.antenna.gain, bearing: Math.round(source.antenna.bearing) % 360 } : null;
  return { node, band, towards, signal, antenna };
}

/** Breaks ties in favour of the stronger signal. */
function ranked(count: number, { signal }: Offer): number {
  return count > 0 ? count + signal / 1000 : 0;
}

function bestForReach(scenario: SurveyScenario, reach: Connectivity): ExtraRadio | null {
  const connected = reach.from(reach.gateways);
  const islands = new Map<string, string[]>();
  for (const { name } of scenario.nodes) {
    if (connected.has(name) || islands.has(name)) continue;
    const island = [...reach.from([name])].sort();
    for (const member of island) islands.set(member, island);
  }
  const connects = ({ node, towards }: Offer): string[] => {
    const [near, far] = [islands.get(node), islands.get(nodeOf(towards))];
    return near && far ? [] : (near ?? far ?? []);
  };
  const [offer] = mostPromising(offersOf(scenario), 1, (each) => ranked(connects(each).length, each));
  return offer ? { goal: 'reach', ...fittingOf(offer), connects: connects(offer) } : null;
}

function bestForBackup(scenario: SurveyScenario, reach: Connectivity): ExtraRadio | null {
  const before = [...reach.dependants()].map(([node, others]) => ({ node, behind: new Set(others) }));
  const connected = reach.from(reach.gateways);
  // A link goes round a node if one end is behind it, and the other is neither behind it nor the node itself.
  const promise = (offer: Offer): number => {
    const ends = [offer.node, nodeOf(offer.towards)];
    if (!ends.every((end) => connected.has(end))) return 0;
    const passed = before.filter(
      ({ node, behind }) => !ends.includes(node) && behind.has(ends[0]) !== behind.has(ends[1]),
    );
    return ranked(
      passed.reduce((sum, { behind }) => sum + behind.size, 0),
      offer,
    );
  };
  const trials = mostPromising(offersOf(scenario), BACKUP_TRIALS, promise).map((offer) => {
    const after = reach.dependants([offer.node, nodeOf(offer.towards)]);
    const spared = before.flatMap(({ node, behind }) => {
      const still = new Set(after.get(node));
      return [...behind].filter((other) => !still.has(other)).map((other) => [node, other]);
    });
    return { offer, spared };
  });
  const [best] = mostPromising(trials, 1, ({ offer, spared }) => ranked(spared.length, offer));
  if (!best) return null;
  const [bypasses, protects] = [0, 1].map((end) => [...new Set(best.spared.map((pair) => pair[end]))].sort());
  return { goal: 'backup', ...fittingOf(best.offer), bypasses, protects };
}
