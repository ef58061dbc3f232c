import type { Effect, Input, Setting } from '../../agent/protocol/io.js';
import { isTunedAs } from '../../agent/topology/plan.js';
import { blockOf } from '../../modules/radio-model.js';
import type { Air } from './air.js';
import type { Card } from './card.js';
import type { EventQueue } from '../event-queue.js';

const RETUNE = 1000;

interface Bench {
  air: Air;
  queue: EventQueue;
  stir(): void;
}

/** Does to one box's cards what a kernel does when it is asked to tune them. */
export class Tuner {
  /** What each card was told and has accepted, which a faulty one may not have done. */
  readonly told = new Map<Card, Setting>();

  constructor(
    private readonly bench: Bench,
    private readonly onRetune: () => void,
  ) {}

  takeOffAir(card: Card): void {
    this.bench.air.place(card, null);
    this.told.delete(card);
    card.scanning = false;
    this.bench.stir();
  }

  /** `answer` hands the agent an input after so many milliseconds, if it then gives one. */
  tune(
    card: Card,
    { tuning, how }: Extract<Effect, { type: 'tune' }>,
    answer: (delay: number, input: () => Input | null) => void,
  ): void {
    const { air, queue, stir } = this.bench;
    const { faults, name, detector } = card;
    const done: Input = { type: 'tuned', interface: name, error: null };
    if (how === 'keep' && isTunedAs(this.told.get(card), tuning)) {
      card.apply(tuning);
      stir();
      return answer(1, () => done);
    }
    const stuckOn = card.tuning?.channel ?? card.radio?.channels.find((channel) => !faults.ignores.has(channel));
    this.takeOffAir(card);
    const block = blockOf(tuning.channel, tuning.width) ?? [];
    const watched = block.filter((part) => card.radio?.rules?.some(({ channel, radar }) => radar && channel === part));
    const struck = detector.radarAmong(watched, queue.now);
    if (struck.length > 0) {
      answer(1, () => ({ type: 'radar', interface: name, channels: struck }));
      return answer(2, () => ({ ...done, error: 'there is radar on the channel' }));
    }
    card.apply(tuning);
    const checking = detector.listen(tuning, watched, queue.now);
    if (checking > 0) {
      const { check } = detector;
      answer(checking + 1, () => (detector.check === check ? { type: 'checked', interface: name } : null));
      return answer(1, () => ({ ...done, checking }));
    }
    this.onRetune();
    if (how === 'reset' || how === faults.deaf) faults.deaf = null;
    if (faults.refuses.has(tuning.channel) || tuning.width > faults.widest.refuses) {
      return answer(RETUNE, () => ({ ...done, error: 'the driver refused the channel', refused: true }));
    }
    const { moves } = card;
    queue.after(RETUNE, () => {
      if (card.moves !== moves) return;
      air.place(card, tuning, faults.ignores.has(tuning.channel) ? stuckOn : undefined);
      this.told.set(card, tuning);
      stir();
    });
    answer(RETUNE, () => done);
  }
}
