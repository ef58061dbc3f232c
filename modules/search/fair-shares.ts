import { Overload } from './overload.js';
import type { State } from './state.js';

/** Below this, what is left of a sum of airtimes is rounding error. */
const NOTHING = 1e-9;

/**
 * Max-min fair rates for a state, by progressive filling: all rates rise together, and when a link's airtime runs out,
 * those stop that cross it or one of its main rivals.
 */
export class FairShares {
  private readonly overload: Overload;
  /** By node: the group with which it stopped. */
  private readonly groupOf: Int32Array;
  /** By link: how many of the nodes that send over it are still rising. */
  private readonly rising: Int32Array;
  /** By link: the airtime that those need among its rivals for 1 Mbit/s each, and the airtime not yet given away. */
  private readonly slope: Float64Array;
  private readonly left: Float64Array;
  private readonly open: Int32Array;
  private readonly stack: Int32Array;

  constructor(private readonly state: State) {
    const { nodes } = state.space;
    this.overload = new Overload(state);
    this.groupOf = new Int32Array(nodes);
    this.rising = new Int32Array(nodes);
    this.slope = new Float64Array(nodes);
    this.left = new Float64Array(nodes);
    this.open = new Int32Array(nodes);
    this.stack = new Int32Array(nodes);
  }

  /** In Mbit/s, after `solve`. */
  rateOf(node: number): number {
    return this.overload.rateOf(this.groupOf[node]);
  }

  /** Gives the logarithm of the outlook's mean of the rates, times their number. */
  solve(): number {
    const { state, rising, slope, left, open } = this;
    const { links: rivals, count: rivalCount, suffered, demand, stride } = state.rivals;
    const { fit } = state.space.outlook;
    let count = 0;
    for (let link = 0; link < open.length; link++) {
      if (state.arc[link] < 0) continue;
      open[count++] = link;
      rising[link] = state.load[link];
      slope[link] = demand[link];
      left[link] = state.links.free[link];
    }
    this.overload.start(count);
    for (;;) {
      let tightest = -1;
      let level = Infinity;
      let kept = 0;
      state.work += count >> 1;
      for (let index = 0; index < count; index++) {
        const link = open[index];
        if (slope[link] < NOTHING) continue;
        open[kept++] = link;
        if (left[link] >= level * slope[link]) continue;
        level = left[link] / slope[link];
        tightest = link;
      }
      if (tightest < 0) return this.overload.settle();
      count = kept;
      let stopped = 0;
      for (let at = tightest * stride, end = at + rivalCount[tightest]; at < end; at++) {
        if (suffered[at] >= fit.binding) stopped += this.stopSubtree(rivals[at], level);
      }
      slope[tightest] = 0;
      if (stopped > 0) this.overload.add(stopped, level, tightest);
    }
  }

  private stopSubtree(top: number, level: number): number {
    const { rising, stack } = this;
    const { parent, firstChild, nextSibling } = this.state;
    const flows = rising[top];
    if (flows === 0) return 0;
    for (let above = parent[top]; parent[above] >= 0; above = parent[above]) this.stopFlows(above, flows, level);
    stack[0] = top;
    for (let size = 1; size > 0;) {
      const link = stack[--size];
      this.groupOf[link] = this.overload.groups;
      this.stopFlows(link, rising[link], level);
      for (let child = firstChild[link]; child >= 0; child = nextSibling[child]) {
        if (rising[child] > 0) stack[size++] = child;
      }
    }
    return flows;
  }

  private stopFlows(link: number, flows: number, level: number): void {
    const { state, slope, left } = this;
    const { links: rivals, count: rivalCount, inflicted, stride } = state.rivals;
    const airtime = flows * state.links.airtime[link];
    this.rising[link] -= flows;
    state.work += rivalCount[link];
    for (let at = link * stride, end = at + rivalCount[link]; at < end; at++) {
      slope[rivals[at]] -= airtime * inflicted[at];
      left[rivals[at]] -= airtime * inflicted[at] * level;
    }
  }
}
