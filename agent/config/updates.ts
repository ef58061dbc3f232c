import { parseBoolean } from '../../text/values.js';

export const UPDATE_KEYS = { enabled: parseBoolean };

export interface UpdatesConfig {
  enabled: boolean;
}

/** An operator's key that a node has only learnt from the mesh must not give anybody root there. */
export function updatesOf(given: Partial<UpdatesConfig>, namesOperator: boolean): UpdatesConfig {
  return { enabled: namesOperator, ...given };
}
