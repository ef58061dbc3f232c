import { addressesIn } from '../../topology/claims.js';
import type { Assignment } from '../../topology/plan.js';
import type { Occasion, Step } from '../events.js';

/** How long planned links get to come up after a switch, after a start, with a slow driver, and if they are known to be poor. */
const TRIAL = { switch: 8000, start: 12_000, slow: 20_000, poor: 60_000 };
/** Added where a radio at either end may first have to listen for radar. */
const CHECK_TAKES = 70_000;
/** A parent that undoes the plan takes this node's uplink with it, a trial or two after the switch. */
const PROVING_FOR = 20_000;
/** A commit that arrives later than this has been overtaken by events, and the planner will make another plan. */
const STALE_AFTER = 15_000;

/** `lastGood` is the assignment before, if its uplink worked. */
export type Stage =
  | { name: 'unplanned' }
  | { name: 'running'; assignment: Assignment }
  /** Planned links are given time to come up: after a switch, a start, or the undoing of a switch. */
  | { name: 'trial'; assignment: Assignment; lastGood: Assignment | null; since: number; until: number; radar: boolean }
  | { name: 'proving'; assignment: Assignment; lastGood: Assignment; until: number };

/** A plan that this node has acknowledged. It holds even if its planner dies, since the others will keep theirs. */
export type Pledge =
  | { name: 'none' }
  | { name: 'promised'; planner: number; plan: number; assignment: Assignment }
  | { name: 'counting'; planner: number; plan: number; assignment: Assignment; due: number };

/** A node's side of a switch. `taken` is the last plan that it acknowledged. */
export interface Member {
  stage: Stage;
  pledge: Pledge;
  taken: number;
}

/** How the planned links are doing. `coming` ones are on their way up. */
type Links = 'up' | 'coming' | 'missing';

/** `radar` says that a link which has yet to come up is on a radar channel; `undoRadar`, the same of the plan before. */
export type MemberEvent =
  | { type: 'started'; assignment: Assignment | null; slow: boolean; radar?: boolean }
  /** Radar has moved one of its cells, so there is no going back. */
  | { type: 'evacuated'; assignment: Assignment; radar: boolean }
  | { type: 'proposed'; planner: number; plan: number; assignment: Assignment }
  | { type: 'committed'; plan: number; due: number }
  /** The countdown may be over. `slow` says that a new link is known to be poor. */
  | { type: 'due'; overtaken: boolean; uplinkWorks: boolean; slow: boolean; radar?: boolean }
  /** A node is `cutOff` without its uplink and without any other way out. */
  | { type: 'check'; links: Links; cutOff: boolean; undoRadar?: boolean };

export type MemberOutput =
  | { type: 'ack'; plan: number; claims: string[] }
  | { type: 'assign'; occasion: Occasion }
  /** The trial is over. If the plan is undone, that follows. */
  | { type: 'verdict' };

export const NEW_MEMBER: Member = { stage: { name: 'unplanned' }, pledge: { name: 'none' }, taken: 0 };

export const assignmentIn = ({ stage }: Member): Assignment | null => ('assignment' in stage ? stage.assignment : null);

export function stepMember(state: Member, event: MemberEvent, now: number): Step<Member, MemberOutput> {
  const { stage, pledge } = state;
  const to = (change: Partial<Member>, ...outputs: MemberOutput[]): Step<Member, MemberOutput> => ({
    state: { ...state, ...change },
    outputs,
  });
  const trial = (assignment: Assignment, lastGood: Assignment | null, lasts: number, radar = false): Stage => {
    const until = now + (assignment.radios.length > 0 ? lasts : 0) + (radar ? CHECK_TAKES : 0);
    return { name: 'trial', assignment, lastGood, since: now, until, radar };
  };

  switch (event.type) {
    case 'started': {
      const { assignment, slow, radar } = event;
      const next = assignment ? trial(assignment, null, slow ? TRIAL.poor : TRIAL.start, radar) : NEW_MEMBER.stage;
      return to({ stage: next }, { type: 'assign', occasion: 'start' });
    }
    case 'evacuated':
      return to(
        { stage: trial(event.assignment, null, TRIAL.switch, event.radar) },
        { type: 'assign', occasion: 'radar' },
      );
    case 'proposed': {
      const { planner, plan, assignment } = event;
      if (plan === state.taken) return to({});
      const lastGood = 'lastGood' in stage && stage.lastGood ? [stage.lastGood] : [];
      const claims = differences([assignment, assignmentIn(state), ...lastGood]);
      const ack: MemberOutput = { type: 'ack', plan, claims };
      return to({ pledge: { name: 'promised', planner, plan, assignment }, taken: plan }, ack);
    }
    case 'committed':
      if (pledge.name !== 'promised' || pledge.plan !== event.plan) return to({});
      return to({
        pledge: now - event.due < STALE_AFTER ? { ...pledge, name: 'counting', due: event.due } : NEW_MEMBER.pledge,
      });
    case 'due': {
      if (pledge.name !== 'counting' || now < pledge.due) return to({});
      if (event.overtaken) return to({ pledge: NEW_MEMBER.pledge });
      const lastGood = event.uplinkWorks ? assignmentIn(state) : null;
      const next = trial(pledge.assignment, lastGood, event.slow ? TRIAL.poor : TRIAL.switch, event.radar);
      return to({ stage: next, pledge: NEW_MEMBER.pledge }, { type: 'assign', occasion: 'switch' });
    }
    case 'check': {
      if (stage.name !== 'trial' && stage.name !== 'proving') return to({});
      if (stage.name === 'trial' && now < stage.until)
        return to({ stage: { ...stage, until: trialEnd(stage, event.links, now) } });
      const { assignment, lastGood } = stage;
      const verdict: MemberOutput[] = stage.name === 'trial' ? [{ type: 'verdict' }] : [];
      if (event.cutOff && lastGood) {
        return to({ stage: trial(lastGood, null, TRIAL.switch, event.undoRadar) }, ...verdict, {
          type: 'assign',
          occasion: 'undo',
        });
      }
      const until = stage.name === 'trial' ? now + PROVING_FOR : stage.until;
      const proving = lastGood && now < until;
      return to(
        { stage: proving ? { name: 'proving', assignment, lastGood, until } : { name: 'running', assignment } },
        ...verdict,
      );
    }
  }
}

/** A slow driver's time does not count against a link, and links that are all up need no long trial. */
function trialEnd({ since, until }: { since: number; until: number }, links: Links, now: number): number {
  const fromNow = now + TRIAL.switch - 1000;
  if (links === 'coming') return Math.max(until, Math.min(fromNow, since + TRIAL.slow));
  return links === 'up' ? Math.min(until, fromNow) : until;
}

/** The addresses that are in some of these assignments, but not in all. */
function differences(assignments: (Assignment | null)[]): string[] {
  const lists = assignments.map((assignment) => (assignment ? addressesIn(assignment) : []));
  return [...new Set(lists.flat())].filter((cidr) => !lists.every((list) => list.includes(cidr)));
}
