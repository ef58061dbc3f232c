import type { Subnet } from '../ipv4.js';

export type Block = Pick<Subnet, 'first' | 'size'>;

export function contains(outer: Block, inner: Block): boolean {
  return inner.first >= outer.first && inner.first + inner.size <= outer.first + outer.size;
}

/** A set of addresses that are taken. */
export class AddressSpace {
  /** Sorted, and no two overlap. */
  private readonly blocks: Block[] = [];

  constructor(taken: Block[] = []) {
    for (const block of taken) this.take(block);
  }

  isFree(block: Block): boolean {
    return this.firstInTheWay(block) === null;
  }

  /** Subnets either nest or lie apart, so the larger of two that overlap stands for both. */
  take(block: Block): void {
    const at = this.firstEndingAfter(block.first);
    if (at < this.blocks.length && contains(this.blocks[at], block)) return;
    let inside = 0;
    while (at + inside < this.blocks.length && contains(block, this.blocks[at + inside])) inside++;
    this.blocks.splice(at, inside, block);
  }

  /** Takes the first free, aligned block in a region, searching round from a place that `hash` picks. */
  takeNear(region: Block, size: number, hash: number): number | null {
    const places = Math.floor(region.size / size);
    for (let tried = 0; tried < places;) {
      const first = region.first + ((hash + tried) % places) * size;
      const obstacle = this.firstInTheWay({ first, size });
      if (!obstacle) {
        this.take({ first, size });
        return first;
      }
      const end = Math.min(obstacle.first + obstacle.size, region.first + region.size);
      tried += Math.max(1, Math.floor((end - first) / size));
    }
    return null;
  }

  private firstInTheWay({ first, size }: Block): Block | null {
    const next = this.blocks.at(this.firstEndingAfter(first));
    return next && next.first < first + size ? next : null;
  }

  private firstEndingAfter(address: number): number {
    let low = 0;
    let high = this.blocks.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.blocks[middle].first + this.blocks[middle].size > address) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
