import { PAGE_BYTES, type Knock } from '../wire/door-packet.js';

/** Each sender is answered this often at most, and half as often each time that it comes back with the same. */
const SPACING = { first: 250, longest: 16_000, forgetAfter: 60_000 };
/** For each radio, so that a flood on one costs little and closes no other. */
const MAX_VISITORS = 64;
const MAX_DRAFTS = 4;

/** What the door keeps for one radio. */
export class Porch {
  nextKnock: number;
  private readonly visitors = new Map<string, { next: number; spacing: number }>();
  private readonly drafts = new Map<string, { bytes: Buffer; arrived: Set<number> }>();

  constructor(readonly since: number) {
    this.nextKnock = since;
  }

  isDue(key: string, now: number): boolean {
    const last = this.visitors.get(key);
    if (last && now < last.next) return false;
    if (!last && this.visitors.size >= MAX_VISITORS) {
      for (const [other, { next }] of this.visitors) if (next <= now) this.visitors.delete(other);
      if (this.visitors.size >= MAX_VISITORS) return false;
    }
    const again = last && now - last.next < SPACING.forgetAfter;
    const spacing = again ? Math.min(2 * last.spacing, SPACING.longest) : SPACING.first;
    this.visitors.set(key, { next: now + spacing, spacing });
    return true;
  }

  /** The whole charter, once this page completes it. */
  collect(sender: string, { size, index, bytes }: NonNullable<Knock['page']>): Buffer | null {
    const key = `${sender} ${size}`;
    const draft = this.drafts.get(key) ?? { bytes: Buffer.alloc(size), arrived: new Set() };
    this.drafts.delete(key);
    draft.bytes.set(bytes, index * PAGE_BYTES);
    if (draft.arrived.add(index).size * PAGE_BYTES >= size) return draft.bytes;
    if (this.drafts.set(key, draft).size > MAX_DRAFTS) this.drafts.delete(this.drafts.keys().next().value!);
    return null;
  }
}
