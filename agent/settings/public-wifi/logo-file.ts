import { join } from 'node:path';

export function logoFolderOf(stateDir: string): string {
  return join(stateDir, 'logos');
}

/** Where a node keeps the splash page's logo. The file appears whole, and only once its hash has been checked. */
export function logoFileOf(stateDir: string, sha256: string): string {
  return join(logoFolderOf(stateDir), sha256);
}
