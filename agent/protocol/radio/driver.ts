import { isTunedAs } from '../../topology/plan.js';
import type { Step } from '../events.js';
import type { Block, Effect, Setting, Tuning } from '../io.js';

const RETRY_AFTER = 2000;
const ERRORS_PER_CHANNEL = 3;
/** Longer than any driver takes, so that a lost answer does not freeze a radio. */
const ANSWER_WITHIN = 60_000;

export type How = Extract<Effect, { type: 'tune' }>['how'];

/** What the card is doing. It has one request open at the most. `errors` counts failed joins in a row. */
export type Driver =
  | { name: 'off'; how: How; notBefore: number; errors: number }
  | { name: 'tuning'; to: Setting; askedAt: number; errors: number }
  /** It is in no cell, and listens for radar where it is to go. */
  | { name: 'checking'; to: Setting; until: number }
  | { name: 'onAir'; at: Setting; since: number }
  | { name: 'measuring'; at: Setting; since: number; askedAt: number }
  | { name: 'scanning'; at: Setting; since: number; askedAt: number; channels: number[] };

export type DriverEvent =
  /** Where the radio should be. Anything but `keep` joins afresh even if it is there. */
  | { type: 'want'; tuning: Setting; how: How }
  /** It has no channel left, and must fall silent. */
  | { type: 'silence' }
  | { type: 'scan'; channels: number[]; quiet: number[] }
  | { type: 'measure' }
  | { type: 'tuned'; error: string | null; refused: boolean; checking?: number }
  | { type: 'scanned' | 'measured' | 'checked' | 'time' };

export type DriverOutput =
  | { type: 'tune'; tuning: Setting; how: How }
  | { type: 'scan'; channels: number[]; quiet: number[] }
  | { type: 'measure' }
  | { type: 'leave' }
  | { type: 'joined'; tuning: Setting }
  | { type: 'checking'; channel: number; lasts: number }
  | { type: 'failed'; tuning: Setting; error: string; channelAtFault: boolean };

export const DRIVER_OFF: Extract<Driver, { name: 'off' }> = {
  name: 'off',
  how: 'keep',
  notBefore: -Infinity,
  errors: 0,
};

export function sameTuning(a: Tuning | null, b: Tuning | null): boolean {
  return a?.cell === b?.cell && a?.channel === b?.channel;
}

const sameBlock = (a: Block, b: Block): boolean => a.channel === b.channel && a.width === b.width;

export function sameSetting(a: Setting | null, b: Setting | null): boolean {
  return a && b ? isTunedAs(a, b) && a.power === b.power && a.rts === b.rts : a === b;
}

export function stepDriver(state: Driver, event: DriverEvent, now: number): Step<Driver, DriverOutput> {
  const to = (next: Driver, ...outputs: DriverOutput[]): Step<Driver, DriverOutput> => ({ state: next, outputs });
  const tune = (tuning: Setting, how: How, errors: number): Step<Driver, DriverOutput> =>
    to({ name: 'tuning', to: tuning, askedAt: now, errors }, { type: 'tune', tuning, how });
  if (event.type === 'time' && 'askedAt' in state && now - state.askedAt > ANSWER_WITHIN) return to(DRIVER_OFF);

  switch (state.name) {
    case 'off':
      return event.type === 'want' && now >= state.notBefore ? tune(event.tuning, state.how, state.errors) : to(state);
    case 'tuning': {
      if (event.type !== 'tuned') return to(state);
      const { error, refused, checking } = event;
      if (error === null && checking) {
        const started: DriverOutput = { type: 'checking', channel: state.to.channel, lasts: checking };
        return to({ name: 'checking', to: state.to, until: now + checking }, started);
      }
      if (error === null) return to({ name: 'onAir', at: state.to, since: now }, { type: 'joined', tuning: state.to });
      const errors = state.errors + (refused ? 0 : 1);
      return to(
        refused ? { ...DRIVER_OFF, errors } : { name: 'off', how: 'reset', notBefore: now + RETRY_AFTER, errors },
        {
          type: 'failed',
          tuning: state.to,
          error,
          channelAtFault: refused || errors % ERRORS_PER_CHANNEL === 0,
        },
      );
    }
    case 'checking':
      if (event.type === 'want' && !sameBlock(event.tuning, state.to)) return tune(event.tuning, 'keep', 0);
      return to(event.type === 'checked' || (event.type === 'time' && now >= state.until) ? DRIVER_OFF : state);
    case 'onAir':
      if (event.type === 'scan')
        return to({ ...state, name: 'scanning', askedAt: now, channels: event.channels }, event);
      if (event.type === 'silence') return to(DRIVER_OFF, { type: 'leave' });
      if (event.type === 'measure') return to({ ...state, name: 'measuring', askedAt: now }, event);
      if (event.type !== 'want' || (event.how === 'keep' && sameSetting(event.tuning, state.at))) return to(state);
      return tune(event.tuning, event.how, 0);
    case 'measuring':
    case 'scanning': {
      const answered = event.type === (state.name === 'scanning' ? 'scanned' : 'measured');
      return to(answered ? { name: 'onAir', at: state.at, since: state.since } : state);
    }
  }
}
