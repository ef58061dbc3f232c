/** It is in `run_dir` once this boot has had an access radio. */
export const ACCESS_FILE = 'wifi.json';

/** What the last agent left running. */
export interface AccessNote {
  radios: string[];
  publicName: string | null;
}
