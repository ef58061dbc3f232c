import type { Env } from './env.js';
import { essentialsOf, formatSavedState, parseSavedState, stateFor, type SavedState } from './saved-state.js';

type Measured = Pick<SavedState, 'paths' | 'busy'>;

/** What an earlier run left on the disk, and the writing of what this one leaves. */
export class Memory {
  readonly saved: SavedState | null;
  private stored: string;

  constructor(
    private readonly env: Env,
    text: string | null,
  ) {
    this.saved = text === null ? null : stateFor(env.cellPrefix, env.config.mesh.pool, parseSavedState(text));
    this.stored = this.saved ? essentialsOf(this.saved) : '';
  }

  /** Writes only if the essentials have changed. */
  keep(essentials: Omit<SavedState, 'id' | 'domain' | keyof Measured>, measured: () => Measured): void {
    const { env } = this;
    const state = { id: env.id, domain: env.cellPrefix, ...essentials };
    if (essentialsOf(state) === this.stored) return;
    this.stored = essentialsOf(state);
    env.perform({ type: 'save', state: formatSavedState({ ...state, ...measured() }) });
  }
}
