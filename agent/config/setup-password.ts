// The password that opens set-up on the node's page. Its hash has a file of its own, so a change needs no reload.
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { createSecretFile, replaceFile } from './save.js';

function passwordFileOf(configFile: string): string {
  return `${configFile}.password`;
}

export function readPasswordHash(configFile: string): string | null {
  const file = passwordFileOf(configFile);
  return existsSync(file) ? readFileSync(file, 'utf8').trim() || null : null;
}

/** Null removes it. */
export function writePasswordHash(configFile: string, hash: string | null): void {
  const file = passwordFileOf(configFile);
  if (hash === null) rmSync(file, { force: true });
  else if (existsSync(file)) replaceFile(file, `${hash}\n`, 'secret');
  else createSecretFile(file, `${hash}\n`);
}
