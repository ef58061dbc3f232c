import { usualSpread } from '../goodput/spread.js';
import { hashOf } from '../hash.js';
import { numberOptions } from '../options.js';
import type { ModuleOptions } from '../types.js';
import { Annealer, type MakeProposer, type Stage } from './annealer.js';
import { FairShares } from './fair-shares.js';
import { ExactScorer, QuickScorer } from './scorers.js';
import type { Solution } from './solution.js';
import type { Space } from './space.js';
import { State } from './state.js';

export interface SearchOptions {
  /** Scales the number of steps. */
  effort: number;
  /** The least gain in capacity, as a share, for which a working plan is changed. */
  min_gain: number;
}

export function readSearchOptions(given: ModuleOptions): SearchOptions {
  return numberOptions(given, {
    effort: { default: 1, min: 0.01, max: 100 },
    min_gain: { default: 0.08, min: 0.03, max: 10 },
  });
}

export interface Problem {
  space: Space;
  moves: MakeProposer;
  /** What runs now; it may have gaps. */
  running: Solution;
  /** The same with its gaps filled in anyhow. */
  patched: Solution;
  /** A start that owes nothing to what runs, so that searching twice finds the same. */
  blank: Solution;
  /** What a search of the same site has just found. On a large site it stands in for a new one. */
  found?: Solution;
  seed: number;
  /** Multiplies the price of moving a link. */
  thrift?: number;
}

/** The shares of the full effort that a look around, a repair and a homeward pass take. */
const SCOUT = 0.2;
const MEND = 0.12;
const HOMEWARD = 0.08;
/** What moving a link must gain. 0.2 is about 20% for one node, or as much spread over several. */
const PRICE = 0.2;
/** Where signals move, part of any gain is only the weather of the moment. So each dB of spread adds this share. */
const SURCHARGE = 0.6;
/** Above this many links, the exact model is too slow to steer by. */
const MOST_FOR_EXACT = 250;
/** Up to this many, a look around can beat a full search by luck, and must not then upset the first plan at its review. */
const MOST_FOR_LUCK = 70;
/** Above this many, the parts of a site settle apart, and one long run does better than several short ones. */
const MOST_FOR_HEATS = 45;

/** Steps of 15 to 30 ns. A small site runs out of different plans early; a large one must not keep its nodes waiting. */
function fullWork(links: number, { tunings }: Space): number {
  const variety = tunings.list.some(({ width }) => width > 20) ? 2 : 1;
  return Math.min(variety * Math.min(4000 * links ** 2.5, 7.5e5 * links), 4e7 + 2.3e5 * links);
}

interface Scored {
  solution: Solution;
  /** The logarithm of its capacity. */
  merit: number;
}

/** The best solution that is worth the disturbance: what runs, a repair of it, or a new one. */
export function search(problem: Problem, options: SearchOptions): Solution {
  return new Search(problem, options).decide();
}

class Search {
  private readonly state: State;
  private readonly exact: ExactScorer;
  private readonly quick: QuickScorer;
  private readonly links: number[];
  private readonly work: number;

  constructor(
    private readonly problem: Problem,
    private readonly options: SearchOptions,
  ) {
    this.state = new State(problem.space);
    this.exact = new ExactScorer(this.state);
    this.quick = new QuickScorer(this.state, problem.space.nodes > MOST_FOR_EXACT);
    this.links = [...problem.patched.arcs.keys()].filter((node) => problem.patched.arcs[node] >= 0);
    this.work = options.effort * fullWork(this.links.length, problem.space);
  }

