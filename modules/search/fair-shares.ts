import { Overload } from './overload.js';
import type { State } from './state.js';

/** Below this, what is left of a sum of airtimes is rounding error. */
const NOTHING = 1e-9;

/**
 * Max-min fair rates for a state, by progressive filling: all rates rise together, and when a link's airtime runs out,
 * those stop that cross it or one of its main rivals. When a gateway's line is full, all that it serves stop.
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
  /** By group: 1 if a line stopped it. For a gateway with one, `rising` counts its nodes and `left` is in Mbit/s. */
  private readonly byLine: Uint8Array;
  private readonly open: Int32Array;
  private readonly stack: Int32Array;

  constructor(private readonly state: State) {
    const { nodes } = state.space;
    this.overload = new Overload(state);
    this.groupOf = new Int32Array(nodes);
    this.rising = new Int32Array(nodes);
    this.slope = new Float64Array(nodes);
    this.left = new Float64Array(nodes);
    this.byLine = new Uint8Array(nodes);
    this.open = new Int32Array(nodes);
    this.stack = new Int32Array(nodes);
  }

  /** In Mbit/s, after `solve`. */
  rateOf(node: number): number {
    return this.overload.rateOf(this.groupOf[node]);
  }

  /** Whether its gateway's line holds the node back, and not the air; after `solve`. */
  isHeldByLine(node: number): boolean {
    return this.byLine[this.groupOf[node]] === 1;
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
    const { lines, lineRate } = state.space;
    for (const gateway of lines) {
      rising[gateway] = state.load[gateway] - 1;
      left[gateway] = lineRate[gateway];
    }
    if (lines.length > 0) this.byLine.fill(0);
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
      count = kept;
      if (lines.length > 0 && this.stopAtLine(level)) continue;
      if (tightest < 0) return this.overload.settle();
      let stopped = 0;
      for (let at = tightest * stride, end = at + rivalCount[tightest]; at < end; at++) {
        if (suffered[at] >= fit.binding) stopped += this.stopSubtree(rivals[at], level);
      }
      slope[tightest] = 0;
      if (stopped > 0) this.overload.add(stopped, level, tightest);
    }
  }

  /** Stops the nodes of the gateway whose line fills first, if any does below `limit`. */
  private stopAtLine(limit: number): boolean {
    const { state, rising, left } = this;
    let fullest = -1;
    let level = limit;
    for (const gateway of state.space.lines) {
      if (rising[gateway] === 0 || left[gateway] >= level * rising[gateway]) continue;
      level = left[gateway] / rising[gateway];
      fullest = gateway;
    }
    if (fullest < 0) return false;
    const stopped = rising[fullest];
    for (let top = state.firstChild[fullest]; top >= 0; top = state.nextSibling[top]) this.stopSubtree(top, level);
    this.byLine[this.overload.groups] = 1;
    this.overload.add(stopped, level, -1);
    return true;
  }

  private stopSubtree(top: number, level: number): number {
    const { rising, stack } = this;
    const { parent, firstChild, nextSibling } = this.state;
    const flows = rising[top];
    if (flows === 0) return 0;
    let above = parent[top];
    for (; parent[above] >= 0; above = parent[above]) this.stopFlows(above, flows, level);
    rising[above] -= flows;
    this.left[above] -= flows * level;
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
