import { IndexSet } from './index-set.js';

const FIRST_STRIDE = 16;

/** Which links cost each other airtime, and how much. Each link has a row of `stride` entries, with itself among them. */
export class Rivals {
  stride = FIRST_STRIDE;
  readonly count: Int32Array;
  /** By entry: the rival, the seconds that a second of its air costs the row's link, and the other way round. */
  links: Uint16Array;
  suffered: Float32Array;
  inflicted: Float32Array;
  /** By link: the airtime that it needs for every node to get 1 Mbit/s, and that with what its rivals cost it. */
  readonly need: Float64Array;
  readonly demand: Float64Array;
  /** The links whose demand has changed since whoever scores them last cleared this. */
  readonly touched: IndexSet;
  /** The rows of removed links, for `putBack`. */
  private readonly removed: number[] = [];
  private removedSize = 0;

  constructor(private readonly size: number) {
    this.count = new Int32Array(size);
    this.links = new Uint16Array(size * this.stride);
    this.suffered = new Float32Array(size * this.stride);
    this.inflicted = new Float32Array(size * this.stride);
    this.need = new Float64Array(size);
    this.demand = new Float64Array(size);
    this.touched = new IndexSet(size);
  }

  add(link: number, need: number): void {
    this.need[link] = need;
    this.demand[link] = 0;
    this.enter(link, link, 1, 1);
  }

  pair(link: number, rival: number, suffered: number, inflicted: number): void {
    this.enter(link, rival, suffered, inflicted);
    this.enter(rival, link, inflicted, suffered);
  }

  /** With `keep`, links can be put back in the opposite order, which is quicker than finding their rivals again. */
  remove(link: number, keep: boolean): void {
    const { links, suffered, inflicted, count, stride, demand, touched, removed } = this;
    const need = this.need[link];
    for (let at = link * stride, end = at + count[link]; at < end; at++) {
      const rival = links[at];
      touched.add(rival);
      if (rival === link) continue;
      let place = rival * stride;
      while (links[place] !== link) place++;
      const last = rival * stride + --count[rival];
      links[place] = links[last];
      suffered[place] = suffered[last];
      inflicted[place] = inflicted[last];
      demand[rival] -= need * inflicted[at];
      if (!keep) continue;
      removed[this.removedSize++] = inflicted[at];
      removed[this.removedSize++] = suffered[at];
      removed[this.removedSize++] = rival;
    }
    if (keep) removed[this.removedSize++] = count[link] - 1;
    count[link] = 0;
  }

  /** Follows `add`. */
  putBack(link: number): void {
    const { removed } = this;
    let at = this.removedSize;
    for (let left = removed[--at]; left > 0; left--) this.pair(link, removed[--at], removed[--at], removed[--at]);
    this.removedSize = at;
  }

  forget(): void {
    this.removedSize = 0;
  }

  setNeed(link: number, need: number): void {
    const { links, inflicted, count, stride, demand, touched } = this;
    const change = need - this.need[link];
    if (change === 0) return;
    this.need[link] = need;
    for (let at = link * stride, end = at + count[link]; at < end; at++) {
      demand[links[at]] += change * inflicted[at];
      touched.add(links[at]);
    }
  }

  private enter(link: number, rival: number, suffered: number, inflicted: number): void {
    if (this.count[link] === this.stride) this.widen();
    const at = link * this.stride + this.count[link]++;
    this.links[at] = rival;
    this.suffered[at] = suffered;
    this.inflicted[at] = inflicted;
    this.demand[link] += this.suffered[at] * this.need[rival];
    this.touched.add(link);
  }

  private widen(): void {
    const { size, stride } = this;
    const spread = <Row extends Uint16Array | Float32Array>(old: Row, wider: Row): Row => {
      for (let link = 0; link < size; link++)
        wider.set(old.subarray(link * stride, (link + 1) * stride), 2 * link * stride);
      return wider;
    };
    this.stride = 2 * stride;
    this.links = spread(this.links, new Uint16Array(size * this.stride));
    this.suffered = spread(this.suffered, new Float32Array(size * this.stride));
    this.inflicted = spread(this.inflicted, new Float32Array(size * this.stride));
  }
}
