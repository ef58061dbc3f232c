// What the daemon must know after a restart, and need not after a reboot.
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../../../text/input-error.js';
import type { Host } from './host.js';

type Place = Pick<Host, 'config' | 'log'>;

/** The file's fields; none if it is missing or damaged. */
export function readRunFile<Fields>({ config }: Place, name: string): Partial<Fields> {
  try {
    return { ...(JSON.parse(readFileSync(join(config.node.runDir, name), 'utf8')) as Fields) };
  } catch {
    return {};
  }
}

export function writeRunFile({ config, log }: Place, name: string, fields: object): void {
  const path = join(config.node.runDir, name);
  try {
    writeFileSync(`${path}.new`, JSON.stringify({ version: 1, ...fields }), { mode: 0o600 });
    renameSync(`${path}.new`, path);
  } catch (error) {
    log('warn', `a restart will not know what ${path} should hold: ${messageOf(error)}`);
  }
}
