/** Why a neighbour was last not up. Only a `fault` counts against the path. */
export type Cause = 'fault' | 'move';

export type Liveness =
  | { name: 'down'; since: number; cause: Cause }
  /** Its packets arrive here. */
  | { name: 'heard'; since: number; cause: Cause }
  /** Packets arrive both ways. */
  | { name: 'twoWay'; since: number }
  /** One end wants the link, so it carries link state. */
  | { name: 'adjacent'; since: number }
  /** Adjacent, but late: it is being asked whether it is still there. */
  | { name: 'probing'; since: number; probes: number };

export type LivenessEvent =
  /** A fresh packet has come from it. */
  | { type: 'packet' }
  /** The driver has counted users' traffic from it. */
  | { type: 'traffic' }
  /** Whether it hears this end, and whether either end wants the link. */
  | { type: 'terms'; twoWay: boolean; wanted: boolean }
  | { type: 'late' }
  | { type: 'probed' }
  | { type: 'silent' }
  /** One end has gone to another cell. */
  | { type: 'moved' };

export const isAdjacent = ({ name }: Liveness): boolean => name === 'adjacent' || name === 'probing';
export const isUp = ({ name }: Liveness): boolean => name !== 'down' && name !== 'heard';

/** In the states that are up, `since` is when the link came up. */
export function stepLiveness(state: Liveness, event: LivenessEvent, now: number): Liveness {
  if (state.name === 'down') return event.type === 'packet' ? { name: 'heard', since: now, cause: state.cause } : state;
  const { since } = state;
  switch (event.type) {
    case 'packet':
    case 'traffic':
      return state.name === 'probing' ? { name: 'adjacent', since } : state;
    case 'terms': {
      if (!event.twoWay) return state.name === 'heard' ? state : { name: 'heard', since: now, cause: 'fault' };
      if (isUp(state) && isAdjacent(state) === event.wanted) return state;
      return { name: event.wanted ? 'adjacent' : 'twoWay', since: isUp(state) ? since : now };
    }
    case 'late':
      return state.name === 'adjacent' ? { name: 'probing', since, probes: 0 } : state;
    case 'probed':
      return state.name === 'probing' ? { ...state, probes: state.probes + 1 } : state;
    case 'silent':
      return { name: 'down', since: now, cause: state.name === 'heard' ? state.cause : 'fault' };
    case 'moved':
      return { name: 'down', since: now, cause: 'move' };
  }
}