  decide(): Solution {
    const { links, problem } = this;
    const { running, patched } = problem;
    if (links.length === 0) return patched;
    const gaps = links.filter((n) => running.arcs[n] !== patched.arcs[n] || running.tunings[n] !== patched.tunings[n]);
    if (gaps.length === links.length) {
      const first = this.explore(1);
      return (links.length > MOST_FOR_LUCK ? first : better(this.explore(SCOUT), first)).solution;
    }

    const price = PRICE * (1 + SURCHARGE * usualSpread(problem.space.site)) * (problem.thrift ?? 1);
    const share = MEND * Math.min(1, (20 * gaps.length) / links.length + 0.1);
    const standing = gaps.length === 0 ? this.score(patched) : this.mend(patched, this.around(gaps), share, price);
    const worthwhile = Math.log(1 + this.options.min_gain);
    // A small site can afford to search again, and so is sure to find at its review what it finds now.
    const found = links.length > MOST_FOR_LUCK ? problem.found : undefined;
    const scout = found ? this.score(found) : this.explore(SCOUT);
    if (scout.merit - standing.merit < worthwhile / 3) return standing.solution;

    const fresh = found ? scout : better(scout, this.explore(1));
    const gentle = this.mend(standing.solution, links, 2 * MEND, price);
    const homeward = [price / 3, price].map((charge) => this.mend(fresh.solution, links, HOMEWARD, charge));
    const worth = ({ solution, merit }: Scored): number => merit - (price * this.moves(solution)) / links.length;
    const offers = [gentle, ...homeward].filter(({ merit }) => merit - standing.merit >= worthwhile);
    return offers.reduce((best, offer) => (worth(offer) > worth(best) ? offer : best), standing).solution;
  }

  /** How many links differ from what runs. */
  private moves({ arcs, tunings }: Solution): number {
    const { running } = this.problem;
    return this.links.filter((n) => arcs[n] !== running.arcs[n] || tunings[n] !== running.tunings[n]).length;
  }

  /** The trunk is settled early in a run, and by luck. So a small site gets several rough runs, of which the best goes on. */
  private explore(share: number): Scored {
    const { exact, quick, links, problem } = this;
    const work = share * this.work;
    if (links.length > MOST_FOR_EXACT) {
      return this.anneal(problem.blank, [{ scorer: quick, work, hot: 0.4, cold: 0.02 }], links, 0);
    }
    const racing = share === 1 && links.length <= MOST_FOR_HEATS;
    const heats = racing ? Math.max(4, Math.round(links.length / 3)) : 1;
    const heat = racing ? work / 4 : work;
    const rough = [
      { scorer: quick, work: 0.56 * heat, hot: 1, cold: 0.15 },
      { scorer: exact, work: 0.14 * heat, hot: 0.1, cold: 0.02 },
    ];
    const runs = Array.from({ length: heats }, (_, turn) => this.anneal(problem.blank, rough, links, 0, turn));
    const fine = { scorer: exact, work: 0.3 * work, hot: 0.12, cold: 0.01 };
    return this.anneal(runs.reduce(better).solution, [fine], links, 0);
  }

  private mend(start: Solution, focus: number[], share: number, charge: number): Scored {
    const scorer = this.links.length > MOST_FOR_EXACT ? this.quick : this.exact;
    return this.anneal(start, [{ scorer, work: share * this.work, hot: 1.5 * charge, cold: 0.01 }], focus, charge);
  }

  private anneal(
    start: Solution,
    stages: Pick<Stage, 'scorer' | 'work' | 'hot' | 'cold'>[],
    focus: number[],
    charge: number,
    turn = 0,
  ): Scored {
    const { state, problem } = this;
    state.restore(start);
    const annealer = new Annealer(state, problem.moves, hashOf(problem.seed, stages[0].work + turn));
    for (const stage of stages) annealer.run({ ...stage, focus, charge, home: problem.running });
    annealer.polish({ scorer: stages[stages.length - 1].scorer, focus, charge, home: problem.running });
    return this.score(state.save());
  }

  private score(solution: Solution): Scored {
    this.state.restore(solution);
    return { solution, merit: new FairShares(this.state).solve() / this.links.length };
  }

  /** The links in need of repair, three times over, and those of the nodes that they hear. */
  private around(gaps: number[]): number[] {
    const { site, earshot, nodeOf } = this.problem.space;
    const near = new Set<number>();
    for (const radio of gaps.flatMap((node) => site.nodes[node].radios)) {
      for (const other of earshot.of(radio)) near.add(nodeOf[other]);
    }
    return [...gaps, ...gaps, ...gaps, ...this.links.filter((link) => near.has(link))];
  }
}

function better(a: Scored, b: Scored): Scored {
  return a.merit > b.merit ? a : b;
}
