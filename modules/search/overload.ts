import type { State } from './state.js';

/**
 * What is left of fair shares under TCP. Senders that contend for full air starve each other, so a mesh does best under a
 * common speed cap. That is put where raising it would cost the slower nodes more than it gives the faster. Starving is a
 * matter of chance, so each rate is taken part of the way from its fair share to what the cap makes of it.
 */
export class Overload {
  groups = 0;
  private nodes = 0;
  /** By group of nodes that one full link holds back, the slowest first: their number and the logarithm of their rate. */
  private readonly sizes: Int32Array;
  private readonly logs: Float64Array;
  /** By group: the power of the overload by which it falls short. */
  private readonly frailties: Float64Array;
  /** The slope of the sum of the logarithms against that of the cap, and the cap's logarithm. */
  private gain = 0;
  private cap = 0;

  constructor(private readonly state: State) {
    const { nodes } = state.space;
    this.sizes = new Int32Array(nodes);
    this.logs = new Float64Array(nodes);
    this.frailties = new Float64Array(nodes);
  }

  start(nodes: number): void {
    this.groups = 0;
    this.gain = this.nodes = nodes;
  }

  /** `full` is the link that holds them back, or -1 for a gateway's line, whose queues starve nobody. */
  add(size: number, level: number, full: number): void {
    const group = this.groups++;
    this.sizes[group] = size;
    this.logs[group] = Math.log(level);
    if (this.gain <= 0) return;
    this.cap = this.logs[group];
    this.frailties[group] = full < 0 ? 0 : this.frailtyOf(full);
    this.gain -= size * (1 + this.frailties[group]);
  }

  /** Gives the logarithm of the outlook's mean of the rates, times their number. */
  settle(): number {
    const { sizes, logs, frailties, nodes, cap } = this;
    const { fit, fairness } = this.state.space.outlook;
    const chance = fit.collapsing / (1 + fit.collapsing);
    let sum = 0;
    for (let group = 0; group < this.groups; group++) {
      const excess = logs[group] - cap;
      logs[group] -= chance * (excess >= 0 ? excess : -excess * frailties[group]);
      sum += sizes[group] * (fairness === 0 ? logs[group] : Math.exp(-fairness * logs[group]));
    }
    return fairness === 0 || nodes === 0 ? sum : (-nodes / fairness) * Math.log(sum / nodes);
  }

  /** In Mbit/s, after `settle`. */
  rateOf(group: number): number {
    return Math.exp(this.logs[group]);
  }

  private frailtyOf(link: number): number {
    const { rivals, arc, space, links } = this.state;
    const { fit, uploads } = space.outlook;
    let contended = 0;
    for (let at = link * rivals.stride, end = at + rivals.count[link]; at < end; at++) {
      const rival = rivals.links[at];
      // What one radio sends waits in one fair queue.
      const queued = space.to[arc[rival]] === space.to[arc[link]];
      if (rival !== link) contended += rivals.suffered[at] * rivals.need[rival] * (queued ? uploads : 1);
    }
    return (
      fit.overload + (fit.starving * contended) / rivals.demand[link] + fit.starvingForeign * (1 - links.free[link])
    );
  }
}
