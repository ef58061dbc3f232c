import type { Random } from '../random.js';
import type { Change } from './change.js';
import { Retunes } from './retunes.js';
import type { State } from './state.js';

/** How often each kind of move is drawn. They were set by trial, and results vary little with them. */
const RETUNE = 0.4;
const START_FROM_PARENT = 0.15;
const KEEP_CHANNEL = 0.3;
const SWAP_ROLES = 0.5;
const TAKE_PARENT_ALONG = 0.2;
/** An arc is not even tried if it alone would be this many times as slow as the node's bottleneck is now. */
const HOPELESS = 1.6;

/** The moves of the joint search over uplinks, channels and settings. */
export class Moves {
  private readonly retunes: Retunes;
  /** About what the widest cell on offer gains. */
  private readonly mostSpeedUp: number;

  constructor(
    private readonly state: State,
    private readonly change: Change,
    private readonly random: Random,
  ) {
    this.retunes = new Retunes(state, change, random);
    this.mostSpeedUp = Math.sqrt((state.space.tunings.list.at(-1)?.width ?? 20) / 20);
  }

  /** Fills the change with a random move around a link, and says whether it is legal. */
  propose(link: number): boolean {
    const { arc, parent } = this.state;
    // Links nearer a gateway carry more, and so deserve more tries.
    if (this.random() < START_FROM_PARENT && arc[parent[link]] >= 0) link = parent[link];
    return this.random() < RETUNE ? this.retunes.propose(link) : this.rehang(link, this.fastArc(link));
  }

  private fastArc(node: number): number {
    const { firstArc, arcs } = this.state.space;
    const count = firstArc[node + 1] - firstArc[node];
    const one = firstArc[node] + Math.floor(this.random() * count);
    const other = firstArc[node] + Math.floor(this.random() * count);
    return arcs[other].rate > arcs[one].rate ? other : one;
  }

  /** Gives a node another uplink. It joins its new parent's cell, and brings along those who share its radio. */
  private rehang(node: number, arc: number): boolean {
    const { state, change } = this;
    const { space } = state;
    const from = space.from[arc];
    const to = space.to[arc];
    if (arc === state.arc[node] || this.isBelow(space.nodeOf[to], node) || this.isHopeless(node, arc)) return false;
    let tuning = state.tuned[to];
    if (tuning < 0) tuning = this.random() < KEEP_CHANNEL ? state.tuning[node] : this.retunes.quietTuning(node, arc);
    if (!space.allows(to, tuning) || !space.allows(from, tuning)) return false;
    change.set(node, arc, tuning);

    const left = space.from[state.arc[node]];
    if (
      left !== from &&
      state.tuned[from] >= 0 &&
      state.nextUser[state.firstUser[left]] < 0 &&
      this.random() < SWAP_ROLES
    ) {
      return this.handOver(from, left);
    }
    if (!this.retunes.retuneBelow(from, tuning)) return false;
    if (left !== from && this.random() < TAKE_PARENT_ALONG) this.takeParentAlong(node, space.nodeOf[to]);
    return true;
  }

  private isBelow(node: number, top: number): boolean {
    for (let above = node; above >= 0; above = this.state.parent[above]) if (above === top) return true;
    return false;
  }

  private isHopeless(node: number, arc: number): boolean {
    const { state } = this;
    const needed = state.load[node] / (state.space.arcs[arc].rate * this.mostSpeedUp);
    let link = node;
    for (; state.arc[link] >= 0; link = state.parent[link]) {
      if (needed * state.links.free[link] <= HOPELESS * state.rivals.demand[link]) return false;
    }
    return needed > HOPELESS * state.lineDemand(link);
  }

  /** Moves the children of one radio, with their channel, to the radio of the same node that has just come free. */
  private handOver(radio: number, heir: number): boolean {
    const { arc, firstChild, nextSibling, space, tuned } = this.state;
    for (let child = firstChild[space.nodeOf[radio]]; child >= 0; child = nextSibling[child]) {
      if (space.to[arc[child]] !== radio) continue;
      const next = space.arcBetween(space.from[arc[child]], heir);
      if (next < 0) return false;
      this.change.set(child, next, tuned[radio]);
    }
    return space.allows(heir, tuned[radio]);
  }

  /** Turns the node's old uplink round, so that its old parent follows it to the new one. */
  private takeParentAlong(node: number, newParent: number): void {
    const { arc, parent, tuning, space } = this.state;
    if (this.isBelow(newParent, parent[node])) return;
    const reverse = space.arcBetween(space.to[arc[node]], space.from[arc[node]]);
    if (reverse >= 0) this.change.set(parent[node], reverse, tuning[node]);
  }
}
