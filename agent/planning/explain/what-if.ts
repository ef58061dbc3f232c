import { DOWNLOADS } from '../../../modules/goodput/estimate.js';
import { treeOf, type Tree } from '../../../modules/graph/tree.js';
import { choicesOver } from '../../../modules/links/choices.js';
import { WIDTHS, type Width } from '../../../modules/radio-model.js';
import { Change } from '../../../modules/search/change.js';
import { FairShares } from '../../../modules/search/fair-shares.js';
import { Retunes } from '../../../modules/search/retunes.js';
import { runningOf } from '../../../modules/search/solution.js';
import { Space } from '../../../modules/search/space.js';
import { State } from '../../../modules/search/state.js';
import type { Uplink } from '../../../modules/types.js';
import type { Ground } from '../layout/ground.js';

/** A rival that costs less than this share of its airtime is not worth naming. */
const NOTABLE = 0.1;

/** What one change to the running plan would do. */
export interface Effect {
  channel: number | null;
  width: Width;
  /** The node's own estimated download, in Mbit/s. */
  rate: number;
  /** Its gateway's line sets that rate, and not the air. */
  heldByLine: boolean;
  /** The mesh's capacity, as a multiple of what it is now. */
  capacity: number;
  /** The nodes whose uplinks would cost this one airtime, or lose some to it. */
  rivals: number[];
}

/** Tries single changes on the running plan, by the goodput model. */
export class WhatIf {
  /** The running uplinks that work. */
  readonly tree: Tree;
  private readonly state: State;
  private readonly change: Change;
  private readonly retunes: Retunes;
  private readonly shares: FairShares;
  private readonly links: number;
  private readonly merit: number;

  constructor({ site, running }: Ground) {
    const space = new Space(site, choicesOver(site, site.paths), DOWNLOADS);
    const solution = runningOf(space, running);
    const { arcs, tunings } = solution;
    const working = running.uplinks.map((uplink, node) => (arcs[node] >= 0 && tunings[node] >= 0 ? uplink : null));
    this.tree = treeOf(site, working);
    this.state = new State(space);
    this.state.restore({ ...solution, arcs: arcs.map((arc, node) => (this.tree.depth[node] > 0 ? arc : -1)) });
    this.change = new Change(this.state);
    this.retunes = new Retunes(this.state, this.change, () => 0);
    this.shares = new FairShares(this.state);
    this.links = this.tree.depth.filter((depth) => depth > 0).length;
    this.merit = this.shares.solve();
  }

  asItIs(node: number): Effect {
    return this.measure(node, () => true)!;
  }

  /** As wide as the cell is now, or as near to that as it can be there. Null if a radio in it may not use the channel. */
  onChannel(node: number, channel: number): Effect | null {
    const { tunings } = this.state.space;
    const now = tunings.list[this.state.tuning[node]].width;
    for (const width of WIDTHS.filter((one) => one <= now).reverse()) {
      const tuning = tunings.numberOf(channel, width);
      const effect = tuning < 0 ? null : this.measure(node, () => this.retunes.retuneCell(node, tuning));
      if (effect) return effect;
    }
    return null;
  }

  /** Tuned like the new parent's cell, or at best if that radio carries nothing. Null if there is no such tuning. */
  withUplink(node: number, uplink: Uplink): Effect | null {
    const { space, tuned } = this.state;
    const tunings = tuned[uplink.to] >= 0 ? [tuned[uplink.to]] : space.offered[uplink.to];
    const effects = tunings.flatMap(
      (tuning) =>
        this.measure(node, () => {
          this.change.set(node, space.arcOf(uplink), tuning);
          return this.retunes.retuneBelow(uplink.from, tuning);
        }) ?? [],
    );
    return effects.sort((x, y) => y.capacity - x.capacity).at(0) ?? null;
  }

  private measure(node: number, fill: () => boolean): Effect | null {
    const { state, change, shares } = this;
    change.clear();
    if (!fill() || !change.complete()) return null;
    change.apply();
    const capacity = Math.exp((shares.solve() - this.merit) / this.links);
    const { links, count, stride, suffered, inflicted } = state.rivals;
    const rivals = [];
    for (let at = node * stride; at < node * stride + count[node]; at++) {
      if (links[at] !== node && Math.max(suffered[at], inflicted[at]) >= NOTABLE) rivals.push(links[at]);
    }
    const { channel = null, width = 20 } = state.space.tunings.list[state.tuning[node]] ?? {};
    const rate = shares.rateOf(node);
    const heldByLine = shares.isHeldByLine(node);
    const effect = { channel, width, rate, heldByLine, capacity, rivals: rivals.sort((a, b) => a - b) };
    change.undo();
    return effect;
  }
}
