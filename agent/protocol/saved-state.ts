import { parseCidr, subnetsOverlap } from '../../modules/ipv4.js';
import type { Assignment } from '../topology/plan.js';
import type { PathReport, MeasurementsRecord } from '../topology/records.js';
import { formatStored, parseStored } from './stored-file.js';

/** What a node keeps across a loss of power. */
export interface SavedState {
  id: number;
  /** The domain's cell prefix. */
  domain: string;
  /** Every card that has had a slot. */
  cards: { slot: number; mac: string; name: string }[];
  assignment: Assignment | null;
  paths: (Omit<PathReport, 'spread'> & { mac: string; spread?: number })[];
  busy: MeasurementsRecord['busy'];
  /** Signed documents in base64, the newest first, and the serial of one that was undone. */
  settings: { documents: string[]; undone: number };
  /** The channels that radar had closed to each radio; absent if there were none. */
  radar?: { slot: number; channels: number[] }[];
  /** The lost nodes that it was told to forget; absent if there are none. */
  retired?: number[];
}

export function formatSavedState(state: SavedState): string {
  return formatStored(state);
}

/** What makes a write worth its wear. Measurements change all the time, so they are stored only along with this. */
export function essentialsOf(state: Omit<SavedState, 'paths' | 'busy'>): string {
  const { id, cards, assignment, settings, radar, retired } = state;
  return JSON.stringify([id, cards, assignment, settings, radar, retired]);
}

export function parseSavedState(text: string): SavedState {
  return parseStored(text) as SavedState;
}

/** A node that has moved to another domain keeps only who it is, and one with another pool loses its addresses. */
export function stateFor(domain: string, pool: string, state: SavedState): SavedState {
  if (state.domain !== domain) {
    return { ...state, domain, assignment: null, paths: [], busy: [], settings: { documents: [], undone: 0 } };
  }
  const inPool = state.assignment && subnetsOverlap(parseCidr(state.assignment.routerId), parseCidr(pool));
  return inPool ? state : { ...state, assignment: null };
}
