import type { Random } from '../random.js';
import type { Change } from './change.js';
import type { State } from './state.js';

/** A longer chain is as dear to score as it is unlikely to help. */
const LONGEST_CHAIN = 24;
/** How many channels are drawn in search of one that the other radios of a link's two nodes leave alone. */
const DRAWS = 3;
/** A number from 0 to 1 picks the first kind of move that it is below, or else a trim. */
const DRAWN_BELOW = { retune: 0.35, chain: 0.6, trade: 0.7, resize: 0.8 };

/** The links of a cell, and the tunings that it may take. */
export interface FixedCell {
  links: number[];
  tunings: number[];
}

/** The moves that change channels, widths, power and RTS, and leave the tree alone. Each fills a change, and says whether it is legal. */
export class Retunes {
  /** Without `cells`, which is by link, cells follow from the tree as it is. */
  constructor(
    private readonly state: State,
    private readonly change: Change,
    private readonly random: Random,
    private readonly cells: FixedCell[] | null = null,
  ) {}

  propose(link: number): boolean {
    const kind = this.random();
    if (kind < DRAWN_BELOW.retune) return this.retuneCell(link, this.quietTuning(link, this.state.arc[link]));
    if (kind < DRAWN_BELOW.chain) return this.chain(link);
    if (kind < DRAWN_BELOW.trade) return this.trade(link);
    return kind < DRAWN_BELOW.resize ? this.resize(link) : this.trim(link);
  }

  /** A random tuning for a link on this arc, but mostly one that its two nodes' other links leave alone. */
  quietTuning(link: number, arc: number): number {
    const { space } = this.state;
    let best = -1;
    let least = Infinity;
    for (let draws = this.random() < 0.1 ? 1 : DRAWS; draws > 0 && least > 0; draws--) {
      const tuning = this.anyTuning(space.from[arc]);
      const crowd = this.crowdAt(space.from[arc], tuning, link) + this.crowdAt(space.to[arc], tuning, link);
      if (crowd >= least) continue;
      least = crowd;
      best = tuning;
    }
    return best;
  }

  /** Retunes the links that hang from a radio, and on down through the radios of its cell. */
  retuneBelow(radio: number, tuning: number): boolean {
    const { arc, firstChild, nextSibling, space, tuned } = this.state;
    if (!space.allows(radio, tuning)) return false;
    if (tuned[radio] === tuning) return true;
    for (let child = firstChild[space.nodeOf[radio]]; child >= 0; child = nextSibling[child]) {
      if (space.to[arc[child]] !== radio) continue;
      this.change.set(child, arc[child], tuning);
      if (!this.retuneBelow(space.from[arc[child]], tuning)) return false;
    }
    return true;
  }

  private anyTuning(radio: number): number {
    const offered = this.state.space.offered[radio];
    return offered[Math.floor(this.random() * offered.length)];
  }

  private crowdAt(radio: number, tuning: number, except: number): number {
    const { state } = this;
    const { touch, count } = state.space.tunings;
    const { need } = state.rivals;
    const node = state.space.nodeOf[radio];
    const row = tuning * count;
    let crowd = node !== except && state.arc[node] >= 0 && touch[row + state.tuning[node]] ? need[node] : 0;
    for (let child = state.firstChild[node]; child >= 0; child = state.nextSibling[child]) {
      if (child !== except && touch[row + state.tuning[child]]) crowd += need[child];
    }
    state.work += 2;
    return crowd;
  }

  retuneCell(link: number, tuning: number): boolean {
    const { parent, arc, space } = this.state;
    if (tuning === this.state.tuning[link]) return false;
    if (this.cells) {
      for (const member of this.cells[link].links) this.change.set(member, arc[member], tuning);
      return this.cells[link].tunings.includes(tuning);
    }
    while (arc[parent[link]] >= 0 && space.from[arc[parent[link]]] === space.to[arc[link]]) link = parent[link];
    return this.retuneBelow(space.to[arc[link]], tuning);
  }

  /** A Kempe chain: a cell takes a channel, those that it would meet there take the one that it left, and so on. */
  private chain(link: number): boolean {
    const { state, change } = this;
    const { links } = change;
    const left = state.tuning[link];
    const taken = this.anyTuning(state.space.from[state.arc[link]]);
    if (!this.retuneCell(link, taken)) return false;
    for (let index = 0; index < links.size; index++) {
      if (links.size > LONGEST_CHAIN) return false;
      const tuning = change.tuning[links.items[index]];
      const met = state.linksNear(state.arc[links.items[index]], tuning);
      for (let at = 0; at < met.size; at++) {
        const rival = met.items[at];
        if (state.tuning[rival] !== tuning || links.has(rival)) continue;
        if (!this.retuneCell(rival, tuning === left ? taken : left)) return false;
      }
    }
    return true;
  }

  /** A cell takes another width where it is. */
  private resize(link: number): boolean {
    const others = this.state.space.tunings.resized[this.state.tuning[link]];
    return others.length > 0 && this.retuneCell(link, others[Math.floor(this.random() * others.length)]);
  }

  /** One end of a link changes its power, or turns RTS on or off. */
  private trim(link: number): boolean {
    const { arc, tuning, cuts, rts, space } = this.state;
    const radio = this.random() < 0.5 ? space.from[arc[link]] : space.to[arc[link]];
    if (!space.takesSettings[radio]) return false;
    const most = this.random() < 0.3 ? 0 : space.budget.mostCut(arc[link], tuning[link], radio);
    const cut = Math.floor(this.random() * (most + 1));
    if (most === 0 || cut === cuts[radio]) this.change.setRadio(radio, cuts[radio], 1 - rts[radio]);
    else this.change.setRadio(radio, cut, rts[radio]);
    return true;
  }

  /** Two cells within earshot trade channels. */
  private trade(link: number): boolean {
    const { arc, tuning, firstChild, nextSibling, space } = this.state;
    const end = this.random() < 0.5 ? space.from[arc[link]] : space.to[arc[link]];
    const { first, firstFar, radios } = space.earshot;
    const count = first[end + 1] - firstFar[end];
    if (count === 0) return false;
    let other = space.nodeOf[radios[firstFar[end] + Math.floor(this.random() * count)]];
    if (arc[other] < 0) {
      other = firstChild[other];
      while (other >= 0 && nextSibling[other] >= 0 && this.random() < 0.6) other = nextSibling[other];
    }
    return other >= 0 && this.retuneCell(link, tuning[other]) && this.retuneCell(other, tuning[link]);
  }
}
