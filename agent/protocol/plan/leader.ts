import type { Records } from '../../topology/records.js';
import type { Step } from '../events.js';

/** A plan is dropped this often in a row for a node that comes, goes or keeps silent. Then the rest go ahead. */
const MAX_DROPPED = 2;
const ACKS_WITHIN = 10_000;
/** From the switch until its links should be up, and their records in. */
const AFTERMATH = 9000;
/** Some twenty resends: that the plan crossed a poor link quickly does not mean that the commit will. */
const POOR_LINK_TAKES = 7000;
const LONGEST_COUNTDOWN = 15_000;

/** The planner's side of a switch. `dropped` counts the plans in a row that were given up. */
export type Leader = { dropped: number } & (
  | { name: 'follower' }
  | { name: 'watching' }
  | { name: 'computing'; ticket: number; deadline: number }
  /** `missing` nodes have yet to acknowledge, and the last one did so at `ackedAt`. */
  | {
      name: 'proposed';
      plan: number;
      affected: number[];
      members: number[];
      since: number;
      missing: number;
      ackedAt: number;
    }
  | { name: 'committed'; until: number; unanimous: boolean }
);

export type LeaderEvent =
  | { type: 'elected' | 'deposed' | 'time' }
  | { type: 'compute'; ticket: number; within: number }
  | { type: 'computed'; ticket: number }
  | { type: 'propose'; plan: Records['plan']; members: number[] }
  /**
   * Who has yet to acknowledge, and who is in the part. Silence from a node with only `poor` links is no sign that the
   * plan is out of date.
   */
  | { type: 'progress'; silent: number[]; poor: number[]; part: Set<number>; pace: number };

export type Outcome = 'done' | 'done without some' | 'dropped' | 'overdue';

export type LeaderOutput =
  | { type: 'plan'; value: Records['plan'] | null }
  | { type: 'commit'; value: Records['commit'] }
  | { type: 'over'; outcome: Outcome };

export function stepLeader(state: Leader, event: LeaderEvent, now: number): Step<Leader, LeaderOutput> {
  const { dropped } = state;
  const to = (next: Leader, ...outputs: LeaderOutput[]): Step<Leader, LeaderOutput> => ({ state: next, outputs });
  const watching: Leader = { name: 'watching', dropped };
  // The plan is large, and has served its purpose.
  const finish = (next: Leader, outcome: Outcome): Step<Leader, LeaderOutput> =>
    to(next, { type: 'plan', value: null }, { type: 'over', outcome });

  switch (state.name) {
    case 'follower':
      return to(event.type === 'elected' ? watching : state);
    case 'watching': {
      if (event.type === 'deposed') return to({ name: 'follower', dropped: 0 });
      if (event.type === 'compute')
        return to({ name: 'computing', ticket: event.ticket, deadline: now + event.within, dropped });
      if (event.type !== 'propose') return to(state);
      const { plan, members } = event;
      const affected = plan.entries.map(({ node }) => node);
      return to(
        {
          name: 'proposed',
          plan: plan.id,
          affected,
          members,
          since: now,
          missing: affected.length,
          ackedAt: now,
          dropped,
        },
        { type: 'plan', value: plan },
      );
    }
    case 'computing':
      if (event.type === 'computed' && event.ticket === state.ticket) return to(watching);
      return event.type === 'time' && now >= state.deadline
        ? to(watching, { type: 'over', outcome: 'overdue' })
        : to(state);
    case 'proposed': {
      if (event.type === 'deposed') return finish({ name: 'follower', dropped: 0 }, 'dropped');
      if (event.type !== 'progress') return to(state);
      const { silent, poor, part, pace } = event;
      const waited = now - state.since;
      const ackedAt = silent.length < state.missing ? now : state.ackedAt;
      // A large plan crosses a long mesh slowly, and another would be no quicker.
      const overdue = waited > ACKS_WITHIN + 10 * pace && now - ackedAt > 2 * pace;
      const samePart = state.members.length === part.size && state.members.every((node) => part.has(node));
      const outdated = !samePart || (overdue && silent.some((node) => !poor.includes(node)));
      if (outdated && dropped < MAX_DROPPED) return finish({ name: 'watching', dropped: dropped + 1 }, 'dropped');
      if (silent.length > 0 && !overdue)
        return to({ ...state, missing: Math.min(silent.length, state.missing), ackedAt });
      // The commit needs about as long to reach everyone as the plan did.
      const countdown = Math.round(
        Math.min(1000 + waited + (poor.length > 0 ? POOR_LINK_TAKES : 0), LONGEST_COUNTDOWN),
      );
      const until = now + countdown + AFTERMATH + 3 * pace;
      return to(
        { name: 'committed', until, unanimous: silent.length === 0, dropped: 0 },
        { type: 'commit', value: { plan: state.plan, countdown } },
      );
    }
    case 'committed':
      return event.type === 'time' && now >= state.until
        ? finish(watching, state.unanimous ? 'done' : 'done without some')
        : to(state);
  }
}
