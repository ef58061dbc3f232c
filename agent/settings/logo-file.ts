import { join } from 'node:path';

/** Where a node keeps the splash page's logo. The file appears whole, and only once its hash has been checked. */
export function logoFileOf(stateDir: string, sha256: string): string {
  return join(stateDir, 'logos', sha256);
}
