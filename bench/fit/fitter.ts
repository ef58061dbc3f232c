import { DOWNLOADS } from '../../modules/goodput/estimate.js';
import { FIT, type Fit } from '../../modules/goodput/fit.js';
import { onlyChoices } from '../../modules/links/choices.js';
import { seededRandom } from '../../modules/random.js';
import { FairShares } from '../../modules/search/fair-shares.js';
import { runningOf } from '../../modules/search/solution.js';
import { Space } from '../../modules/search/space.js';
import { State } from '../../modules/search/state.js';
import { reportedPlan } from '../../simulator/scoring/capacity.js';
import type { Sample } from './samples.js';

/** These were measured on lone links, which tell them far more exactly than a mesh can. */
const MEASURED = [
  'payload',
  'acknowledgements',
  'pauses',
  'handshake',
  'unannounced',
  'foreignWithoutRts',
  'foreignBeside',
];
/** Errors past this count linearly, since a run in which one node starves can be far off. */
const OUTLIER = 0.2;
/** What it costs to move a number by a factor of e. It holds still those that the samples say little about. */
const PULL = 0.03;
/** A site smaller than this is noisy and unlike a real one, and counts in proportion. */
const FULL_SIZE = 15;
const HOT = 0.01;

/** Anneals the model's numbers against samples. The model has steps in it, so slopes would be no guide. */
export class Fitter {
  /** Every case reads this one object. */
  private readonly numbers = { ...FIT };
  private readonly cases: { weight: number; logError(): number }[];

  constructor(samples: Sample[]) {
    this.cases = samples.map(({ scenario, nodes, up, goodput }) => {
      const { site, plan } = reportedPlan(scenario, { nodes });
      const outlook = { ...DOWNLOADS, uploads: Number(up), fit: this.numbers };
      const space = new Space(site, onlyChoices(site, plan.uplinks), outlook);
      const [state, solution] = [new State(space), runningOf(space, plan)];
      const shares = new FairShares(state);
      const logError = (): number => {
        state.restore(solution);
        return shares.solve() / space.arcs.length - Math.log(goodput);
      };
      return { weight: Math.min(1, nodes.length / FULL_SIZE), logError };
    });
  }

  /** The root mean square of the estimates' errors, as a share. */
  errorOf(numbers: Fit): number {
    Object.assign(this.numbers, numbers);
    return Math.sqrt(this.cases.reduce((sum, one) => sum + Math.expm1(one.logError()) ** 2, 0) / this.cases.length);
  }

  fit(steps: number): Fit {
    const random = seededRandom(1);
    const names = (Object.keys(FIT) as (keyof Fit)[]).filter((name) => !MEASURED.includes(name));
    let now = { numbers: FIT, loss: this.lossOf(FIT, names) };
    let best = now;
    for (let step = 0; step < steps; step++) {
      const numbers = { ...now.numbers };
      do {
        const name = names[Math.floor(random() * names.length)];
        const stride = random() < 0.5 ? 0.15 : 0.8;
        numbers[name] = Number((numbers[name] * Math.exp(stride * (random() - random()))).toPrecision(2));
      } while (random() < 0.4);
      const loss = this.lossOf(numbers, names);
      if (loss < now.loss - HOT * (1 - step / steps) ** 2 * Math.log(1 - random())) now = { numbers, loss };
      if (now.loss < best.loss) best = now;
    }
    return best.numbers;
  }

  private lossOf(numbers: Fit, names: (keyof Fit)[]): number {
    Object.assign(this.numbers, numbers);
    let loss = names.reduce((sum, name) => sum + PULL * Math.log(numbers[name] / FIT[name]) ** 2, 0);
    for (const { weight, logError } of this.cases) {
      const error = Math.abs(logError());
      loss += weight * (error < OUTLIER ? error * error : OUTLIER * (2 * error - OUTLIER));
    }
    return loss;
  }
}
