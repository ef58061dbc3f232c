import { IndexSet } from './index-set.js';
import type { State } from './state.js';

/** A few links with new arcs or tunings, and radios with new settings, which are applied together and can be undone. */
export class Change {
  readonly links: IndexSet;
  readonly radios: IndexSet;
  /** By link and by radio: what it is to have. While the change is applied, what it had. */
  readonly arc: Int32Array;
  readonly tuning: Int32Array;
  readonly cuts: Uint8Array;
  readonly rts: Uint8Array;

  constructor(private readonly state: State) {
    const { nodes, nodeOf } = state.space;
    this.links = new IndexSet(nodes);
    this.radios = new IndexSet(nodeOf.length);
    this.arc = new Int32Array(nodes);
    this.tuning = new Int32Array(nodes);
    this.cuts = new Uint8Array(nodeOf.length);
    this.rts = new Uint8Array(nodeOf.length);
  }

  clear(): void {
    this.links.clear();
    this.radios.clear();
  }

  /** Links are moved in the order that they were first set, and no step of that may make a loop. */
  set(link: number, arc: number, tuning: number): void {
    this.links.add(link);
    this.arc[link] = arc;
    this.tuning[link] = tuning;
  }

  setRadio(radio: number, cut: number, rts: number): void {
    const { arc, tuning, firstUser, nextUser } = this.state;
    this.radios.add(radio);
    this.cuts[radio] = cut;
    this.rts[radio] = rts;
    for (let end = firstUser[radio]; end >= 0; end = nextUser[end]) {
      if (!this.links.has(end >> 1)) this.set(end >> 1, arc[end >> 1], tuning[end >> 1]);
    }
  }

  /**
   * Call it before `apply`. It turns radios up as far as their links need, and starts those that were idle at full power
   * with RTS. Says false if the change would put a link where it should not be.
   */
  complete(): boolean {
    const { state, links, arc, tuning } = this;
    const { from, to, budget } = state.space;
    let open = true;
    for (let index = 0; index < links.size; index++) {
      const link = links.items[index];
      open &&= budget.isOpen(arc[link], tuning[link]) || !budget.isOpen(state.arc[link], state.tuning[link]);
      this.suit(from[arc[link]], link);
      this.suit(to[arc[link]], link);
    }
    return open;
  }

  apply(): void {
    this.state.rivals.forget();
    this.swap(0, this.links.size, 1);
  }

  undo(): void {
    this.swap(this.links.size - 1, -1, -1);
  }

  private suit(radio: number, link: number): void {
    const { state, radios } = this;
    const { budget, takesSettings } = state.space;
    if (state.tuned[radio] < 0 && !radios.has(radio)) return this.setRadio(radio, 0, takesSettings[radio]);
    const { cuts, rts } = radios.has(radio) ? this : state;
    if (cuts[radio] === 0) return;
    const most = budget.mostCut(this.arc[link], this.tuning[link], radio);
    if (cuts[radio] > most) this.setRadio(radio, most, rts[radio]);
  }

  private swap(first: number, end: number, step: number): void {
    const { state, arc, tuning, radios, cuts, rts } = this;
    const { items } = this.links;
    for (let index = first; index !== end; index += step) state.lift(items[index], step > 0);
    for (let index = first; index !== end; index += step) {
      const link = items[index];
      const before = state.arc[link];
      state.hang(link, arc[link]);
      arc[link] = before;
    }
    state.spreadLoads();
    for (let index = 0; index < radios.size; index++) {
      trade(state.cuts, cuts, radios.items[index]);
      trade(state.rts, rts, radios.items[index]);
    }
    for (let index = first; index !== end; index += step) {
      const link = items[index];
      const before = state.tuning[link];
      state.place(link, tuning[link], step < 0);
      tuning[link] = before;
    }
  }
}

function trade(one: Uint8Array, other: Uint8Array, at: number): void {
  const value = one[at];
  one[at] = other[at];
  other[at] = value;
}
