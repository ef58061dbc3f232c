// What the machines of one agent tell each other. dispatch/events.ts says who hears what.
import type { Content, Entry } from '../topology/database.js';
import type { Assignment } from '../topology/plan.js';
import type { Kind, Records } from '../topology/records.js';
import type { Block, Tuning } from './io.js';

/** A radio of another node. */
export interface PeerRadio {
  node: number;
  slot: number;
}

export type Publication = { [Name in Kind]: { kind: Name; value: Records[Name] | null } }[Kind];

/** Why the radios take up an assignment. */
export type Occasion = 'start' | 'switch' | 'undo' | 'radar';

export type Event =
  /** Something that this node tells the mesh, its routing or its disk may have changed. */
  | { type: 'changed' }
  | ({ type: 'publish' } & Publication)
  /** A record has entered the database, in place of `old`. */
  | { type: 'record'; entry: Entry; old: Content | undefined }
  /** Records have left the database before their time. */
  | { type: 'dropped'; entries: Entry[] }
  /** A new charter is in force. With `first`, nodes had no identities until now. */
  | { type: 'charter'; first: boolean }
  /** A shared secret has come or gone. With `switched`, another is in use from now on. */
  | { type: 'secrets'; switched: boolean }
  /** A packet had the tag of another secret. */
  | { type: 'unreadable'; slot: number }
  /** The part has been worked out again. */
  | { type: 'part' }
  /** Another running node has this one's id. Its `session` is known if it is in earshot. */
  | { type: 'twin'; session: number | null }
  /** The set of links that carry link state has changed. */
  | { type: 'links' }
  /** A neighbour of this radio has gone quiet. */
  | { type: 'late'; slot: number }
  | { type: 'forgotten'; slot: number; peer: PeerRadio }
  /** A linked neighbour has left this radio's cell for another. */
  | { type: 'left'; slot: number; node: number; to: Tuning }
  | { type: 'arrived'; slot: number }
  /** Radar has driven this radio's planned cell to another channel. */
  | { type: 'evacuating'; slot: number; channel: number }
  | { type: 'visit-over'; slot: number; tuning: Tuning; lead: string | null; hosted: boolean }
  /** The radio awaits an answer, which a scan would miss. */
  | { type: 'asking'; slot: number; until: number }
  /** The radios are to take up this assignment. */
  | { type: 'assigned'; assignment: Assignment | null; occasion: Occasion }
  /** The trial of a plan is over, and it stands. */
  | { type: 'tried' }
  /** A planned link has not come up, or has died. */
  | { type: 'link-failed'; slot: number; peer: PeerRadio }
  /** A trial left the radio alone on this channel, though a strong peer was there too. */
  | { type: 'unheard'; slot: number; block: Block }
  /** The first plan under these settings cut nodes off. */
  | { type: 'settings-failed'; serial: number }
  /** This node has failed as the planner. */
  | { type: 'planner-failed' };

/** What a machine's `step` gives: its next state, and what its owner has to do about that. */
export interface Step<State, Output> {
  state: State;
  outputs: Output[];
}
