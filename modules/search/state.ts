import { Rivalry } from '../goodput/rivalry.js';
import { IndexSet } from './index-set.js';
import { Links } from './links.js';
import { Rivals } from './rivals.js';
import type { Solution } from './solution.js';
import type { Space } from './space.js';

/** Weaker interference troubles no receiver. */
const NEGLIGIBLE_DBM = -90;
/** In steps, as `work` counts them. */
const WORK = { link: 6, weighing: 8 };

/**
 * A tree of uplinks with their tunings, powers and RTS, and what each link costs the others, kept up to date as links
 * move. A link has the number of the node whose uplink it is. Its ends are `2 * link`, the parent's, and the next.
 */
export class State {
  readonly arc: Int32Array;
  readonly tuning: Int32Array;
  readonly parent: Int32Array;
  readonly firstChild: Int32Array;
  readonly nextSibling: Int32Array;
  /** How many nodes' traffic crosses each link. */
  readonly load: Int32Array;
  readonly links: Links;
  readonly rivals: Rivals;
  /** By radio: its tuning, or -1 while no link uses it. Its cut and RTS may be changed only then. */
  readonly tuned: Int32Array;
  readonly cuts: Uint8Array;
  readonly rts: Uint8Array;
  /** By radio: the first end of a link that uses it, or -1. By end: the next. */
  readonly firstUser: Int32Array;
  readonly nextUser: Int32Array;
  /** How many ends of links are on a radio that another link had first; 0 if every cell is point-to-point. */
  sharing = 0;
  /** The sum of the cuts of the radios in use. */
  cutInAll = 0;
  /** Counts inner steps, so that a search is bounded by effort and never by a clock. */
  work = 0;

  private readonly rivalry: Rivalry;
  private readonly reloaded: IndexSet;
  private readonly found: IndexSet;
  /** By link in `found`: the signals between its ends and ours, as `Rivalry` takes them. */
  private readonly signals: Float64Array;

  constructor(readonly space: Space) {
    const { nodes, tunings, outlook } = space;
    const radios = space.nodeOf.length;
    const none = (length: number): Int32Array => new Int32Array(length).fill(-1);
    this.arc = none(nodes);
    this.tuning = none(nodes);
    this.parent = none(nodes);
    this.firstChild = none(nodes);
    this.nextSibling = none(nodes);
    this.load = new Int32Array(nodes).fill(1);
    this.links = new Links(space);
    this.rivals = new Rivals(nodes);
    this.tuned = none(radios);
    this.cuts = new Uint8Array(radios);
    this.rts = new Uint8Array(radios);
    this.firstUser = none(radios);
    this.nextUser = none(2 * nodes);
    this.signals = new Float64Array(4 * nodes);
    this.rivalry = new Rivalry(tunings, this.links, this.signals, outlook);
    this.reloaded = new IndexSet(nodes);
    this.found = new IndexSet(nodes);
  }

  /** The seconds that a gateway's line takes to carry a megabit for each node that it serves; 0 without a speed. */
  lineDemand(gateway: number): number {
    return (this.load[gateway] - 1) / this.space.lineRate[gateway];
  }

  save(): Solution {
    return { arcs: this.arc.slice(), tunings: this.tuning.slice(), cuts: this.cuts.slice(), rts: this.rts.slice() };
  }

  restore({ arcs, tunings, cuts, rts }: Solution): void {
    const { nodes } = this.space;
    for (let node = 0; node < nodes; node++) this.lift(node, false);
    for (let node = 0; node < nodes; node++) this.hang(node, -1);
    for (let node = 0; node < nodes; node++) this.hang(node, arcs[node]);
    this.spreadLoads();
    this.cuts.set(cuts);
    this.rts.set(rts);
    for (let node = 0; node < nodes; node++) if (arcs[node] >= 0) this.place(node, tunings[node], false);
  }

  /**
   * Takes a link off the air. A change lifts its links, hangs them, spreads the loads and places them again. With
   * `keep`, its rivals are remembered.
   */
  lift(link: number, keep: boolean): void {
    const { rivals, space } = this;
    if (rivals.count[link] === 0) return;
    this.work += 2 * rivals.count[link];
    rivals.remove(link, keep);
    this.release(space.to[this.arc[link]], 2 * link);
    this.release(space.from[this.arc[link]], 2 * link + 1);
  }

