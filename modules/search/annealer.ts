import { seededRandom, type Random } from '../random.js';
import { Change } from './change.js';
import type { Scorer } from './scorers.js';
import type { Solution } from './solution.js';
import type { State } from './state.js';

/** Fills the change with a random move around a link, and says whether it is legal. */
export interface Proposer {
  propose(link: number): boolean;
}

export type MakeProposer = (state: State, change: Change, random: Random) => Proposer;

export interface Stage {
  scorer: Scorer;
  /** In the steps that the state counts. */
  work: number;
  /** The first and last temperature, in the scorer's units. */
  hot: number;
  cold: number;
  /** The links that moves start from. */
  focus: readonly number[];
  /** What runs now, and the charge for each link that differs from it. */
  home: Solution;
  charge: number;
}

/** What it costs to draw a move, whether or not it turns out legal. */
const DRAW_WORK = 8;
const STEPS_PER_COOLING = 64;
/** A change of power or RTS takes no link off the air, and so counts as this much of a moved link. */
const SETTINGS_WEIGHT = 0.05;

/** Simulated annealing. */
export class Annealer {
  private readonly change: Change;
  private readonly random: Random;
  private readonly proposer: Proposer;

  constructor(
    private readonly state: State,
    makeProposer: MakeProposer,
    seed: number,
  ) {
    this.change = new Change(state);
    this.random = seededRandom(seed);
    this.proposer = makeProposer(state, this.change, this.random);
  }

  /** Leaves the state at the best solution that it met. */
  run({ scorer, work, hot, cold, focus, home, charge }: Stage): void {
    const { state, change, random, proposer } = this;
    const best = state.save();
    const start = state.work;
    let score = scorer.reset();
    let bestScore = score;
    let charges = 0;
    let temperature = hot;
    for (let step = 0; state.work - start < work; step++) {
      if (step % STEPS_PER_COOLING === 0) temperature = hot * (cold / hot) ** ((state.work - start) / work);
      state.work += DRAW_WORK;
      change.clear();
      if (!proposer.propose(focus[Math.floor(random() * focus.length)]) || !change.complete()) continue;
      const extra = charge === 0 ? 0 : charge * this.leavers(home);
      state.rivals.touched.clear();
      change.apply();
      const next = scorer.rescore();
      if (next + extra > score - temperature * Math.log(1 - random())) {
        change.undo();
        scorer.reject();
        continue;
      }
      scorer.accept();
      score = next;
      charges += extra;
      if (score + charges > bestScore - 1e-9) continue;
      bestScore = score + charges;
      best.arcs.set(state.arc);
      best.tunings.set(state.tuning);
      best.cuts.set(state.cuts);
      best.rts.set(state.rts);
    }
    state.restore(best);
  }

  /** Annealing leaves small gains lying. This gives each radio the power and RTS that are best with all else as it is. */
  polish({ scorer, focus, home, charge }: Omit<Stage, 'work' | 'hot' | 'cold'>): void {
    const { state, change } = this;
    const { from, to, takesSettings } = state.space;
    let score = scorer.reset();
    const attempt = (radio: number, cut: number, rts: number): void => {
      change.clear();
      change.setRadio(radio, cut, rts);
      const extra = charge * this.leavers(home);
      state.rivals.touched.clear();
      change.apply();
      const next = scorer.rescore();
      if (next + extra < score - 1e-9) {
        score = next;
        return scorer.accept();
      }
      change.undo();
      scorer.reject();
    };
    for (const radio of new Set(focus.flatMap((link) => [from[state.arc[link]], to[state.arc[link]]]))) {
      if (!takesSettings[radio]) continue;
      for (let cut = 0; cut < state.cuts[radio]; cut++) attempt(radio, cut, state.rts[radio]);
      attempt(radio, state.cuts[radio], 1 - state.rts[radio]);
    }
  }

  /** How many more links would differ from `home` after the change, with a little for each radio's settings. */
  private leavers({ arcs, tunings, cuts, rts }: Solution): number {
    const { state, change } = this;
    let count = 0;
    for (let index = 0; index < change.links.size; index++) {
      const link = change.links.items[index];
      if (arcs[link] === state.arc[link] && tunings[link] === state.tuning[link]) count++;
      if (arcs[link] === change.arc[link] && tunings[link] === change.tuning[link]) count--;
    }
    for (let index = 0; index < change.radios.size; index++) {
      const radio = change.radios.items[index];
      if (cuts[radio] === state.cuts[radio] && rts[radio] === state.rts[radio]) count += SETTINGS_WEIGHT;
      if (cuts[radio] === change.cuts[radio] && rts[radio] === change.rts[radio]) count -= SETTINGS_WEIGHT;
    }
    return count;
  }
}
