import type { RadioAssignment } from '../../topology/plan.js';
import type { Step } from '../events.js';
import type { Tuning } from '../io.js';

/** A guest whose hosts have been gone this long goes home. */
const HOSTLESS_FOR = 6000;
/** Over a lossy path, the handshake alone can take this long. */
const HOPEFUL_FOR = 60_000;

/** A stay in a cell that no plan gave the radio. */
export interface Visit {
  tuning: Tuning;
  purpose: 'join' | 'measure';
  /** How long it waits there for anyone to answer. */
  patience: number;
  /** What led it there, to be shunned if nothing comes of it. */
  lead: string | null;
}

/** `post` is the radio's share of the plan. `missed` says that it left working links behind. */
type Away = { post: RadioAssignment | null; visit: Visit; missed: boolean; since: number };

/** Where a radio should be. Nothing else decides that. */
export type Placement =
  | { name: 'rendezvous'; post: null }
  /** The plan has moved it here from `previous`, and has yet to prove itself. */
  | { name: 'trial'; post: RadioAssignment; previous: Tuning | null }
  | { name: 'planned'; post: RadioAssignment }
  /** It waits for a link in another cell. */
  | ({ name: 'searching' } & Away)
  /** It has had a link there from `since` until `linkedAt`. */
  | ({ name: 'guest'; linkedAt: number } & Away);

export type PlacementEvent =
  /** `moved` is where it has a link now, null if it has none, and absent if the plan leaves it where it is. */
  | { type: 'assign'; post: RadioAssignment | null; moved?: Tuning | null }
  | { type: 'tried'; linked: boolean }
  | { type: 'visit'; visit: Visit; linked: boolean }
  | { type: 'recall' }
  /**
   * How a visit is going. `onAirFor` is the time since the radio joined; `hopeful`, whether a stranger is heard there;
   * `learnWithin`, how long a guest needs to learn whether its hosts have a gateway.
   */
  | { type: 'review'; linked: boolean; hasGateway: boolean; hopeful: boolean; onAirFor: number; learnWithin: number };

export type PlacementOutput =
  { type: 'visit-over'; visit: Visit; hosted: boolean } | { type: 'going-back'; to: Tuning };

/** Those who missed the switch, or undo it, need time to be back in the old cell. */
const LOOK_BACK_FOR = 15_000;

export function stepPlacement(state: Placement, event: PlacementEvent, now: number): Step<Placement, PlacementOutput> {
  const stay = { state, outputs: [] };
  const ending: PlacementOutput[] =
    'visit' in state ? [{ type: 'visit-over', visit: state.visit, hosted: state.name === 'guest' }] : [];
  const home = { state: at(state.post), outputs: ending };

  switch (event.type) {
    case 'assign': {
      const { post, moved } = event;
      return { state: post && moved !== undefined ? { name: 'trial', post, previous: moved } : at(post), outputs: [] };
    }
    case 'tried': {
      if (state.name !== 'trial') return stay;
      const { post, previous } = state;
      if (event.linked || !previous) return home;
      const visit: Visit = { tuning: previous, purpose: 'join', patience: LOOK_BACK_FOR, lead: null };
      return {
        state: { name: 'searching', post, visit, missed: false, since: now },
        outputs: [{ type: 'going-back', to: previous }],
      };
    }
    case 'visit': {
      if (state.name === 'trial') return stay;
      const missed = state.post !== null && ('missed' in state ? state.missed : event.linked);
      return {
        state: { name: 'searching', post: state.post, visit: event.visit, missed, since: now },
        outputs: ending,
      };
    }
    case 'recall':
      return 'visit' in state ? home : stay;
    case 'review': {
      if (!('visit' in state)) return stay;
      if (event.linked) {
        const since = state.name === 'guest' ? state.since : now;
        // Company without a gateway is not worth breaking up the company at home for.
        const worthless = !event.hasGateway && state.missed && now - since >= event.learnWithin;
        return worthless ? home : { state: { ...state, name: 'guest', since, linkedAt: now }, outputs: [] };
      }
      if (state.name === 'guest') return now - state.linkedAt < HOSTLESS_FOR ? stay : home;
      const waited = Math.min(now - state.since, event.onAirFor);
      return waited < (event.hopeful ? HOPEFUL_FOR : state.visit.patience) ? stay : home;
    }
  }
}

function at(post: RadioAssignment | null): Placement {
  return post ? { name: 'planned', post } : { name: 'rendezvous', post };
}

/** The cell that a placement stands for, among the `channels` that the radio may use; null means the rendezvous. */
export function tuningOf(state: Placement, channels: number[]): Tuning | null {
  const { post } = state;
  const wishes = [
    'visit' in state && state.visit.tuning,
    post?.channel && { cell: post.cell, channel: post.channel },
    state.name === 'trial' && state.previous,
  ];
  return wishes.find((tuning) => tuning && channels.includes(tuning.channel)) || null;
}