  /** Gives a lifted node another arc, which must not lead into its own subtree. */
  hang(node: number, arc: number): void {
    const { parent, firstChild, nextSibling, load, reloaded } = this;
    const before = parent[node];
    const after = arc < 0 ? -1 : this.space.nodeOf[this.space.to[arc]];
    this.arc[node] = arc;
    if (before === after) return;
    if (before >= 0) {
      let elder = firstChild[before];
      if (elder === node) firstChild[before] = nextSibling[node];
      else {
        while (nextSibling[elder] !== node) elder = nextSibling[elder];
        nextSibling[elder] = nextSibling[node];
      }
    }
    for (let above = before; above >= 0; above = parent[above]) {
      load[above] -= load[node];
      reloaded.add(above);
    }
    parent[node] = after;
    if (after < 0) return;
    nextSibling[node] = firstChild[after];
    firstChild[after] = node;
    for (let above = after; above >= 0; above = parent[above]) {
      load[above] += load[node];
      reloaded.add(above);
    }
  }

  spreadLoads(): void {
    const { reloaded, rivals } = this;
    for (let index = 0; index < reloaded.size; index++) {
      const link = reloaded.items[index];
      if (rivals.count[link] === 0) continue;
      this.work += rivals.count[link];
      rivals.setNeed(link, this.load[link] * this.links.airtime[link]);
    }
    reloaded.clear();
  }

  /** Puts a lifted link on the air, `asKept` if all is as when it was lifted. Links that share a radio must be tuned alike. */
  place(link: number, tuning: number, asKept: boolean): void {
    const { space, links, rivals, rivalry } = this;
    const arc = this.arc[link];
    this.tuning[link] = tuning;
    links.set(link, arc, tuning, this.cuts, this.rts);
    rivals.add(link, this.load[link] * links.airtime[link]);
    if (asKept) rivals.putBack(link);
    else {
      const { items, size } = this.linksNear(arc, tuning);
      for (let index = 0; index < size; index++) {
        const rival = items[index];
        if (!rivalry.weigh(link, tuning, rival, this.tuning[rival])) continue;
        rivals.pair(link, rival, rivalry.suffered, rivalry.inflicted);
      }
      this.work += WORK.weighing * size;
    }
    this.work += WORK.link + rivals.count[link];
    this.use(space.to[arc], 2 * link, tuning);
    this.use(space.from[arc], 2 * link + 1, tuning);
  }

  /** The links on the air that this arc might disturb. The set is reused by the next call. */
  linksNear(arc: number, tuning: number): IndexSet {
    const { space } = this;
    this.found.clear();
    this.listen(space.to[arc], 0, tuning * space.tunings.count);
    this.listen(space.from[arc], 2, tuning * space.tunings.count);
    return this.found;
  }

  private listen(radio: number, offset: number, row: number): void {
    const { first, firstFar, radios, signals: heard } = this.space.earshot;
    const { touch, mostLeak } = this.space.tunings;
    const { found, tuned, firstUser, nextUser, signals } = this;
    const far = firstFar[radio];
    const last = first[radio + 1];
    this.work += (last - first[radio]) >> 1;
    for (let at = first[radio]; at < last; at++) {
      const other = radios[at];
      if (tuned[other] < 0) continue;
      const pair = row + tuned[other];
      if (at < far ? touch[pair] === 0 : heard[at] + mostLeak[pair] < NEGLIGIBLE_DBM) continue;
      for (let end = firstUser[other]; end >= 0; end = nextUser[end]) {
        const base = 4 * (end >> 1);
        if (found.add(end >> 1)) signals[base] = signals[base + 1] = signals[base + 2] = signals[base + 3] = -Infinity;
        signals[base + offset + (end & 1)] = heard[at];
      }
    }
  }

  private use(radio: number, end: number, tuning: number): void {
    const { firstUser } = this;
    if (firstUser[radio] >= 0) this.sharing++;
    else this.cutInAll += this.cuts[radio];
    this.nextUser[end] = firstUser[radio];
    firstUser[radio] = end;
    this.tuned[radio] = tuning;
  }

  private release(radio: number, end: number): void {
    const { firstUser, nextUser } = this;
    let before = firstUser[radio];
    if (before === end) firstUser[radio] = nextUser[end];
    else {
      while (nextUser[before] !== end) before = nextUser[before];
      nextUser[before] = nextUser[end];
    }
    if (firstUser[radio] >= 0) this.sharing--;
    else {
      this.cutInAll -= this.cuts[radio];
      this.tuned[radio] = -1;
    }
  }
}
