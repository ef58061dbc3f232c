import { blockOf, rateAt, USABLE_DBM, widthCost, type Width } from '../../modules/radio-model.js';
import { WIDE } from '../../modules/search/budget.js';
import { scoreReport } from '../scoring/capacity.js';
import { FULL_POWER, lawfulPower, radiosByName } from '../law/law.js';
import type { Report, ReportNode, ReportRadio } from '../scoring/report.js';
import { nodeOf } from '../scenario/scenario.js';
import { mostPromising, offersOf, withOffer, type Offer } from './offers.js';
import { loadsOf } from './reach.js';
import type { SurveyScenario } from './site.js';

/** Paths and nodes looked at over all trials: about two seconds, and the same answer on any machine. */
const WORK = 3e6;
const WORK_PER_NODE = 20;
const FEWEST_MOVES = 8;

type Tuning = Pick<ReportRadio, 'channel' | 'width'>;

/** One of the two ends of an offer takes the new link as its uplink. */
interface Move {
  offer: Offer;
  child: string;
  parent: string;
}

/** The radio that raises the estimated capacity most by taking over one uplink, with the rest of the plan as it is. */
export function bestForCapacity(
  scenario: SurveyScenario,
  report: Report,
  routes: Map<string, string[]>,
): { offer: Offer; capacity: number } | null {
  const loads = loadsOf(routes);
  const promise = ({ offer, child, parent }: Move): number => {
    const route = routes.get(parent);
    const possible = route && !route.includes(child) && (routes.get(child)?.length ?? 0) > 1;
    return possible ? (loads.get(child)! * rateAt(offer.signal)) / route.length : 0;
  };
  const workPerMove =
    (scenario.paths.length + WORK_PER_NODE * scenario.nodes.length) *
    scenario.channels.length *
    (scenario.widths?.length ?? 1);
  const moves = mostPromising(movesOf(scenario), Math.max(FEWEST_MOVES, Math.floor(WORK / workPerMove)), promise);
  let best: { offer: Offer; capacity: number } | null = null;
  for (const move of moves) {
    const { fitted, radio } = withOffer(scenario, move.offer);
    for (const tuning of tuningsFor(move, scenario, report)) {
      const nodes = report.nodes.map((node) => moved(node, move, radio, tuning));
      const { capacity } = scoreReport(fitted, { nodes, stranded: [] });
      if (capacity > (best?.capacity ?? 0)) best = { offer: move.offer, capacity };
    }
  }
  return best;
}

function* movesOf(scenario: SurveyScenario): Generator<Move> {
  for (const offer of offersOf(scenario)) {
    yield { offer, child: offer.node, parent: nodeOf(offer.towards) };
    yield { offer, child: nodeOf(offer.towards), parent: offer.node };
  }
}

/** The far radio can be retuned only if no other uplink needs it where it is. */
function tuningsFor({ offer, child }: Move, scenario: SurveyScenario, report: Report): Tuning[] {
  const needed = report.nodes.some(
    ({ name, uplink }) => uplink && name !== child && [`${name}/${uplink.radio}`, uplink.to].includes(offer.towards),
  );
  const bears = (width: number): boolean =>
    width === 20 || offer.signal - widthCost(width as Width) >= USABLE_DBM + WIDE.dB;
  if (!needed) {
    const radio = radiosByName(scenario).get(offer.towards)!;
    const loud = scenario.channels.filter((one) => lawfulPower(scenario, radio, one) === (radio.power ?? FULL_POWER));
    return (scenario.widths ?? [20])
      .filter(bears)
      .flatMap((width) =>
        loud
          .filter((channel) => blockOf(channel, width)?.every((part) => part >= channel && loud.includes(part)))
          .map((channel) => ({ channel, width })),
      );
  }
  const far = report.nodes.find(({ name }) => name === nodeOf(offer.towards))!;
  return far.radios.flatMap(({ name, channel, width = 20 }) =>
    `${far.name}/${name}` === offer.towards && channel && bears(width) ? [{ channel, width }] : [],
  );
}

function moved(node: ReportNode, { offer, child }: Move, radio: string, tuning: Tuning): ReportNode {
  const [farNode, farRadio] = offer.towards.split('/');
  if (node.name !== offer.node && node.name !== farNode) return node;
  const [own, to] = node.name === offer.node ? [radio, offer.towards] : [farRadio, `${offer.node}/${radio}`];
  return {
    ...node,
    uplink: node.name === child ? { radio: own, to } : node.uplink,
    radios: [
      ...node.radios.filter(({ name }) => name !== own),
      { name: own, cell: null, address: null, ...tuning, rts: true },
    ],
  };
}
