// The agent may not write to /usr, so it asks etc/packaging/update.sh, through these files. One release writes them and
// the next reads them: they may only gain.
import { existsSync } from 'node:fs';
import { rm, writeFile } from 'node:fs/promises';
import type { Order, Package } from '../../updates/order.js';
import { replaceFile, textOf } from '../host/files.js';
import type { Standing } from './trial.js';

const REQUEST = '/run/rooftop/update-request';
const TAKEN = '/run/rooftop/update-taken';
const STANDING = '/run/rooftop/update-standing.json';
const PASSED = '/run/rooftop/update-passed';
const OPEN = '/var/lib/rooftop-update/open';
const RESULT = '/var/lib/rooftop-update/result';

export interface Result {
  /** `interrupted` and `unable` say nothing against the release. */
  outcome: 'interrupted' | 'unable' | 'failed';
  tries: number;
  reason: string;
}

export interface Terms {
  version: string;
  seconds: number;
  before: Standing;
}

export const hasInstaller = (): boolean => existsSync('/run/systemd/system');
export const isRequested = (): boolean => existsSync(REQUEST);
/** In the order in which they come and go, so that no moment between two is missed. */
export const isInstalling = (): boolean => [REQUEST, TAKEN, OPEN].some((file) => existsSync(file));
export const withdrawRequest = (): Promise<void> => rm(REQUEST, { force: true });
export const reportPassed = (): Promise<void> => writeFile(PASSED, '');
export const termsOfTrial = (): Terms | null => JSON.parse(textOf(STANDING) ?? 'null') as Terms | null;

export async function requestInstall(
  { serial, trial }: Order,
  { format, arch, version, sha256 }: Package,
  paths: { file: string; stateDir: string },
  before: Standing,
): Promise<void> {
  await replaceFile(STANDING, JSON.stringify({ version, seconds: trial, before } satisfies Terms));
  await replaceFile(REQUEST, [serial, format, arch, version, sha256, trial, paths.file, paths.stateDir, ''].join('\n'));
}

/** How the last try under this order ended, unless it ended well. */
export function resultOf({ serial }: Order): Result | null {
  const [of, outcome, tries, ...words] = (textOf(RESULT) ?? '').trim().split(' ');
  if (of !== String(serial)) return null;
  return { outcome: outcome as Result['outcome'], tries: Number(tries), reason: words.join(' ') };
}
