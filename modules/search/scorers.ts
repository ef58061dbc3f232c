import { FairShares } from './fair-shares.js';
import { IndexSet } from './index-set.js';
import type { State } from './state.js';

/** Lower is better. One unit is a factor of e in one node's rate. */
export interface Scorer {
  /** Scores the whole state afresh. */
  reset(): number;
  /** Scores the state after a change, whose effects are in `state.rivals.touched`. One of the next two follows. */
  rescore(): number;
  accept(): void;
  reject(): void;
}

/**
 * Capacity is blind to links that are not bottlenecks. Small charges, for every link that shares a radio and for every
 * second of airtime, make those fast, undisturbed and point-to-point too. One for every dB keeps radios at full power
 * unless less helps.
 */
const SHARED_RADIO = 0.02;
const AIRTIME = 0.3;
const CUT = 0.004;

const chargesOf = ({ sharing, cutInAll }: State): number => SHARED_RADIO * sharing + CUT * cutInAll;

/** The capacity model itself. Its effort grows faster than the site, so it suits the end of a search, or a small one. */
export class ExactScorer implements Scorer {
  private readonly shares: FairShares;

  constructor(private readonly state: State) {
    this.shares = new FairShares(state);
  }

  reset(): number {
    return this.rescore();
  }

  rescore(): number {
    const { demand } = this.state.rivals;
    const { free } = this.state.links;
    let airtime = 0;
    for (let link = 0; link < demand.length; link++) airtime += demand[link] / free[link];
    return AIRTIME * airtime + chargesOf(this.state) - this.shares.solve();
  }

  accept(): void {}

  reject(): void {}
}

/** Values by link, with the way back to those of the last accepted state. */
class Journal {
  readonly values: Float64Array;
  readonly changed: IndexSet;
  private readonly before: Float64Array;

  constructor(size: number) {
    this.values = new Float64Array(size);
    this.before = new Float64Array(size);
    this.changed = new IndexSet(size);
  }

  /** Call before a value is written. */
  note(link: number): void {
    if (this.changed.add(link)) this.before[link] = this.values[link];
  }

  rollBack(): void {
    const { items, size } = this.changed;
    for (let index = 0; index < size; index++) this.values[items[index]] = this.before[items[index]];
    this.changed.clear();
  }
}

/**
 * An estimate whose effort depends only on the neighbourhood of a change. A node's rate is taken to be set by the
 * fullest stretch of air or line on its route, as if all nodes sent equally fast. Fourth powers are summed in place of
 * a maximum, which gives the search a slope to follow.
 */
export class QuickScorer implements Scorer {
  /** By link: the power of the fullness of its air; the worst of that among its rivals; the sum along its route. */
  private readonly fullness: Journal;
  private readonly worst: Journal;
  private readonly route: Journal;
  private readonly stack: Int32Array;
  private total = 0;
  private pending = 0;

  /** `sharp` takes eighth powers, which is truer but harder to search; it suits a search with no exact stage. */
  constructor(
    private readonly state: State,
    private readonly sharp: boolean,
  ) {
    const { nodes } = state.space;
    this.fullness = new Journal(nodes);
    this.worst = new Journal(nodes);
    this.route = new Journal(nodes);
    this.stack = new Int32Array(nodes);
  }

  reset(): number {
    const { arc } = this.state;
    const { touched } = this.state.rivals;
    touched.clear();
    for (let link = 0; link < arc.length; link++) {
      if (arc[link] < 0) continue;
      touched.add(link);
      this.route.values[link] = 1;
    }
    this.total = 0;
    const score = this.rescore();
    this.accept();
    return score;
  }

  rescore(): number {
    this.updateAir();
    const { parent } = this.state;
    const dirty = this.worst.changed;
    let change = this.updateLines();
    for (let index = 0; index < dirty.size; index++) {
      let top = dirty.items[index];
      if (this.route.changed.has(top)) continue;
      for (let above = parent[top]; above >= 0; above = parent[above]) if (dirty.has(above)) top = above;
      change += this.updateRoutes(top);
    }
    this.state.work += 2 * this.route.changed.size;
    this.pending = this.total + change / (this.sharp ? 8 : 4);
    return this.pending + chargesOf(this.state);
  }

  accept(): void {
    this.total = this.pending;
    this.fullness.changed.clear();
    this.worst.changed.clear();
    this.route.changed.clear();
  }

  reject(): void {
    this.fullness.rollBack();
    this.worst.rollBack();
    this.route.rollBack();
  }

  private updateAir(): void {
    const { state, fullness, worst } = this;
    const { links: rivals, count: rivalCount, suffered, inflicted, stride, touched, demand } = state.rivals;
    const { free } = state.links;
    const { binding } = state.space.outlook.fit;
    const { values } = fullness;
    let steps = 0;
    for (let index = 0; index < touched.size; index++) {
      const link = touched.items[index];
      const full = demand[link] / free[link];
      fullness.note(link);
      const fourth = full * full * full * full;
      values[link] = this.sharp ? fourth * fourth : fourth;
      steps += rivalCount[link];
      for (let at = link * stride, end = at + rivalCount[link]; at < end; at++) {
        if (suffered[at] >= binding) worst.note(rivals[at]);
      }
    }
    for (let index = 0; index < worst.changed.size; index++) {
      const link = worst.changed.items[index];
      let most = 0;
      steps += rivalCount[link];
      for (let at = link * stride, end = at + rivalCount[link]; at < end; at++) {
        if (inflicted[at] >= binding && values[rivals[at]] > most) most = values[rivals[at]];
      }
      worst.values[link] = most;
    }
    state.work += steps >> 1;
  }

  /** Every route starts with the fullness of its gateway's line, so a change in that reaches all that it serves. */
  private updateLines(): number {
    const { state, route } = this;
    let change = 0;
    for (const gateway of state.space.lines) {
      const value = state.lineDemand(gateway) ** (this.sharp ? 8 : 4);
      if (value === route.values[gateway]) continue;
      route.note(gateway);
      route.values[gateway] = value;
      for (let top = state.firstChild[gateway]; top >= 0; top = state.nextSibling[top])
        change += this.updateRoutes(top);
    }
    return change;
  }

  /** Gives the change in the sum of the logarithms, which is taken of a running product to save time. */
  private updateRoutes(top: number): number {
    const { route, stack } = this;
    const { parent, firstChild, nextSibling } = this.state;
    let sum = 0;
    let product = 1;
    stack[0] = top;
    for (let size = 1; size > 0;) {
      const link = stack[--size];
      const value = route.values[parent[link]] + this.worst.values[link];
      product *= value / route.values[link];
      route.note(link);
      route.values[link] = value;
      if (product > 1e100 || product < 1e-100) {
        sum += Math.log(product);
        product = 1;
      }
      for (let child = firstChild[link]; child >= 0; child = nextSibling[child]) stack[size++] = child;
    }
    return product === 1 ? sum : sum + Math.log(product);
  }
}
